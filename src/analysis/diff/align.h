/* Two lists of frames side by side. */
#pragma once

#include "decoders/decoder.h"

typedef enum { SEG_GOOD, SEG_BAD, SEG_SIDES } SegSide;

/* Polls, probes, other devices' frames and cut ones: they come anywhere, and are no difference. */
#define SEG_KEY_ASIDE 0

/* Equal for frames that say the same. */
uint64_t seg_frame_key(const SegFrameReport *report);

/* 64-bit FNV-1a, a value at a time. */
#define SEG_DIGEST_SEED UINT64_C(0xCBF29CE484222325)

static inline uint64_t
seg_digest(uint64_t sum, uint64_t value)
{
    return (sum ^ value) * UINT64_C(0x100000001B3);
}

typedef enum {
    SEG_RUN_SAME,
    SEG_RUN_DIFFERS,
    SEG_RUN_SPARE, /* one side's further identical refreshes, or frames that are aside */
} SegRunKind;

/* Frames that stand beside each other, row by row. Either count may be 0, unless they are SAME. */
typedef struct {
    SegRunKind kind;
    size_t first[SEG_SIDES];
    size_t count[SEG_SIDES];
} SegAlignedRun;

/* A GArray of SegAlignedRun that covers both lists of keys in order. The time is linear in their
 * length.
 */
GArray *seg_align(const uint64_t *good, size_t good_count, const uint64_t *bad, size_t bad_count);
