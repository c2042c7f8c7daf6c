#include "src/library/options.h"

#include <string.h>

typedef enum { FLAG, TEXT, LIST, TIME, RATE, ADDRESS, SPI_MODE } Kind;

typedef struct {
    const char *name; /* ends in "=" unless it is a flag */
    Kind kind;
    void *value;
} Option;

static bool
parse_byte(const char *text, uint8_t least, uint8_t most, uint8_t *value, GError **error)
{
    const bool hex = g_ascii_strncasecmp(text, "0x", 2) == 0;
    guint64 number = 0;

    if (!g_ascii_string_to_unsigned(hex ? text + 2 : text, hex ? 16 : 10, least, most, &number,
                                    NULL)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "give a number from %u to %u", least, most);
        return false;
    }
    *value = (uint8_t)number;
    return true;
}

static bool
parse_length(const char *text, int64_t *ns, GError **error)
{
    if (!seg_parse_time(text, ns, error))
        return false;
    if (*ns <= 0)
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "give a time above zero");
    return *ns > 0;
}

static bool
take(const Option *option, const char *text, GError **error)
{
    switch (option->kind) {
    case FLAG:
        *(bool *)option->value = true;
        return true;
    case TEXT:
        *(const char **)option->value = text;
        return true;
    case LIST:
        g_ptr_array_add(option->value, (char *)text);
        return true;
    case TIME:
        return parse_length(text, option->value, error);
    case RATE:
        return seg_parse_rate(text, option->value, error);
    case ADDRESS:
        return parse_byte(text, 1, 0x7F, option->value, error);
    default:
        return parse_byte(text, 0, 3, option->value, error);
    }
}

static bool
parse_one(const char *text, const Option *options, GError **error)
{
    g_autoptr(GString) names = g_string_new(NULL);

    for (const Option *option = options; option->name != NULL; option++) {
        g_string_append_printf(names, "%s%s", names->len > 0 ? ", " : "", option->name);
        if (option->kind == FLAG ? strcmp(text, option->name) != 0
                                 : !g_str_has_prefix(text, option->name))
            continue;
        if (take(option, text + strlen(option->name), error))
            return true;
        g_prefix_error(error, "option '%s': ", text);
        return false;
    }
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "unknown option '%s'; use %s", text, names->str);
    return false;
}

static bool
parse(const char *const *texts, const Option *options, GError **error)
{
    for (; texts != NULL && *texts != NULL; texts++) {
        if (!parse_one(*texts, options, error))
            return false;
    }
    return true;
}

bool
seg_options_for_file(const char *const *texts, SegRequest *request, GPtrArray *presses,
                     GError **error)
{
    SegFirmwareOptions *firmware = &request->options.firmware;
    const Option options[] = {
        {"chip=", TEXT, (void *)&request->chip},
        {"pins=", TEXT, (void *)&request->pins},
        {"board=", TEXT, (void *)&request->board},
        {"address=", ADDRESS, &request->address},
        {"samplerate=", RATE, &request->options.samplerate},
        {"from-power-on", FLAG, &request->from_power_on},
        {"duration=", TIME, &request->options.duration_ns},
        {"press=", LIST, presses},
        {"mcu=", TEXT, (void *)&firmware->mcu},
        {"mcu-clock=", RATE, &firmware->clock},
        {"absent", FLAG, &firmware->absent},
        {NULL},
    };

    if (!parse(texts, options, error))
        return false;
    g_ptr_array_add(presses, NULL);
    firmware->presses = (const char *const *)presses->pdata;
    return true;
}

bool
seg_options_for_bench(const char *const *texts, SegBenchOptions *bench, GError **error)
{
    const Option options[] = {
        {"board=", TEXT, (void *)&bench->board},
        {"address=", ADDRESS, &bench->address},
        {"absent", FLAG, &bench->absent},
        {"pin-time=", TIME, &bench->pin_ns},
        {"rate=", RATE, &bench->rate},
        {"spi-mode=", SPI_MODE, &bench->spi_mode},
        {"lsb-first", FLAG, &bench->lsb_first},
        {"ignore-nack", FLAG, &bench->ignores_nack},
        {NULL},
    };

    return parse(texts, options, error);
}
