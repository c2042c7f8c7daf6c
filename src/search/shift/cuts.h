/* Ways to cut a clock's bits into words of one length: at a latch's edges, or at its pauses. */
#pragma once

#include "decoders/chips/shift.h"
#include "src/search/shift/pulses.h"

typedef struct {
    SegTicks glitch; /* shorter pulses are no part of this bus */
    SegTicks period;
    SegLine edges; /* without those */
    SegLine rises;
} SegShiftClock;

SegShiftClock seg_shift_clock_from(const SegLine *raw);
void seg_shift_clock_clear(SegShiftClock *clock);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SegShiftClock, seg_shift_clock_clear)

typedef struct {
    uint32_t bits;
    double share; /* of all clocks, that lie in words of that length */
    SegLatch latch;
    int8_t channel; /* the latch's */
    SegTicks latch_glitch;
    SegTicks pause;
    SegLine ends; /* when each word ends, whatever its length */
} SegWordCut;

/* An empty GArray of SegWordCut that owns their lines. */
GArray *seg_cuts_new(void);
/* Both append the cuts that they find. `bits` is the length wanted, or 0 for any. */
void seg_cut_by_latch(const SegShiftClock *clock, const SegLine *latch, int8_t channel,
                      uint32_t bits, GArray *cuts);
void seg_cut_by_pauses(const SegShiftClock *clock, uint32_t bits, GArray *cuts);
