#include "src/sigrok/stack.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#define RATE_KEY "samplerate"

static void
clear_layer(void *data)
{
    SegPdLayer *layer = data;

    seg_pd_decoder_free(layer->decoder);
    g_hash_table_unref(layer->options);
}

static void
clear_wire(void *data)
{
    g_free(((SegPdWire *)data)->name);
}

void
seg_pd_stack_free(SegPdStack *stack)
{
    if (stack == NULL)
        return;
    g_array_unref(stack->layers);
    g_array_unref(stack->wires);
    g_free(stack);
}

static GVariant *
parse_number(const SegPdOption *option, const char *text, GError **error)
{
    const bool whole = g_variant_is_of_type(option->preset, G_VARIANT_TYPE_INT64);
    char *end = NULL;

    errno = 0;
    const int64_t integer = whole ? g_ascii_strtoll(text, &end, 0) : 0;
    const double real = whole ? 0 : g_ascii_strtod(text, &end);
    if (end == text || *end != '\0' || errno != 0 || !isfinite(real)) {
        g_autofree char *example = seg_pd_value_text(option->preset);
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "%s takes a %snumber such as %s, not \"%s\"",
                    option->id, whole ? "whole " : "", example, text);
        return NULL;
    }
    return whole ? g_variant_new_int64(integer) : g_variant_new_double(real);
}

/* Decoders do not check their words, and would quietly take a misspelt one for another. */
static GVariant *
parse_word(const SegPdOption *option, const char *text, GError **error)
{
    if (option->values == NULL && g_utf8_validate(text, -1, NULL))
        return g_variant_new_string(text);
    for (const GSList *item = option->values; item != NULL; item = item->next) {
        g_autofree char *choice = seg_pd_value_text(item->data);
        if (strcmp(choice, text) == 0)
            return g_variant_new_string(choice);
    }

    g_autofree char *choices = seg_pd_option_choices(option);
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "%s cannot be \"%s\". It takes %s", option->id,
                text, option->values != NULL ? choices : "UTF-8 text");
    return NULL;
}

static bool
set_option(const SegPdLayer *layer, const SegPdOption *option, const char *text, GError **error)
{
    GVariant *value = g_variant_is_of_type(option->preset, G_VARIANT_TYPE_STRING)
                          ? parse_word(option, text, error)
                          : parse_number(option, text, error);

    if (value != NULL)
        g_hash_table_insert(layer->options, g_strdup(option->id), g_variant_ref_sink(value));
    return value != NULL;
}

static SegPdWire *
find_wire(const SegPdStack *stack, const char *id)
{
    for (uint32_t i = 0; i < stack->wires->len; i++) {
        if (strcmp(g_array_index(stack->wires, SegPdWire, i).id, id) == 0)
            return &g_array_index(stack->wires, SegPdWire, i);
    }
    return NULL;
}

static void
set_wire(SegPdStack *stack, const char *id, const char *name, uint32_t channel)
{
    const SegPdWire wire = {id, g_strdup(name), channel};
    SegPdWire *earlier = find_wire(stack, id);

    if (earlier != NULL) {
        clear_wire(earlier);
        *earlier = wire;
    } else {
        g_array_append_val(stack->wires, wire);
    }
}

static void
refuse_key(const SegPdDecoder *decoder, const char *key, GError **error)
{
    g_autoptr(GPtrArray) keys = g_ptr_array_new();

    for (uint32_t i = 0; i < decoder->channels->len; i++)
        g_ptr_array_add(keys, (char *)g_array_index(decoder->channels, SegPdChannel, i).id);
    for (uint32_t i = 0; i < decoder->options->len; i++)
        g_ptr_array_add(keys, (char *)g_array_index(decoder->options, SegPdOption, i).id);
    g_ptr_array_add(keys, NULL);

    g_autofree char *all = g_strjoinv(", ", (char **)keys->pdata);
    g_autofree char *hint = g_strdup_printf("%s has %s", decoder->id, *all != '\0' ? all : "none");
    seg_set_unknown_error(error, "channel or option", key, (const char *const *)keys->pdata, hint);
}

static bool
apply_setting(SegPdStack *stack, const SegPdLayer *layer, const char *setting, GError **error)
{
    const SegPdDecoder *decoder = layer->decoder;
    g_auto(GStrv) pair = g_strsplit(setting, "=", 2);

    if (pair[0] == NULL)
        return true;
    if (pair[1] == NULL) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "\"%s\" has no value. Write KEY=VALUE after a colon, and put a comma before "
                    "a stacked decoder",
                    setting);
        return false;
    }
    for (uint32_t i = 0; i < decoder->options->len; i++) {
        const SegPdOption *option = &g_array_index(decoder->options, SegPdOption, i);
        if (strcmp(option->id, pair[0]) == 0)
            return set_option(layer, option, pair[1], error);
    }
    for (uint32_t i = 0; stack->layers->len == 1 && i < decoder->channels->len; i++) {
        const char *id = g_array_index(decoder->channels, SegPdChannel, i).id;
        if (g_ascii_strcasecmp(id, pair[0]) == 0) {
            set_wire(stack, id, pair[1], 0);
            return true;
        }
    }
    if (strcmp(pair[0], RATE_KEY) == 0)
        return seg_parse_rate(pair[1], &stack->hertz, error);
    refuse_key(decoder, pair[0], error);
    return false;
}

