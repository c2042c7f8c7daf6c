#include "decoders/chips/registry.h"
#include "decoders/chips/settings.h"
#include "src/chips/files.h"
#include "ui/cli/cli.h"
#include "ui/cli/output.h"

static json_t *
json_volts(double volts)
{
    return volts > 0 ? json_real(volts) : json_null();
}

static json_t *
json_threshold(SegThreshold threshold)
{
    if (threshold.mv == 0 && threshold.percent == 0)
        return json_null();
    return json_pack("{sf}", threshold.mv != 0 ? "volts" : "of_supply",
                     seg_threshold_volts(threshold, 1));
}

static json_t *
json_supply(const SegSupply *supply)
{
    return json_pack("{so so so so so so}", "min_volts", json_volts(supply->min_mv / 1000.0),
                     "max_volts", json_volts(supply->max_mv / 1000.0), "reset_min_volts",
                     json_volts(supply->reset_min_mv / 1000.0), "reset_max_volts",
                     json_volts(supply->reset_max_mv / 1000.0), "vil", json_threshold(supply->vil),
                     "vih", json_threshold(supply->vih));
}

static json_t *
json_settings(const SegChip *chip)
{
    json_t *settings = json_object();

    for (SegSetting setting = 0; setting < SEG_SET_COUNT; setting++) {
        if (!seg_chip_can_set(chip, setting))
            continue;
        g_autofree char *choices = seg_setting_choices(chip, setting);
        json_object_set_new(settings, seg_setting_name(setting), json_string(choices));
    }
    return settings;
}

static json_t *
json_chip(const SegChip *chip)
{
    g_autofree char *bus = seg_chip_bus_text(chip);
    json_t *aliases = json_array();
    json_t *pins = json_object();
    json_t *limits = json_array();

    for (const char *const *alias = chip->aliases; alias != NULL && *alias != NULL; alias++)
        json_array_append_new(aliases, json_string(*alias));
    for (size_t role = 0; role < SEG_ROLE_COUNT; role++) {
        if (chip->pin_names[role] != NULL)
            json_object_set_new(pins, seg_role_name((SegRole)role),
                                json_string(chip->pin_names[role]));
    }
    for (size_t kind = 0; kind < SEG_LIMIT_COUNT; kind++) {
        const SegLimit *limit = &chip->limits[kind];
        if (limit->basis != SEG_LIMIT_ABSENT)
            json_array_append_new(
                limits, json_pack("{ss ss so}", "name", seg_limit_name((SegLimitKind)kind), "rule",
                                  seg_rule_info(seg_limit_rule((SegLimitKind)kind))->id, "limit_ns",
                                  limit->basis == SEG_LIMIT_STATED ? json_integer(limit->ns)
                                                                   : json_null()));
    }
    return json_pack("{ss ss so ss ss so si so so so}", "id", chip->id, "name", chip->name,
                     "aliases", aliases, "drives", chip->drives, "bus", bus, "pins", pins,
                     "ram_cells", (int)chip->ram_cells, "limits", limits, "supply",
                     json_supply(&chip->supply), "settings", json_settings(chip));
}

static void
print_row(const SegChip *chip)
{
    g_autofree char *bus = seg_chip_bus_text(chip);

    seg_print_cell(chip->core ? SEG_STYLE_BOLD : SEG_STYLE_PLAIN, -10, chip->id);
    seg_print_cell(SEG_STYLE_PLAIN, -37, bus);
    seg_print_wrapped(47, chip->drives);
    if (chip->aliases != NULL) {
        g_autofree char *aliases = g_strjoinv(", ", (char **)chip->aliases);
        seg_print_styled(SEG_STYLE_DIM, "%10salso %s\n", "", aliases);
    }
    if (seg_chip_is_added(chip))
        seg_print_styled(SEG_STYLE_DIM, "%10sfrom %s\n", "", seg_chip_file_name(chip->file));
}

static void
print_limits(const SegChip *chip)
{
    seg_print_styled(SEG_STYLE_BOLD, "\n%-16s %-12s %s\n", "Timing", "Symbol", "Limit");
    for (size_t kind = 0; kind < SEG_LIMIT_COUNT; kind++) {
        const SegLimit *limit = &chip->limits[kind];
        if (limit->basis == SEG_LIMIT_ABSENT)
            continue;
        seg_print("%-16s %-12s ", seg_limit_name((SegLimitKind)kind),
                  limit->symbol != NULL ? limit->symbol : "");
        if (limit->basis == SEG_LIMIT_STATED)
            seg_print("at %s %s\n", kind >= SEG_LIMIT_RISE ? "most" : "least",
                      seg_label_duration(limit->ns).text);
        else
            seg_print("not checked: no sourced limit\n");
    }
}

static void
print_threshold(const char *words, SegThreshold threshold)
{
    const double volts = seg_threshold_volts(threshold, 1);

    if (volts > 0)
        seg_print("%s %g %s\n", words, volts, threshold.mv != 0 ? "V" : "VDD");
}

