#include "src/capture/csv/numbers.h"

#include <float.h>
#include <math.h>

static bool
skip(const char **at, const char *end, const char *text)
{
    const size_t length = strlen(text);
    const bool found = (size_t)(end - *at) >= length && memcmp(*at, text, length) == 0;

    *at += found ? length : 0;
    return found;
}

/* A plain, no-break or narrow space. */
static bool
skip_space(const char **at, const char *end)
{
    return skip(at, end, " ") || skip(at, end, "\xc2\xa0") || skip(at, end, "\xa0") ||
           skip(at, end, "\xe2\x80\xaf") || skip(at, end, "\xe2\x80\x89");
}

static size_t
count_digits(const char *at, const char *end)
{
    size_t count = 0;

    while (at + count < end && g_ascii_isdigit(at[count]))
        count++;
    return count;
}

static const char *
add_digits(const char *at, const char *end, bool decimals, SegDecimal *number)
{
    for (; at < end && g_ascii_isdigit(*at); at++) {
        const bool fits = number->digits < seg_powers_of_ten[SEG_DIGITS_MAX - 1];
        if (fits)
            number->digits = number->digits * 10 + (uint64_t)(*at - '0');
        number->exponent += !fits - decimals;
    }
    return at;
}

static const char *
read_whole_part(const char *at, const char *end, char point, SegDecimal *number)
{
    const char *const start = at;

    at = add_digits(at, end, false, number);
    if (at == start || at - start > 3 || *start == '0')
        return at;
    for (;;) {
        const char *group = at;
        const bool marked = skip(&group, end, point == '.' ? "," : ".") || skip(&group, end, "'") ||
                            skip_space(&group, end);
        if (!marked || count_digits(group, end) != 3)
            return at;
        at = add_digits(group, end, false, number);
    }
}

/* ScanaStudio groups the decimals: "4.647 800". */
static const char *
read_decimals(const char *at, const char *end, SegDecimal *number)
{
    for (;;) {
        const size_t count = count_digits(at, end);
        const char *group = at = add_digits(at, end, true, number);
        if (count != 3 || !skip_space(&group, end) || count_digits(group, end) == 0)
            return at;
        at = group;
    }
}

bool
seg_csv_number(SegSpan cell, char point, SegDecimal *number, SegSpan *rest)
{
    const char *at = cell.start;

    *rest = (SegSpan){cell.end, cell.end};
    const char *plain_end = seg_csv_plain_number(at, point, number);
    if (plain_end != NULL && plain_end == cell.end)
        return true;

    *number = (SegDecimal){0};
    number->negative = skip(&at, cell.end, "-") || skip(&at, cell.end, "\xe2\x88\x92");
    if (!number->negative)
        skip(&at, cell.end, "+");

    const char *const start = at;
    at = read_whole_part(at, cell.end, point, number);
    /* A mark that cannot be grouping is a decimal one, whichever the column uses. */
    if (at < cell.end && (*at == '.' || *at == ',') &&
        (at > start || count_digits(at + 1, cell.end) > 0))
        at = read_decimals(at + 1, cell.end, number);
    if (at == start)
        return false;
    if (cell.end - at >= 2)
        at = MIN(seg_csv_exponent(at, &number->exponent), cell.end);
    while (skip_space(&at, cell.end))
        continue;
    *rest = (SegSpan){at, cell.end};
    return true;
}

char
seg_csv_point_shown(SegSpan cell)
{
    const char *last = NULL;
    const char *first = NULL;

    for (const char *at = cell.start; at < cell.end; at++) {
        if (*at == '.' || *at == ',') {
            first = first != NULL ? first : at;
            last = at;
        }
    }
    if (last == NULL)
        return 0;
    if (first != last)
        return *first != *last ? *last : (char)(*last == '.' ? ',' : '.');

    const char *whole = cell.start + (*cell.start == '-' || *cell.start == '+');
    const size_t before = count_digits(whole, cell.end);
    const bool could_group = before >= 1 && before <= 3 && whole + before == last &&
                             *whole != '0' && count_digits(last + 1, cell.end) == 3 &&
                             last + 4 == cell.end;
    return could_group ? '?' : *last;
}

