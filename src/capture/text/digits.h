/* Decimal digits, eight at a time: timestamps are most of the bytes in a text capture. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define SEG_DIGITS_MAX 19 /* so many always fit in 64 bits */

static const uint64_t seg_powers_of_ten[SEG_DIGITS_MAX + 1] = {
    1U,
    10U,
    100U,
    1000U,
    10000U,
    100000U,
    1000000U,
    10000000U,
    100000000U,
    1000000000U,
    10000000000U,
    100000000000U,
    1000000000000U,
    10000000000000U,
    100000000000000U,
    1000000000000000U,
    10000000000000000U,
    100000000000000000U,
    1000000000000000000U,
    10000000000000000000U,
};

/* Unlike g_ascii_isdigit(), it needs no table from another library. */
static inline bool
seg_is_digit(char c)
{
    return (uint8_t)(c - '0') <= 9;
}

/* The first byte in the lowest bits. */
static inline uint64_t
seg_load_eight(const char *at)
{
    uint64_t bytes;

    memcpy(&bytes, at, sizeof bytes);
    return GUINT64_FROM_LE(bytes);
}

/* How many of the eight bytes are digits before one is not. */
static inline unsigned
seg_count_digits(uint64_t bytes)
{
    const uint64_t values = bytes ^ UINT64_C(0x3030303030303030);
    const uint64_t others =
        ((values + UINT64_C(0x7676767676767676)) | values) & UINT64_C(0x8080808080808080);

    return others == 0 ? 8 : (unsigned)__builtin_ctzll(others) / 8;
}

/* The number that the first `count` bytes spell, for a count from 1 to 8. */
static inline uint64_t
seg_digits_value(uint64_t bytes, unsigned count)
{
    uint64_t value = (bytes & UINT64_C(0x0f0f0f0f0f0f0f0f)) << (64 - 8 * count);

    value = (value * 10 + (value >> 8)) & UINT64_C(0x00ff00ff00ff00ff);
    value = (value * 100 + (value >> 16)) & UINT64_C(0x0000ffff0000ffff);
    return (value * 10000 + (value >> 32)) & UINT32_MAX;
}

/*
 * Appends the digits at `at` to `*value`, which wraps round past SEG_DIGITS_MAX of them, and
 * returns what follows. It reads up to seven bytes beyond that.
 */
static inline const char *
seg_read_digits(const char *at, uint64_t *value)
{
    uint64_t bytes = seg_load_eight(at);

    while (seg_count_digits(bytes) == 8) {
        *value = *value * 100000000 + seg_digits_value(bytes, 8);
        at += 8;
        bytes = seg_load_eight(at);
    }
    /* Most times have a digit or two more. Branching on those lets the processor run ahead. */
    if (!seg_is_digit(at[0]))
        return at;
    if (!seg_is_digit(at[1])) {
        *value = *value * 10 + (uint64_t)(at[0] - '0');
        return at + 1;
    }

    const unsigned count = seg_count_digits(bytes);
    *value = *value * seg_powers_of_ten[count] + seg_digits_value(bytes, count);
    return at + count;
}
