#include "decoders/chips/file/values.h"

#include <math.h>
#include <string.h>

#define LIMIT_NS_MAX 1000000000
#define VOLTS_MAX 60
#define SEPARATORS " ,"

/* Reads digits from `*at` on, and moves past them. */
static bool
take_number(const char **at, guint base, uint32_t min, uint32_t max, uint32_t *number)
{
    const bool prefixed = (*at)[0] == '0' && g_ascii_tolower((*at)[1]) == 'x';
    const char *digits = *at + (prefixed ? 2 : 0);
    char *end = NULL;

    if (!g_ascii_isxdigit(*digits))
        return false;

    const guint64 value = g_ascii_strtoull(digits, &end, prefixed ? 16 : base);
    *at = end;
    *number = (uint32_t)value;
    return end != digits && value >= min && value <= max;
}

/* "5" or "5-8". */
static bool
take_span(const char **at, guint base, uint32_t min, uint32_t max, uint32_t span[2])
{
    if (!take_number(at, base, min, max, &span[0]))
        return false;
    span[1] = span[0];
    if (**at != '-')
        return true;
    ++*at;
    return take_number(at, base, span[0], max, &span[1]);
}

/* Moves past a word, in any case, and the spaces before it. */
static bool
take_word(const char **at, const char *word)
{
    const char *start = *at + strspn(*at, " ");

    if (g_ascii_strncasecmp(start, word, strlen(word)) != 0)
        return false;
    *at = start + strlen(word);
    return true;
}

static bool
take_choice(const char **at, const char *const *choices, uint32_t *index)
{
    const size_t length = strcspn(*at, SEPARATORS);

    for (*index = 0; choices[*index] != NULL; ++*index) {
        if (strlen(choices[*index]) == length && take_word(at, choices[*index]))
            return true;
    }
    return false;
}

static bool
take_lines(const char **at, uint32_t *lines)
{
    uint32_t span[2];

    for (*lines = 0; *(*at += strspn(*at, SEPARATORS)) != '\0';) {
        if (!take_span(at, 10, 1, 32, span))
            return false;
        *lines |= (uint32_t)((UINT64_C(1) << span[1]) - (UINT64_C(1) << (span[0] - 1)));
    }
    return *lines != 0;
}

/* A number and its unit, with or without a space between them. */
static bool
take_time(const char **at, uint32_t *ns)
{
    const size_t number = strspn(*at, "0123456789.");
    const size_t gap = strspn(*at + number, " ");
    const size_t length = number + gap + strcspn(*at + number + gap, " ");
    char word[32];
    int64_t value = 0;

    if (length >= sizeof word)
        return false;
    g_strlcpy(word, *at, length + 1);
    *at += length;
    if (!seg_parse_time(word, &value, NULL))
        return false;
    *ns = (uint32_t)value;
    return value >= 0 && value <= LIMIT_NS_MAX;
}

static bool
read_list(const SegChipKey *key, const char *text, SegValueList *list)
{
    uint32_t item = 0;

    for (list->count = 0; *(text += strspn(text, SEPARATORS)) != '\0';) {
        if (list->count == SEG_LIST_MAX ||
            !(key->choices != NULL ? take_choice(&text, key->choices, &item)
                                   : take_number(&text, key->type == SEG_VALUE_CODES ? 16 : 10,
                                                 key->min, key->max, &item)))
            return false;
        list->item[list->count++] = (uint8_t)item;
    }
    return true;
}

static bool
take_scalar(const SegChipKey *key, const char **at, uint32_t *value)
{
    static const char *const flags[] = {"no", "yes", "false", "true", NULL};

    switch (key->type) {
    case SEG_VALUE_FLAG:
        if (!take_choice(at, flags, value))
            return false;
        *value %= 2;
        return true;
    case SEG_VALUE_TIME:
        return take_time(at, value);
    case SEG_VALUE_CHOICE:
        return take_choice(at, key->choices, value);
    case SEG_VALUE_LINES:
        return take_lines(at, value);
    default:
        return take_number(at, key->type == SEG_VALUE_HEX ? 16 : 10, key->min, key->max, value);
    }
}

static char *
expectation(const SegChipKey *key)
{
    g_autofree char *choices =
        key->choices != NULL ? g_strjoinv(", ", (char **)key->choices) : NULL;

    switch (key->type) {
    case SEG_VALUE_FLAG:
        return g_strdup("yes or no");
    case SEG_VALUE_HEX:
    case SEG_VALUE_CODES:
        return g_strdup_printf("a hex number from %02X to %02X", key->min, key->max);
    case SEG_VALUE_TIME:
        return g_strdup("a time of up to 1 s with its unit, such as 60ms");
    case SEG_VALUE_CHOICE:
        return g_strdup_printf("one of %s", choices);
    case SEG_VALUE_LINES:
        return g_strdup("segment lines counted from 1, such as 1-10 12-14");
    case SEG_VALUE_LIST:
        if (choices != NULL)
            return g_strdup_printf("up to %d of %s", SEG_LIST_MAX, choices);
        return g_strdup_printf("up to %d numbers from %u to %u", SEG_LIST_MAX, key->min, key->max);
    default:
        return g_strdup_printf("a number from %u to %u", key->min, key->max);
    }
}

