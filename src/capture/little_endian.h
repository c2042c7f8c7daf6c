/* Numbers as binary capture formats and ZIP store them. */
#pragma once

#include <glib.h>
#include <stdint.h>
#include <string.h>

/* `size` is at most eight. */
static inline uint64_t
seg_little_endian(const uint8_t *bytes, size_t size)
{
    uint64_t value = 0;

    memcpy(&value, bytes, size);
    return GUINT64_FROM_LE(value);
}

static inline double
seg_little_endian_double(const uint8_t *bytes)
{
    const uint64_t bits = seg_little_endian(bytes, sizeof bits);
    double value;

    memcpy(&value, &bits, sizeof value);
    return value;
}
