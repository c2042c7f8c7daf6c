#include "src/capture/text/clock.h"

#define FS_PER_NS 1000000
#define FINEST_TICK 30000 /* in a nanosecond: this leaves room for captures of 42 hours */

static void
set_range(SegClock *clock)
{
    const double tick_ns = seg_tick_ns(&clock->timebase);
    const int64_t ticks = tick_ns > 1 ? (int64_t)((double)SEG_TIME_MAX / tick_ns) : SEG_TIME_MAX;

    clock->most = ticks / clock->factor;
}

/* Picks a tick that divides both the unit and the sample period, where one is coarse enough. */
static void
refine(SegClock *clock, const SegTimebase *sample, int64_t rounding)
{
    const SegTimebase unit = clock->timebase;

    if (sample->ns_den > FINEST_TICK || sample->ns_num > 1000000000 || unit.ns_num > 1000000000 ||
        sample->period_ns < 2.0 * (double)rounding * seg_tick_ns(&unit))
        return;
    const uint64_t den =
        unit.ns_den / seg_common_divisor(unit.ns_den, sample->ns_den) * sample->ns_den;
    const uint64_t factor = unit.ns_num * (den / unit.ns_den);
    const uint64_t period = sample->ns_num * (den / sample->ns_den);
    if (den > FINEST_TICK || (period % factor == 0 && rounding <= 1))
        return;

    const uint64_t num = seg_common_divisor(factor, period);
    clock->timebase.ns_num = num;
    clock->timebase.ns_den = den;
    clock->factor = (int64_t)(factor / num);
    clock->period = (int64_t)(period / num);
    clock->per_period = 1 / (double)clock->period;
    clock->reach = rounding * clock->factor;
}

SegClock
seg_clock_new(uint64_t unit_fs, int64_t rounding, double samplerate)
{
    const uint64_t divisor = seg_common_divisor(unit_fs, FS_PER_NS);
    SegClock clock = {
        .timebase = {unit_fs / divisor, FS_PER_NS / divisor, SEG_TIMES_ESTIMATED, 0},
        .factor = 1,
    };

    if (samplerate > 0) {
        const SegTimebase sample = seg_timebase_from_rate(samplerate);
        clock.timebase.kind = SEG_TIMES_SAMPLED;
        /* Times written more coarsely than they were sampled are only as good as their unit. */
        clock.timebase.period_ns =
            MAX(sample.period_ns, (double)rounding * seg_tick_ns(&clock.timebase));
        refine(&clock, &sample, rounding);
    }
    set_range(&clock);
    return clock;
}

SegClock
seg_clock_of_samples(double samplerate)
{
    SegClock clock = {.timebase = {1, 1, SEG_TIMES_UNKNOWN, 1}, .factor = 1};

    if (samplerate > 0)
        clock.timebase = seg_timebase_from_rate(samplerate);
    set_range(&clock);
    return clock;
}
