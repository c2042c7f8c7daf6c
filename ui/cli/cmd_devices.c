#include <string.h>

#include "src/live/analyzers.h"
#include "src/live/gpio_lines.h"
#include "ui/cli/cli.h"
#include "ui/cli/output.h"

/* The text is printed from the JSON, so that the two cannot disagree. */

static json_t *
json_name(const char *name)
{
    g_autofree char *valid = g_utf8_make_valid(name, -1);

    return seg_json_text(*valid ? valid : NULL);
}

static bool
add_analyzers(json_t *list, const char *spec, GError **error)
{
    g_autoptr(GPtrArray) complaints = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) analyzers = seg_analyzers_find(spec, complaints, error);

    for (guint n = 0; n < complaints->len; n++)
        seg_message("libsigrok: %s", (const char *)complaints->pdata[n]);
    for (guint n = 0; analyzers && n < analyzers->len; n++) {
        const SegAnalyzer *analyzer = analyzers->pdata[n];
        json_t *channels = json_array();

        for (char **name = analyzer->channels; *name; name++)
            json_array_append_new(channels, json_name(*name));
        json_array_append_new(list,
                              json_pack("{s:o, s:o, s:o}", "source", json_name(analyzer->source),
                                        "model", json_name(analyzer->model), "channels", channels));
    }
    return analyzers != NULL;
}

static bool
add_chip(json_t *list, const char *path, GError **error)
{
    g_autoptr(SegGpioChip) chip = seg_gpio_chip_open(path, error);

    if (!chip)
        return false;

    g_autofree char *source = g_strconcat("gpio:", chip->path, NULL);
    json_t *lines = json_array();
    for (uint32_t offset = 0; offset < chip->line_count; offset++) {
        SegGpioLineInfo line;

        if (seg_gpio_line_info(chip, offset, &line))
            json_array_append_new(lines, json_pack("{s:i, s:o, s:b, s:o}", "offset", (int)offset,
                                                   "name", json_name(line.name), "busy", line.used,
                                                   "held_by", json_name(line.user)));
    }
    json_array_append_new(list, json_pack("{s:o, s:o, s:o}", "source", json_name(source), "label",
                                          json_name(chip->label), "lines", lines));
    return true;
}

/* One device that cannot be asked should not hide the others. */
static void
add_everything(json_t *analyzers, json_t *chips)
{
    g_auto(GStrv) paths = seg_gpio_chip_paths();
    GError *error = NULL;

    if (!add_analyzers(analyzers, NULL, &error)) {
        seg_message("%s", error->message);
        g_clear_error(&error);
    }
    for (char **path = paths; *path; path++) {
        if (!add_chip(chips, *path, &error)) {
            seg_message("%s", error->message);
            g_clear_error(&error);
        }
    }
}

static void
print_value(SegStyle style, int width, const json_t *value)
{
    g_autofree char *text = seg_printable(json_is_string(value) ? json_string_value(value) : "");

    seg_print_cell(style, width, text);
}

static void
print_analyzer(const json_t *analyzer)
{
    const json_t *channels = json_object_get(analyzer, "channels");

    print_value(SEG_STYLE_BOLD, -22, json_object_get(analyzer, "source"));
    seg_print("  ");
    print_value(SEG_STYLE_PLAIN, 0, json_object_get(analyzer, "model"));
    seg_print(", channels");
    for (size_t n = 0; n < json_array_size(channels); n++) {
        seg_print(" ");
        print_value(SEG_STYLE_PLAIN, 0, json_array_get(channels, n));
    }
    seg_print("\n");
}

static void
print_line(const json_t *line)
{
    const json_t *holder = json_object_get(line, "held_by");

    seg_print("  %3d  ", (int)json_integer_value(json_object_get(line, "offset")));
    print_value(SEG_STYLE_PLAIN, -18, json_object_get(line, "name"));
    if (json_is_true(json_object_get(line, "busy")))
        seg_print_styled(SEG_STYLE_WARNING, "  busy%s", json_is_string(holder) ? ": " : "");
    else
        seg_print("  free");
    print_value(SEG_STYLE_WARNING, 0, holder);
    seg_print("\n");
}

static void
print_chip(const json_t *chip, bool with_lines)
{
    const json_t *lines = json_object_get(chip, "lines");

    print_value(SEG_STYLE_BOLD, -22, json_object_get(chip, "source"));
    seg_print("  ");
    print_value(SEG_STYLE_PLAIN, 0, json_object_get(chip, "label"));
    seg_print(", %zu lines\n", json_array_size(lines));
    for (size_t n = 0; with_lines && n < json_array_size(lines); n++)
        print_line(json_array_get(lines, n));
}

static void
print_devices(const json_t *analyzers, const json_t *chips, bool named)
{
    for (size_t n = 0; n < json_array_size(analyzers); n++)
        print_analyzer(json_array_get(analyzers, n));
    for (size_t n = 0; n < json_array_size(chips); n++)
        print_chip(json_array_get(chips, n), named);
    if (named)
        return;
    if (json_array_size(analyzers) == 0)
        seg_print("No logic analyzer was found on USB. Name a serial or network one to look for "
                  "it:\n  segscope devices sigrok:ols:conn=/dev/ttyACM0\n");
    if (json_array_size(chips) == 0)
        seg_print("No GPIO chip was found.\n");
}

static bool
add_named(json_t *analyzers, json_t *chips, const char *name, GError **error)
{
    if (g_str_has_prefix(name, "sigrok:"))
        return add_analyzers(analyzers, name + strlen("sigrok:"), error);
    if (g_str_has_prefix(name, "gpio:"))
        return add_chip(chips, name + strlen("gpio:"), error);
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                "\"%s\" is no device; give gpio:/dev/gpiochipN or sigrok:DRIVER, or nothing to "
                "list them all",
                name);
    return false;
}

static SegExit
run(const SegArgs *args, GError **error)
{
    const char *name = seg_args_operand(args, 0);
    g_autoptr(json_t) analyzers = json_array();
    g_autoptr(json_t) chips = json_array();

    if (!name)
        add_everything(analyzers, chips);
    else if (!add_named(analyzers, chips, name, error))
        return SEG_EXIT_FAILED;

    if (seg_args_has(args, "json"))
        seg_print_json(json_pack("{s:O, s:O}", "analyzers", analyzers, "gpio_chips", chips));
    else
        print_devices(analyzers, chips, name != NULL);
    return SEG_EXIT_DONE;
}

const SegCommand seg_command_devices = {
    .name = "devices",
    .operands = "[DEVICE]",
    .max_operands = 1,
    .summary = "List the attached logic analyzers and GPIO chips",
    .description =
        "Each is listed under the name that other commands take as their SOURCE. Nothing is sent "
        "to a serial port or a network address unless DEVICE names it. With a GPIO chip as "
        "DEVICE, its lines are listed, with their names and who holds them.",
    .examples = "segscope devices\n"
                "segscope devices gpio:/dev/gpiochip0\n"
                "segscope devices sigrok:ols:conn=/dev/ttyACM0",
    .groups = SEG_OPTIONS_JSON,
    .run = run,
};
