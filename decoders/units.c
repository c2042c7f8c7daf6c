#include "decoders/units.h"

#include <math.h>
#include <string.h>

G_DEFINE_QUARK(segscope, seg_error)

typedef struct {
    const char *name;
    double size;
} Unit;

static const Unit shown_times[] = {{"ns", 1}, {"µs", 1e3}, {"ms", 1e6}, {"s", 1e9}};
static const Unit shown_rates[] = {{"Hz", 1}, {"kHz", 1e3}, {"MHz", 1e6}, {"GHz", 1e9}};

static SegLabel
label(double value, const Unit units[4], int digits, int most_decimals)
{
    size_t unit = 0;
    while (unit < 3 && fabs(value) >= units[unit + 1].size * (1 - 0.5 * pow(10, -digits)))
        unit++;

    const double scaled = value / units[unit].size;
    const int whole_digits = fabs(scaled) < 1 ? 1 : (int)log10(fabs(scaled)) + 1;
    char format[16];
    char number[28];
    g_snprintf(format, sizeof format, "%%.%df", CLAMP(digits - whole_digits, 0, most_decimals));
    g_ascii_formatd(number, sizeof number, format, scaled);
    if (strchr(number, '.') != NULL) {
        size_t length = strlen(number);
        while (number[length - 1] == '0')
            length--;
        number[number[length - 1] == '.' ? length - 1 : length] = '\0';
    }

    SegLabel result;
    g_snprintf(result.text, sizeof result.text, "%s %s", number, units[unit].name);
    return result;
}

SegLabel
seg_label_duration(double ns)
{
    return label(ns, shown_times, 3, 2);
}

SegLabel
seg_label_time(int64_t ns)
{
    return label((double)ns, shown_times, 15, 9);
}

SegLabel
seg_label_rate(double hertz)
{
    return label(hertz, shown_rates, 6, 5);
}

static bool
parse_quantity(const char *text, const Unit *units, double *value)
{
    char *end = NULL;
    const double number = g_ascii_strtod(text, &end);

    if (end == text || !isfinite(number))
        return false;
    while (*end == ' ')
        end++;
    for (const Unit *unit = units; unit->name != NULL; unit++) {
        if (g_ascii_strcasecmp(end, unit->name) == 0) {
            *value = number * unit->size;
            return true;
        }
    }
    *value = 0;
    return number == 0 && *end == '\0';
}

bool
seg_parse_time(const char *text, int64_t *ns, GError **error)
{
    static const Unit units[] = {{"ps", 1e-3}, {"ns", 1},  {"us", 1e3},   {"µs", 1e3},  {"μs", 1e3},
                                 {"ms", 1e6},  {"s", 1e9}, {"min", 6e10}, {"h", 36e11}, {NULL, 0}};
    double value = 0;

    if (!parse_quantity(text, units, &value) || fabs(value) > 9e18) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "\"%s\" is not a time. Give a number and a unit (ns, us, ms, s, min or h), "
                    "such as 12.5ms",
                    text);
        return false;
    }
    *ns = llround(value);
    return true;
}

bool
seg_parse_rate(const char *text, double *hertz, GError **error)
{
    static const Unit units[] = {{"", 1},      {"Hz", 1},  {"k", 1e3},   {"kHz", 1e3}, {"M", 1e6},
                                 {"MHz", 1e6}, {"G", 1e9}, {"GHz", 1e9}, {NULL, 0}};
    double value = 0;

    if (!parse_quantity(text, units, &value) || value < 1 || value > 1e12) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "\"%s\" is not a rate between 1 Hz and 1000 GHz. Write it like 24MHz or 500kHz",
                    text);
        return false;
    }
    *hertz = fabs(value - round(value)) < 1e-6 ? round(value) : value;
    return true;
}

char *
seg_printable(const char *text)
{
    GString *result = g_string_new(NULL);

    while (*text != '\0') {
        const gunichar c = g_utf8_get_char_validated(text, -1);
        if (c == (gunichar)-1 || c == (gunichar)-2) {
            g_string_append_printf(result, "\\x%02x", (uint8_t)*text++);
            continue;
        }
        /* Format characters include the bidirectional overrides, which reorder a line. */
        const GUnicodeType type = g_unichar_type(c);
        if (type == G_UNICODE_CONTROL || type == G_UNICODE_FORMAT ||
            type == G_UNICODE_LINE_SEPARATOR || type == G_UNICODE_PARAGRAPH_SEPARATOR)
            g_string_append_printf(result, c < 0x80 ? "\\x%02x" : "\\u%04x", c);
        else
            g_string_append_unichar(result, c);
        text = g_utf8_next_char(text);
    }
    return g_string_free(result, FALSE);
}

#define WORD_MAX 48

/* Edit distance, with a swap of neighbours counted as one edit. */
static size_t
distance(const char *a, const char *b)
{
    const size_t a_length = MIN(strlen(a), WORD_MAX);
    const size_t b_length = MIN(strlen(b), WORD_MAX);
    size_t cost[WORD_MAX + 1][WORD_MAX + 1] = {{0}};

    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            const bool differ = g_ascii_tolower(a[i - 1]) != g_ascii_tolower(b[j - 1]);
            cost[i][j] = MIN(MIN(cost[i - 1][j], cost[i][j - 1]) + 1, cost[i - 1][j - 1] + differ);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = MIN(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[a_length][b_length];
}

const char *
seg_suggest(const char *word, const char *const *choices)
{
    const char *best = NULL;
    size_t best_distance = MAX(2, strlen(word) / 3 + 1) + (strlen(word) > 4);

    for (; *choices != NULL; choices++) {
        const bool part = strlen(word) >= 3 && strstr(*choices, word) != NULL;
        const size_t edits = part ? 1 : distance(word, *choices);
        if (edits < best_distance) {
            best = *choices;
            best_distance = edits;
        }
    }
    return best;
}

void
seg_set_unknown_error(GError **error, const char *kind, const char *word,
                      const char *const *choices, const char *hint)
{
    const char *guess = seg_suggest(word, choices);

    if (guess != NULL)
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "unknown %s \"%s\". Did you mean \"%s\"? %s",
                    kind, word, guess, hint);
    else
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "unknown %s \"%s\". %s", kind, word, hint);
}

SegLabel
seg_label_moment(const SegTimebase *timebase, SegTicks time)
{
    SegLabel result;

    if (timebase->kind != SEG_TIMES_UNKNOWN)
        return seg_label_time(seg_ticks_to_ns(timebase, time));
    g_snprintf(result.text, sizeof result.text, "%s %" G_GINT64_FORMAT,
               timebase->line_ticks > 0 ? "line" : "sample", time / MAX(timebase->line_ticks, 1));
    return result;
}