char *
seg_read_value(const SegChipKey *key, const char *text, void *field)
{
    uint32_t value = 0;

    if (key->type == SEG_VALUE_LIST || key->type == SEG_VALUE_CODES)
        return read_list(key, text, field) ? NULL : expectation(key);
    if (!take_scalar(key, &text, &value) || *text != '\0')
        return expectation(key);
    if (key->size == 1)
        *(uint8_t *)field = (uint8_t)value;
    else if (key->size == 2)
        *(uint16_t *)field = (uint16_t)value;
    else
        *(uint32_t *)field = value;
    return NULL;
}

bool
seg_is_spelled_with(const char *text, size_t longest, const char *marks)
{
    for (const char *at = text; *at != '\0'; at = g_utf8_next_char(at)) {
        const gunichar c = g_utf8_get_char(at);
        if (!g_ascii_isalnum(*at) && g_utf8_strchr(marks, -1, c) == NULL)
            return false;
    }
    return text[0] != '\0' && strlen(text) <= longest;
}

char *
seg_read_limit(const char *text, SegLimit *limit)
{
    *limit = (SegLimit){SEG_LIMIT_ABSENT};
    if (g_ascii_strcasecmp(text, "none") == 0)
        return NULL;
    if (!take_time(&text, &limit->ns))
        return g_strdup("none, or a time of up to 1 s with its unit, such as 400ns");
    text += strspn(text, " ");
    limit->basis =
        g_ascii_strcasecmp(text, "unsourced") == 0 ? SEG_LIMIT_UNSOURCED : SEG_LIMIT_STATED;
    if (limit->basis == SEG_LIMIT_UNSOURCED || *text == '\0')
        return NULL;
    limit->symbol = text;
    if (!seg_is_spelled_with(text, 16, " -_;:.()øφ"))
        return g_strdup("the time, then \"unsourced\" or a short symbol such as tSETUP");
    return NULL;
}

char *
seg_read_mode(const char *code, const char *text, SegMode *mode)
{
    uint32_t codes[2];
    uint32_t grids = 0;
    uint32_t segments = 0;

    if (!take_span(&code, 16, 0, 0x3F, codes) || *code != '\0')
        return g_strdup("a mode's code in hex before the =, such as 3 or 8-F");
    if (!take_number(&text, 10, 1, 64, &grids) ||
        !(take_word(&text, "x") || take_word(&text, "×")) || !take_word(&text, "") ||
        !take_number(&text, 10, 1, 24, &segments))
        return g_strdup("grids x segments, such as 7x10, with up to 24 segments");
    *mode = (SegMode){(uint8_t)grids, (uint8_t)segments, .code = (uint8_t)codes[0],
                      .last_code = (uint8_t)codes[1], .lines = (1U << segments) - 1};
    if (*text != '\0' && !(take_word(&text, "on") && take_lines(&text, &mode->lines) &&
                           (uint32_t)__builtin_popcount(mode->lines) == segments))
        return g_strdup("nothing more, or a line for each segment, as in 4x13 on 1-10 12-14");
    return NULL;
}

static bool
take_decimal(const char **at, double *value)
{
    char *end = NULL;

    *at += strspn(*at, " ");
    if (!g_ascii_isdigit(**at))
        return false;
    *value = g_ascii_strtod(*at, &end);
    *at = end;
    return *value >= 0.01 && *value <= VOLTS_MAX;
}

char *
seg_read_volts(const char *text, uint16_t *min_mv, uint16_t *max_mv)
{
    double least = 0;
    double most = 0;
    bool fine = take_word(&text, "none");

    if (!fine && take_decimal(&text, &least)) {
        most = least;
        take_word(&text, "V");
        fine = !(take_word(&text, "-") || take_word(&text, "to")) || take_decimal(&text, &most);
        take_word(&text, "V");
    }
    if (!fine || *text != '\0' || most < least)
        return g_strdup("none, or volts from lowest to highest, such as 4.5-5.5V");
    *min_mv = (uint16_t)lround(least * 1000);
    *max_mv = (uint16_t)lround(most * 1000);
    return NULL;
}

char *
seg_read_threshold(const char *text, SegThreshold *threshold)
{
    double value = 0;
    const bool none = take_word(&text, "none");
    const bool number = !none && take_decimal(&text, &value);
    const bool share = number && take_word(&text, "VDD");

    if (!(none || (share && value <= 1) || (number && !share && take_word(&text, "V"))) ||
        *text != '\0')
        return g_strdup("none, volts such as 0.8V, or a share of the supply such as 0.3VDD");
    *threshold = share ? (SegThreshold){.percent = (uint8_t)lround(value * 100)}
                       : (SegThreshold){.mv = (uint16_t)lround(value * 1000)};
    return NULL;
}
