/*
 * From a file's unit of time to ticks. Text formats round the times of samples, as in 41.7 ns at
 * 24 MHz. Where the rate is stated, such a time is put back on its sample, so that a capture
 * measures the same in every format.
 */
#pragma once

#include "src/capture/text/changes.h"

typedef struct {
    SegTimebase timebase;
    int64_t most;   /* the largest time, in units */
    int64_t factor; /* ticks in a unit */
    int64_t period; /* ticks in a sample; 0 if times stay as they are */
    double per_period;
    int64_t reach; /* how many ticks rounding may have moved a time */
} SegClock;

/* `rounding` is in units. `samplerate` may be 0. */
SegClock seg_clock_new(uint64_t unit_fs, int64_t rounding, double samplerate);

/* For times that count samples. `samplerate` may be 0. */
SegClock seg_clock_of_samples(double samplerate);

/* `units` must be in range. */
static inline SegTicks
seg_clock_ticks(const SegClock *clock, int64_t units)
{
    const SegTicks ticks = units * clock->factor;

    if (clock->period == 0)
        return ticks;
    const double samples = (double)ticks * clock->per_period;
    const SegTicks sample = (int64_t)(samples + (ticks < 0 ? -0.5 : 0.5)) * clock->period;
    return ABS(sample - ticks) < clock->reach ? sample : ticks;
}