int
seg_csv_time_unit(SegSpan word)
{
    static const struct {
        const char *prefix;
        int power;
    } prefixes[] = {
        {"", 0},      {"m", -3},      {"milli", -3}, {"u", -6},    {"µ", -6},  {"μ", -6},
        {"\xb5", -6}, {"micro", -6},  {"n", -9},     {"nano", -9}, {"p", -12}, {"pico", -12},
        {"f", -15},   {"femto", -15}, {"毫", -3},    {"微", -6},   {"纳", -9},
    };
    static const char *const seconds[] = {"s", "sec", "secs", "second", "seconds", "秒"};

    for (size_t i = 0; i < G_N_ELEMENTS(prefixes); i++) {
        const size_t length = strlen(prefixes[i].prefix);
        if (length >= seg_span_length(word) ||
            g_ascii_strncasecmp(word.start, prefixes[i].prefix, length) != 0)
            continue;
        for (size_t j = 0; j < G_N_ELEMENTS(seconds); j++) {
            if (seg_span_is((SegSpan){word.start + length, word.end}, seconds[j]))
                return prefixes[i].power;
        }
    }
    return SEG_NO_UNIT;
}

/* "2024-05-01T12:00:00.000000125+00:00", as seconds since 1970. GLib keeps only microseconds. */
static bool
read_date(SegSpan cell, SegDecimal *number)
{
    const size_t whole = sizeof "2024-05-01T12:00:00" - 1;

    if (seg_span_length(cell) < whole || seg_span_length(cell) > 60 || cell.start[4] != '-')
        return false;

    const char *decimals = cell.start + whole;
    decimals += decimals < cell.end && (*decimals == '.' || *decimals == ',');
    const char *zone = decimals + count_digits(decimals, cell.end);
    g_autofree char *text =
        g_strdup_printf("%.*s%.*s", (int)whole, cell.start,
                        zone < cell.end ? (int)(cell.end - zone) : 1, zone < cell.end ? zone : "Z");
    g_autoptr(GDateTime) date = g_date_time_new_from_iso8601(text, NULL);
    if (date == NULL || g_date_time_to_unix(date) < 0)
        return false;
    *number = (SegDecimal){.digits = (uint64_t)g_date_time_to_unix(date)};
    add_digits(decimals, zone, true, number);
    return true;
}

bool
seg_csv_time(SegSpan cell, char point, SegDecimal *number, int *unit)
{
    SegSpan rest;

    if (!seg_csv_number(cell, point, number, &rest))
        return false;
    *unit = rest.start < rest.end ? seg_csv_time_unit(rest) : SEG_NO_UNIT;
    if (rest.start == rest.end || *unit != SEG_NO_UNIT)
        return true;
    *unit = 0;
    return read_date(cell, number);
}

double
seg_decimal_value(SegDecimal number)
{
    const int places = ABS(number.exponent);
    const double power =
        places <= SEG_DIGITS_MAX ? (double)seg_powers_of_ten[places] : pow(10, MIN(places, 280));
    const double size =
        number.exponent < 0 ? (double)number.digits / power : (double)number.digits * power;

    return number.negative ? -size : size;
}

bool
seg_csv_volts(SegSpan cell, char point, double *volts)
{
    SegDecimal number;
    SegSpan rest;

    if (!seg_csv_number(cell, point, &number, &rest))
        return false;
    const bool milli = seg_span_is(rest, "mV");
    *volts = seg_decimal_value(number) / (milli ? 1000 : 1);
    return (rest.start == rest.end || milli || seg_span_is(rest, "V")) && fabs(*volts) < FLT_MAX;
}

static SegCellLevel
level_of_word(SegSpan cell)
{
    /* Nothing drives a Z, so the pull-up wins. The rest are spreadsheets' words for true. */
    static const char *const words[][2] = {
        {"L", "H"},       {"low", "high"}, {"false", "true"}, {"falsch", "wahr"},
        {"faux", "vrai"}, {"lo", "hi"},    {"low", "Z"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(words); i++) {
        if (seg_span_is(cell, words[i][0]))
            return SEG_CELL_LOW;
        if (seg_span_is(cell, words[i][1]))
            return SEG_CELL_HIGH;
    }
    return seg_span_is(cell, "X") ? SEG_CELL_UNKNOWN : SEG_CELL_OTHER;
}

SegCellLevel
seg_csv_level(SegSpan cell)
{
    SegDecimal number;
    SegSpan rest;

    if (seg_span_length(cell) == 1 && (*cell.start & ~1) == '0')
        return *cell.start == '1' ? SEG_CELL_HIGH : SEG_CELL_LOW;
    if (!seg_csv_number(cell, seg_csv_point_shown(cell) == ',' ? ',' : '.', &number, &rest))
        return level_of_word(cell);
    if (rest.start != rest.end)
        return SEG_CELL_OTHER;
    if (number.digits == 0)
        return SEG_CELL_LOW;
    return seg_decimal_value(number) == 1 || seg_span_is(cell, "1,000") ? SEG_CELL_HIGH
                                                                        : SEG_CELL_OTHER;
}