static bool
check_fit(const SegPdDecoder *below, const SegPdDecoder *decoder, GError **error)
{
    const bool reads_pins = seg_pd_decoder_takes(decoder, "logic");
    const char *input = decoder->inputs != NULL ? decoder->inputs->data : "another decoder";

    if (below == NULL) {
        if (!reads_pins)
            g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                        "%s reads the output of %s, not channels. Stack it, as in --pd %s,%s",
                        decoder->id, input, input, decoder->id);
        return reads_pins;
    }
    if (reads_pins) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "%s reads channels, so it cannot be stacked on %s. Give it a --pd of its own",
                    decoder->id, below->id);
        return false;
    }
    /* Some, such as i2cdemux, make up their outputs as they go. */
    bool fits = below->outputs == NULL;
    for (const GSList *output = below->outputs; output != NULL; output = output->next)
        fits = fits || seg_pd_decoder_takes(decoder, output->data);
    if (!fits)
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "%s cannot be stacked on %s. Stack it on %s",
                    decoder->id, below->id, input);
    return fits;
}

static bool
add_layer(SegPdStack *stack, const char *text, GError **error)
{
    g_auto(GStrv) words = g_strsplit(text, ":", -1);
    const uint32_t depth = stack->layers->len;

    if (words[0] == NULL || *words[0] == '\0') {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "a decoder's name is missing. Write it like uart:rx=D0:baudrate=9600");
        return false;
    }
    if (depth > 0 && strchr(words[0], '=') != NULL) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "a comma starts a stacked decoder. Put a colon before %s", words[0]);
        return false;
    }

    SegPdLayer layer = {.decoder = seg_pd_decoder_load(words[0], error)};
    if (layer.decoder == NULL)
        return false;
    layer.options =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_variant_unref);
    g_array_append_val(stack->layers, layer);

    bool ok =
        check_fit(depth > 0 ? seg_pd_stack_decoder(stack, depth - 1) : NULL, layer.decoder, error);
    for (size_t i = 1; ok && words[i] != NULL; i++)
        ok = apply_setting(stack, &layer, words[i], error);
    return ok;
}

SegPdStack *
seg_pd_stack_parse(const char *text, GError **error)
{
    g_autoptr(SegPdStack) stack = g_new0(SegPdStack, 1);
    g_auto(GStrv) layers = g_strsplit(*text != '\0' ? text : ":", ",", -1);

    stack->layers = g_array_new(FALSE, FALSE, sizeof(SegPdLayer));
    stack->wires = g_array_new(FALSE, FALSE, sizeof(SegPdWire));
    g_array_set_clear_func(stack->layers, clear_layer);
    g_array_set_clear_func(stack->wires, clear_wire);
    for (size_t i = 0; layers[i] != NULL; i++) {
        if (!add_layer(stack, layers[i], error))
            return NULL;
    }
    return g_steal_pointer(&stack);
}

static const SegPdChannel *
first_unwired(const SegPdStack *stack)
{
    const GArray *channels = seg_pd_stack_decoder(stack, 0)->channels;

    for (uint32_t i = 0; i < channels->len; i++) {
        const SegPdChannel *channel = &g_array_index(channels, SegPdChannel, i);
        if (channel->required && find_wire(stack, channel->id) == NULL)
            return channel;
    }
    return NULL;
}

static void
wire_by_default(SegPdStack *stack, const SegSourceInfo *info)
{
    const GArray *channels = seg_pd_stack_decoder(stack, 0)->channels;

    for (uint32_t i = 0; i < channels->len; i++) {
        const SegPdChannel *wanted = &g_array_index(channels, SegPdChannel, i);
        for (uint32_t n = info->channel_count; n-- > 0;) {
            const char *name = info->channels[n].name;
            if (g_ascii_strcasecmp(name, wanted->id) == 0 ||
                g_ascii_strcasecmp(name, wanted->name) == 0)
                set_wire(stack, wanted->id, name, n);
        }
    }
    if (stack->wires->len > 0 && first_unwired(stack) == NULL)
        return;
    g_array_set_size(stack->wires, 0);
    for (uint32_t i = 0; i < MIN(channels->len, info->channel_count); i++)
        set_wire(stack, g_array_index(channels, SegPdChannel, i).id, info->channels[i].name, i);
}

bool
seg_pd_stack_connect(SegPdStack *stack, const SegSourceInfo *info, GError **error)
{
    for (uint32_t i = 0; i < stack->wires->len; i++) {
        SegPdWire *wire = &g_array_index(stack->wires, SegPdWire, i);
        if (!seg_source_find_channel(info, wire->name, &wire->channel, error))
            return false;
    }
    if (stack->wires->len == 0)
        wire_by_default(stack, info);

    const char *id = seg_pd_stack_decoder(stack, 0)->id;
    const SegPdChannel *missing = first_unwired(stack);
    if (missing != NULL) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "%s needs its channel %s (%s). Add :%s=CHANNEL", id, missing->id,
                    missing->description, missing->id);
        return false;
    }
    if (stack->wires->len == 0 || stack->wires->len > SEG_CHANNEL_MAX) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "%s must be given from 1 to %d channels", id,
                    SEG_CHANNEL_MAX);
        return false;
    }
    return true;
}
