/* Ways to cut a clock's bits into words of one length: at a latch's edges, or at its pauses. */
#pragma once

#include "decoders/chips/shift.h"
#include "src/shift/trace.h"

typedef struct {
    SegTicks glitch; /* shorter pulses are no part of this bus */
    SegTicks period;
    SegTrace edges; /* without those */
    SegTrace rises;
} SegClock;

SegClock seg_clock_from(const SegTrace *raw);
void seg_clock_clear(SegClock *clock);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SegClock, seg_clock_clear)

typedef struct {
    uint32_t bits;
    double share; /* of all clocks, that lie in words of that length */
    SegLatch latch;
    int8_t channel; /* the latch's */
    SegTicks latch_glitch;
    SegTicks pause;
    SegTrace ends; /* when each word ends, whatever its length */
} SegWordCut;

/* An empty GArray of SegWordCut that owns their traces. */
GArray *seg_cuts_new(void);
/* Both append the cuts that they find. `bits` is the length wanted, or 0 for any. */
void seg_cut_by_latch(const SegClock *clock, const SegTrace *latch, int8_t channel, uint32_t bits,
                      GArray *cuts);
void seg_cut_by_pauses(const SegClock *clock, uint32_t bits, GArray *cuts);
