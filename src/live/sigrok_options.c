#include "config.h"

#include "decoders/units.h"

#if SEG_HAVE_LIBSIGROK

#include <string.h>

#include "src/live/sigrok_options.h"

const struct sr_key_info *
seg_sigrok_option_key(const SegLibsigrok *lib, const char *option, GError **error)
{
    g_autofree char *name = g_strndup(option, strcspn(option, "="));
    const struct sr_key_info *key = lib->sr_key_info_name_get(SR_KEY_CONFIG, name);

    if (!key)
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "libsigrok has no option \"%s\"; `sigrok-cli -d DRIVER --show` lists a "
                    "device's options",
                    name);
    return key;
}

static bool
parse_real(const char *text, double *number)
{
    char *end = NULL;

    *number = g_ascii_strtod(text, &end);
    return end != text && *end == '\0';
}

static bool
parse_count(const SegLibsigrok *lib, const char *text, uint64_t *number)
{
    return g_ascii_isdigit(text[0]) && lib->sr_parse_sizestring(text, number) == SR_OK;
}

static GVariant *
parse_switch(const char *text)
{
    static const char *const on[] = {"", "1", "true", "yes", "on", NULL};
    static const char *const off[] = {"0", "false", "no", "off", NULL};
    g_autofree char *word = g_ascii_strdown(text, -1);

    if (!g_strv_contains(on, word) && !g_strv_contains(off, word))
        return NULL;
    return g_variant_new_boolean(g_strv_contains(on, word));
}

/* "LOW-HIGH", or one value for both. */
static GVariant *
parse_range(const SegLibsigrok *lib, int datatype, const char *text)
{
    const char *dash = *text ? strchr(text + 1, '-') : NULL;
    g_autofree char *low = dash ? g_strndup(text, (size_t)(dash - text)) : g_strdup(text);
    const char *high = dash ? dash + 1 : text;
    double reals[2];
    uint64_t counts[2];

    if (datatype == SR_T_DOUBLE_RANGE)
        return parse_real(low, &reals[0]) && parse_real(high, &reals[1])
                   ? g_variant_new("(dd)", reals[0], reals[1])
                   : NULL;
    return parse_count(lib, low, &counts[0]) && parse_count(lib, high, &counts[1])
               ? g_variant_new("(tt)", counts[0], counts[1])
               : NULL;
}

static GVariant *
parse_value(const SegLibsigrok *lib, int datatype, const char *text)
{
    uint64_t p = 0;
    uint64_t q = 0;
    gint64 integer = 0;
    double real = 0;

    switch (datatype) {
    case SR_T_STRING:
        return *text && g_utf8_validate(text, -1, NULL) ? g_variant_new_string(text) : NULL;
    case SR_T_BOOL:
        return parse_switch(text);
    case SR_T_UINT64:
        return parse_count(lib, text, &p) ? g_variant_new_uint64(p) : NULL;
    case SR_T_INT32:
        return g_ascii_string_to_signed(text, 10, INT32_MIN, INT32_MAX, &integer, NULL)
                   ? g_variant_new_int32((gint32)integer)
                   : NULL;
    case SR_T_FLOAT:
        return parse_real(text, &real) ? g_variant_new_double(real) : NULL;
    case SR_T_RATIONAL_PERIOD:
        return lib->sr_parse_period(text, &p, &q) == SR_OK ? g_variant_new("(tt)", p, q) : NULL;
    case SR_T_RATIONAL_VOLT:
        return lib->sr_parse_voltage(text, &p, &q) == SR_OK ? g_variant_new("(tt)", p, q) : NULL;
    case SR_T_UINT64_RANGE:
    case SR_T_DOUBLE_RANGE:
        return parse_range(lib, datatype, text);
    default:
        return NULL;
    }
}

GVariant *
seg_sigrok_option_value(const SegLibsigrok *lib, const struct sr_key_info *key, const char *option,
                        GError **error)
{
    const char *equals = strchr(option, '=');
    const char *text = equals ? equals + 1 : "";
    GVariant *value = parse_value(lib, key->datatype, text);

    if (!value)
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "\"%s\" is no value for %s; `sigrok-cli -d DRIVER --show` lists the values",
                    text, key->id);
    return value;
}

static bool
find_channel(const GPtrArray *logic, const char *name, guint *index, GError **error)
{
    g_autoptr(GString) known = g_string_new(NULL);

    for (*index = 0; *index < logic->len; ++*index) {
        const struct sr_channel *channel = logic->pdata[*index];
        if (strcmp(channel->name, name) == 0)
            return true;
        g_string_append_printf(known, "%s%s", *index > 0 ? ", " : "", channel->name);
    }
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                "the analyzer has no logic channel \"%s\"; it has %s", name, known->str);
    return false;
}

/* "D0-D3", or "D0-3" for short. */
static bool
find_range(const GPtrArray *logic, const char *range, guint *first, guint *last, GError **error)
{
    const char *end = strchr(range, '-') + 1;
    g_autofree char *start = g_strndup(range, (size_t)(end - 1 - range));
    g_autofree char *stemmed =
        g_strdup_printf("%.*s%s", (int)strcspn(start, G_CSET_DIGITS), start, end);

    if (!find_channel(logic, start, first, error) ||
        (!find_channel(logic, stemmed, last, NULL) && !find_channel(logic, end, last, error)))
        return false;
    if (*first > *last)
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "the range of channels \"%s\" runs backwards; put the lower one first", range);
    return *first <= *last;
}

static bool
choose_item(const SegLibsigrok *lib, const GPtrArray *logic, const char *item, GError **error)
{
    const char *equals = strchr(item, '=');
    g_autofree char *name = g_strndup(item, strcspn(item, "="));
    guint first = 0;
    guint last = 0;

    if (!equals && strchr(item, '-') && !find_channel(logic, item, &first, NULL)) {
        if (!find_range(logic, item, &first, &last, error))
            return false;
    } else if (find_channel(logic, name, &first, error)) {
        last = first;
    } else {
        return false;
    }
    if (equals && equals[1] != '\0')
        lib->sr_dev_channel_name_set(logic->pdata[first], equals + 1);
    for (; first <= last; first++)
        lib->sr_dev_channel_enable(logic->pdata[first], TRUE);
    return true;
}

bool
seg_sigrok_choose_channels(const SegLibsigrok *lib, const struct sr_dev_inst *instance,
                           const char *list, GError **error)
{
    g_auto(GStrv) items = g_strsplit(list ? list : "", ",", -1);
    g_autoptr(GPtrArray) logic = g_ptr_array_new();

    for (GSList *link = lib->sr_dev_inst_channels_get(instance); link; link = link->next) {
        struct sr_channel *channel = link->data;

        if (channel->type == SR_CHANNEL_LOGIC)
            g_ptr_array_add(logic, channel);
        if (channel->type != SR_CHANNEL_LOGIC || list)
            lib->sr_dev_channel_enable(channel, FALSE);
    }
    for (char **item = items; *item; item++)
        if (!choose_item(lib, logic, *item, error))
            return false;
    return true;
}

#endif
