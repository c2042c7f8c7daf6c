/* Numbers, times and levels as analyzers, spreadsheets and scripts write them. */
#pragma once

#include "src/capture/csv/cells.h"
#include "src/capture/text/changes.h"
#include "src/capture/text/digits.h"

#define SEG_NO_UNIT INT_MIN

/* digits x 10^exponent. Times never pass through a double, which would blur the late ones. */
typedef struct {
    uint64_t digits;
    int exponent;
    bool negative;
} SegDecimal;

typedef enum { SEG_CELL_LOW, SEG_CELL_HIGH, SEG_CELL_UNKNOWN, SEG_CELL_OTHER } SegCellLevel;

/* `point` is '.' or ','. What follows the number, such as a unit, is left in `rest`. */
bool seg_csv_number(SegSpan cell, char point, SegDecimal *number, SegSpan *rest);

/* The decimal mark that this cell proves, '?' if it could be grouping as in "1,234", or 0. */
char seg_csv_point_shown(SegSpan cell);

/* A unit of time as a power of ten of seconds, or SEG_NO_UNIT. */
int seg_csv_time_unit(SegSpan word);

/* A number with or without a unit of time, or an ISO 8601 date and time (then `*unit` is 0). */
bool seg_csv_time(SegSpan cell, char point, SegDecimal *number, int *unit);

bool seg_csv_volts(SegSpan cell, char point, double *volts);
SegCellLevel seg_csv_level(SegSpan cell);

double seg_decimal_value(SegDecimal number);

/* The nearest whole number to `number` x 10^shift. False if that is further than `most` from 0. */
static inline bool
seg_decimal_scale(SegDecimal number, int shift, int64_t most, int64_t *result)
{
    const int exponent = number.exponent + shift;
    uint64_t size = 0;

    if (exponent < 0 && exponent >= -SEG_DIGITS_MAX) {
        const uint64_t divisor = seg_powers_of_ten[-exponent];
        size = number.digits / divisor + (number.digits % divisor >= divisor / 2);
    } else if (exponent >= 0 && number.digits != 0) {
        if (exponent > SEG_DIGITS_MAX ||
            __builtin_mul_overflow(number.digits, seg_powers_of_ten[exponent], &size))
            return false;
    }
    if (size > (uint64_t)most)
        return false;
    *result = number.negative ? -(int64_t)size : (int64_t)size;
    return true;
}

/* Reads "e-06", if that is what stands at `at`, and returns what follows. */
static inline const char *
seg_csv_exponent(const char *at, int *exponent)
{
    if ((*at | 0x20) != 'e')
        return at;

    const char *digit = at + 1 + (at[1] == '-' || at[1] == '+');
    int size = 0;
    if (!seg_is_digit(*digit))
        return at;
    for (; seg_is_digit(*digit); digit++)
        size = MIN(size * 10 + (*digit - '0'), 9999);
    *exponent += at[1] == '-' ? -size : size;
    return digit;
}

/* The quick way, for numbers like -0.0025 or 1e-06. Returns what follows, or NULL. */
static inline const char *
seg_csv_plain_number(const char *at, char point, SegDecimal *number)
{
    const bool negative = *at == '-';
    const char *whole = at + negative;
    uint64_t digits = 0;
    int exponent = 0;

    if (whole[1] == point && seg_is_digit(whole[0])) {
        digits = (uint64_t)(whole[0] - '0');
        at = whole + 1;
    } else {
        at = seg_read_digits(whole, &digits);
    }
    const ptrdiff_t before = at - whole;
    if (before == 0 || before > SEG_DIGITS_MAX)
        return NULL;
    if (*at == point) {
        const ptrdiff_t room = SEG_DIGITS_MAX - (digits != 0 ? before : 0);
        const char *decimals = at + 1;
        at = seg_read_digits(decimals, &digits);
        if (at - decimals > room)
            return NULL;
        exponent = -(int)(at - decimals);
    }
    at = seg_csv_exponent(at, &exponent);
    *number = (SegDecimal){digits, exponent, negative};
    return at;
}
