/* The innermost steps of inflate.c: taking bits, and copying a match. */
#pragma once

#include <glib.h>
#include <string.h>

#include "src/capture/zip/huffman.h"

#define INLINE static inline __attribute__((always_inline))

#define COPY_STEP 64 /* a copy may write this much too far */

typedef struct {
    const uint8_t *next;
    uint64_t buffer;
    uint32_t count;
} Bits;

/* Leaves at least 56 bits, which is enough for a match. */
INLINE void
top_up(Bits *bits)
{
    uint64_t word = 0;

    memcpy(&word, bits->next, sizeof word);
    bits->buffer |= GUINT64_FROM_LE(word) << bits->count;
    bits->next += (63 - bits->count) / 8;
    bits->count |= 56;
}

INLINE uint32_t
take(Bits *bits, uint32_t count)
{
    const uint32_t value = (uint32_t)(bits->buffer & ((UINT64_C(1) << count) - 1));

    bits->buffer >>= count;
    bits->count -= count;
    return value;
}

INLINE SegCode
take_code(const SegHuffman *huffman, Bits *bits)
{
    const SegCode code = seg_huffman_decode(huffman, bits->buffer);

    take(bits, code.bits);
    return code;
}

typedef uint8_t Vector __attribute__((vector_size(32), aligned(1), may_alias));

INLINE void
copy_match(uint8_t *out, size_t distance, size_t length)
{
    const uint8_t *const end = out + length;
    Vector pattern = *(const Vector *)(out - distance);

    if (G_LIKELY(distance >= sizeof(Vector))) {
        *(Vector *)out = pattern;
        for (out += sizeof(Vector); out < end; out += COPY_STEP) {
            ((Vector *)out)[0] = ((const Vector *)(out - distance))[0];
            ((Vector *)out)[1] = ((const Vector *)(out - distance))[1];
        }
        return;
    }
    if (distance == 1) {
        pattern = (Vector){0} + out[-1];
        distance = sizeof(Vector);
    }
    /* Reading back what was just written stalls, so a short pattern is stored over and over. */
    if (distance < sizeof(Vector) / 4 && length > sizeof(Vector)) {
        const uint8_t *const start = out;
        for (; out + distance <= start + sizeof(Vector); out += distance)
            *(Vector *)out = pattern;
        pattern = *(const Vector *)start;
        distance = (size_t)(out - start);
    }
    for (; out < end; out += 2 * distance) {
        *(Vector *)out = pattern;
        *(Vector *)(out + distance) = pattern;
    }
}
