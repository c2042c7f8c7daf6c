#include "decoders/edges.h"

#include <math.h>

__extension__ typedef __int128 Wide;

uint64_t
seg_common_divisor(uint64_t a, uint64_t b)
{
    while (b != 0) {
        const uint64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

SegTimebase
seg_timebase_from_rate(double hertz)
{
    /* Fractional rates are kept to a microhertz, where that fits. */
    const uint64_t scale = hertz < 1e12 && hertz != floor(hertz) ? 1000000 : 1;
    const uint64_t num = UINT64_C(1000000000) * scale;
    const uint64_t den = (uint64_t)CLAMP(round(hertz * (double)scale), 1.0, 1e18);
    const uint64_t divisor = seg_common_divisor(num, den);

    return (SegTimebase){
        .ns_num = num / divisor,
        .ns_den = den / divisor,
        .kind = SEG_TIMES_SAMPLED,
        .period_ns = (double)num / (double)den,
    };
}

static int64_t
rescale(int64_t value, uint64_t times, uint64_t over)
{
    const Wide product = (Wide)value * times;
    const Wide half = over / 2;
    const Wide result = (product < 0 ? product - half : product + half) / over;

    return (int64_t)CLAMP(result, INT64_MIN, INT64_MAX);
}

int64_t
seg_ticks_to_ns(const SegTimebase *timebase, SegTicks ticks)
{
    return rescale(ticks, timebase->ns_num, timebase->ns_den);
}

SegTicks
seg_ns_to_ticks(const SegTimebase *timebase, int64_t ns)
{
    return rescale(ns, timebase->ns_den, timebase->ns_num);
}

double
seg_tick_ns(const SegTimebase *timebase)
{
    return (double)timebase->ns_num / (double)timebase->ns_den;
}

int
seg_compare_doubles(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}
