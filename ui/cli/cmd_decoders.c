#include <string.h>

#include "src/sigrok/catalog.h"
#include "ui/cli/cli.h"
#include "ui/cli/output.h"

#define ID_WIDTH 18

static json_t *
json_names(const GSList *names)
{
    json_t *list = json_array();

    for (; names != NULL; names = names->next)
        json_array_append_new(list, seg_json_text(names->data));
    return list;
}

static json_t *
json_value(GVariant *value)
{
    if (g_variant_is_of_type(value, G_VARIANT_TYPE_INT64))
        return json_integer(g_variant_get_int64(value));
    if (g_variant_is_of_type(value, G_VARIANT_TYPE_DOUBLE)) {
        json_t *number = json_real(g_variant_get_double(value));
        return number != NULL ? number : json_null();
    }

    g_autofree char *text = seg_pd_value_text(value);
    return seg_json_text(text);
}

static json_t *
json_option(const SegPdOption *option)
{
    json_t *values = json_array();

    for (const GSList *item = option->values; item != NULL; item = item->next)
        json_array_append_new(values, json_value(item->data));
    return json_pack("{ss ss so so}", "id", option->id, "description", option->description,
                     "default", json_value(option->preset), "values", values);
}

static json_t *
json_decoder(const SegPdDecoder *decoder)
{
    json_t *channels = json_array();
    json_t *options = json_array();
    json_t *rows = json_array();

    for (uint32_t i = 0; i < decoder->channels->len; i++) {
        const SegPdChannel *channel = &g_array_index(decoder->channels, SegPdChannel, i);
        json_array_append_new(channels,
                              json_pack("{ss ss sb}", "id", channel->id, "description",
                                        channel->description, "required", (int)channel->required));
    }
    for (uint32_t i = 0; i < decoder->options->len; i++)
        json_array_append_new(options,
                              json_option(&g_array_index(decoder->options, SegPdOption, i)));
    for (uint32_t i = 0; i < decoder->rows->len; i++)
        json_array_append_new(rows,
                              seg_json_text(g_array_index(decoder->rows, SegPdRowInfo, i).id));
    return json_pack("{ss ss ss so so so so so}", "id", decoder->id, "name", decoder->long_name,
                     "description", decoder->description, "inputs", json_names(decoder->inputs),
                     "outputs", json_names(decoder->outputs), "channels", channels, "options",
                     options, "rows", rows);
}

/* A decoder's own words may hold anything. */
static void
print_entry(SegStyle style, const char *name, const char *text)
{
    g_autofree char *safe_name = seg_printable(name);
    g_autofree char *safe_text = seg_printable(text);

    seg_print_cell(style, -ID_WIDTH, safe_name);
    if (strlen(safe_name) > ID_WIDTH)
        seg_print("\n%*s", ID_WIDTH, "");
    seg_print("  ");
    seg_print_wrapped(ID_WIDTH + 2, safe_text);
}

static char *
inputs_text(const SegPdDecoder *decoder)
{
    GString *text = g_string_new(NULL);

    for (const GSList *input = decoder->inputs; input != NULL; input = input->next)
        g_string_append_printf(text, "%s%s", text->len > 0 ? " or " : "stacks on ",
                               (const char *)input->data);
    if (!seg_pd_decoder_takes(decoder, "logic"))
        return g_string_free(text, FALSE);

    g_string_assign(text, "channels:");
    for (uint32_t i = 0; i < decoder->channels->len; i++) {
        const SegPdChannel *channel = &g_array_index(decoder->channels, SegPdChannel, i);
        g_string_append_printf(text, channel->required ? " %s" : " [%s]", channel->id);
    }
    return g_string_free(text, FALSE);
}

static void
print_summary(const SegPdDecoder *decoder)
{
    g_autofree char *inputs = inputs_text(decoder);
    g_autoptr(GString) keys = g_string_new(inputs);

    for (uint32_t i = 0; i < decoder->options->len; i++)
        g_string_append_printf(keys, "%s %s", i == 0 ? "; options:" : "",
                               g_array_index(decoder->options, SegPdOption, i).id);
    print_entry(SEG_STYLE_BOLD, decoder->id, decoder->long_name);
    print_entry(SEG_STYLE_PLAIN, "", keys->str);
}

static void
print_item(const char *id, const char *text)
{
    g_autofree char *name = g_strconcat("  ", id, NULL);

    print_entry(SEG_STYLE_PLAIN, name, text);
}