static void
print_supply(const SegSupply *supply)
{
    if (supply->max_mv == 0)
        seg_print("Supply      not checked: no sourced range\n");
    else
        seg_print("Supply      %g to %g V\n", supply->min_mv / 1000.0, supply->max_mv / 1000.0);
    if (supply->reset_max_mv != 0)
        seg_print("Reset level %g to %g V\n", supply->reset_min_mv / 1000.0,
                  supply->reset_max_mv / 1000.0);
    print_threshold("Input low   VIL at most", supply->vil);
    print_threshold("Input high  VIH at least", supply->vih);
}

static void
print_settings(const SegChip *chip)
{
    bool first = true;

    for (SegSetting setting = 0; setting < SEG_SET_COUNT; setting++) {
        if (!seg_chip_can_set(chip, setting))
            continue;
        if (first)
            seg_print_styled(SEG_STYLE_BOLD, "\n%-16s %s\n", "Setting",
                             "Values for drive --set NAME=VALUE");
        first = false;

        g_autofree char *choices = seg_setting_choices(chip, setting);
        seg_print("%-16s ", seg_setting_name(setting));
        seg_print_wrapped(17, choices);
    }
}

static void
print_chip(const SegChip *chip)
{
    g_autofree char *bus = seg_chip_bus_text(chip);

    seg_print_styled(SEG_STYLE_BOLD, "%s", chip->name);
    seg_print(": %s\n", chip->drives);
    if (chip->aliases != NULL) {
        g_autofree char *aliases = g_strjoinv(", ", (char **)chip->aliases);
        seg_print("Family      %s, %s\n", chip->id, aliases);
    }
    if (seg_chip_is_added(chip))
        seg_print("File        %s\n", seg_chip_file_name(chip->file));
    seg_print("Bus         %s\nPins       ", bus);
    for (size_t role = 0; role < SEG_ROLE_COUNT; role++) {
        if (chip->pin_names[role] != NULL) {
            g_autofree char *pin = g_ascii_strup(chip->pin_names[role], -1);
            seg_print(" %s=%s", seg_role_name((SegRole)role), pin);
        }
    }
    seg_print("\n");
    if (chip->ram_cells > 0)
        seg_print("RAM         %u cells of %u bits\n", chip->ram_cells, chip->cell_bits);
    if (chip->brightness_levels > 0)
        seg_print("Brightness  %u levels\n", chip->brightness_levels);
    if (chip->reset_ns > 0)
        seg_print("Reset       up to %s after power-on\n", seg_label_duration(chip->reset_ns).text);
    if (chip->ram_cells > 0)
        print_supply(&chip->supply);
    print_limits(chip);
    print_settings(chip);
}

static bool
save(const SegChip *chip, const char *path, GError **error)
{
    if (chip == NULL) {
        g_set_error(
            error, SEG_ERROR, SEG_ERROR_USAGE,
            "--save needs a chip to start from, as in: segscope chips tm1640 --save mine.chip");
        return false;
    }
    if (!seg_chip_save(chip, path, error))
        return false;

    g_autofree char *folder = seg_user_chips_folder();
    seg_message("wrote %s. Change its id and what differs. Then give it as --chip, or put it in %s "
                "to have it detected",
                path, folder);
    return true;
}

static SegExit
run(const SegArgs *args, GError **error)
{
    const char *id = seg_args_operand(args, 0);
    const SegChip *one = id != NULL ? seg_chip_open(id, error) : NULL;

    if (id != NULL && one == NULL)
        return SEG_EXIT_FAILED;
    if (seg_args_has(args, "save") && !save(one, seg_args_value(args, "save"), error))
        return SEG_EXIT_FAILED;
    if (seg_args_has(args, "json")) {
        json_t *list = json_array();
        for (size_t i = 0; i < (one != NULL ? 1 : seg_chip_count()); i++)
            json_array_append_new(list, json_chip(one != NULL ? one : seg_chip_at(i)));
        seg_print_json(json_pack("{so}", "chips", list));
    } else if (seg_args_has(args, "save")) {
        return SEG_EXIT_DONE;
    } else if (one != NULL) {
        print_chip(one);
    } else {
        seg_print_styled(SEG_STYLE_BOLD, "%-9s %-36s %s\n", "Chip", "Bus", "Drives");
        for (size_t i = 0; i < seg_chip_count(); i++)
            print_row(seg_chip_at(i));
    }
    return SEG_EXIT_DONE;
}

static const SegOption options[] = {
    {"save", "FILE", "Write the chip as a chip file, to start a relative's from"},
    {NULL, NULL, NULL},
};

const SegCommand seg_command_chips = {
    .name = "chips",
    .operands = "[CHIP]",
    .max_operands = 1,
    .summary = "The supported chips, or one chip's pins and limits",
    .description =
        "Lists the chips that --chip takes, with the clones that are accepted for each. "
        "For one chip or chip file, it gives the pins, RAM, supply, timing limits and settings. "
        "Files named *.chip in ~/.config/segscope/chips are listed and detected too.",
    .examples = "segscope chips\nsegscope chips bl55088\nsegscope chips tm1640 --save mine.chip",
    .groups = SEG_OPTIONS_JSON,
    .options = options,
    .run = run,
};