static void
print_option(const SegPdOption *option)
{
    g_autofree char *preset = seg_pd_value_text(option->preset);
    g_autofree char *choices = seg_pd_option_choices(option);
    g_autofree char *text =
        g_strdup_printf("%s%s%s (default: %s)", option->description, *choices != '\0' ? ": " : "",
                        choices, *preset != '\0' ? preset : "none");

    print_item(option->id, text);
}

static void
print_title(const char *title, uint32_t items)
{
    if (items > 0)
        seg_print_styled(SEG_STYLE_BOLD, "\n%s\n", title);
}

static void
print_manual(const SegPdDecoder *decoder)
{
    g_autofree char *manual = seg_pd_decoder_manual(decoder);
    g_auto(GStrv) lines = g_strsplit(manual != NULL ? g_strstrip(manual) : "", "\n", -1);

    for (size_t i = 0; lines[i] != NULL; i++) {
        g_autofree char *line = seg_printable(g_strdelimit(lines[i], "\t", ' '));
        seg_print("%s%s\n", i == 0 ? "\n" : "", line);
    }
}

static void
print_details(const SegPdDecoder *decoder)
{
    g_autofree char *inputs = inputs_text(decoder);

    print_entry(SEG_STYLE_BOLD, decoder->id, decoder->long_name);
    print_entry(SEG_STYLE_PLAIN, "", decoder->description);
    if (decoder->channels->len == 0)
        print_entry(SEG_STYLE_PLAIN, "", inputs);
    print_title("Channels", decoder->channels->len);
    for (uint32_t i = 0; i < decoder->channels->len; i++) {
        const SegPdChannel *channel = &g_array_index(decoder->channels, SegPdChannel, i);
        g_autofree char *text =
            g_strconcat(channel->description, channel->required ? "" : " (optional)", NULL);
        print_item(channel->id, text);
    }
    print_title("Options", decoder->options->len);
    for (uint32_t i = 0; i < decoder->options->len; i++)
        print_option(&g_array_index(decoder->options, SegPdOption, i));
    print_title("Rows", decoder->rows->len);
    for (uint32_t i = 0; i < decoder->rows->len; i++) {
        const SegPdRowInfo *row = &g_array_index(decoder->rows, SegPdRowInfo, i);
        print_item(row->id, row->title);
    }
    print_manual(decoder);
}

static bool
show_one(const char *id, bool json, GError **error)
{
    g_autoptr(SegPdDecoder) decoder = seg_pd_decoder_load(id, error);

    if (decoder != NULL && json)
        seg_print_json(json_decoder(decoder));
    else if (decoder != NULL)
        print_details(decoder);
    return decoder != NULL;
}

static bool
show_all(bool json, GError **error)
{
    g_auto(GStrv) ids = seg_pd_decoder_ids(error);
    g_autoptr(json_t) list = json_array();

    if (ids == NULL)
        return false;
    for (size_t i = 0; ids[i] != NULL; i++) {
        g_autoptr(GError) failure = NULL;
        g_autoptr(SegPdDecoder) decoder = seg_pd_decoder_load(ids[i], &failure);
        if (decoder == NULL)
            seg_message("%s", failure->message);
        else if (json)
            json_array_append_new(list, json_decoder(decoder));
        else
            print_summary(decoder);
    }
    if (json)
        seg_print_json(json_pack("{sO}", "decoders", list));
    else
        seg_print_styled(SEG_STYLE_DIM, "\nChannels in brackets are optional. For the details of "
                                        "one: segscope decoders ID\n");
    return true;
}

static SegExit
run(const SegArgs *args, GError **error)
{
    const char *id = seg_args_operand(args, 0);
    const bool json = seg_args_has(args, "json");
    const bool done = id != NULL ? show_one(id, json, error) : show_all(json, error);

    return done ? SEG_EXIT_DONE : SEG_EXIT_FAILED;
}

const SegCommand seg_command_decoders = {
    .name = "decoders",
    .operands = "[DECODER]",
    .max_operands = 1,
    .summary = "List the sigrok decoders that --pd can run",
    .description = "Lists the installed sigrok protocol decoders with their channels and options, "
                   "or describes one in full. They are looked for where sigrok-cli looks, which "
                   "includes the folder in SIGROKDECODE_DIR.",
    .examples = "segscope decoders\n"
                "segscope decoders uart",
    .groups = SEG_OPTIONS_JSON,
    .run = run,
};
