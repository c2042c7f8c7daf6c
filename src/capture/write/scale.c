#include "src/capture/write/scale.h"

#include <math.h>

#include "decoders/units.h"

#define RATE_MAX 1e10
#define COMFORTABLE_BYTES 1e10 /* of samples; packed, about a thousandth of that */
#define ABSURD_BYTES 1e11
#define SAMPLES_PER_INTERVAL 2

static bool
divides(double step, double length)
{
    const double parts = length / step;

    return round(parts) >= 1 && fabs(parts - round(parts)) < 1e-9 * parts && parts < 1e8;
}

/* A length, in nanoseconds, that all times are a multiple of. */
static double
common_length(const SegSurvey *survey, SegTicks also)
{
    const uint64_t divisor = seg_common_divisor(survey->grid.divisor, (uint64_t)ABS(also));

    return (double)MAX(divisor, 1) * seg_tick_ns(&survey->timebase);
}

/* Readers such as PulseView make a sample of every step, so it is no finer than it must be. */
double
seg_scale_timescale(const SegSurvey *survey)
{
    const double tick = seg_tick_ns(&survey->timebase);
    const double period = survey->samplerate > 0 ? 1e9 / survey->samplerate : 0;
    const double length = period > 0 ? tick : common_length(survey, survey->first);
    const double enough = period > 0 ? MIN(pow(10, floor(log10(period / 10))), 1) : 1e-6;

    for (int decade = 9; pow(10, decade) > enough * 1.5; decade--) {
        if (divides(pow(10, decade), length))
            return pow(10, decade);
    }
    return enough;
}

/* The slowest whole rate that has a sample on every point of the grid. */
static double
grid_rate(const SegSurvey *survey)
{
    const double second_ps = 1e12;

    if (survey->grid.rounded)
        return ceil(1e9 / seg_grid_period_ns(&survey->grid) - 1e-3);

    const double length_ps = common_length(survey, survey->first) * 1000;
    if (length_ps < 1e18 && round(length_ps) >= 1 && fabs(length_ps - round(length_ps)) < 1e-3)
        return second_ps /
               (double)seg_common_divisor((uint64_t)round(length_ps), (uint64_t)second_ps);
    return ceil(second_ps / length_ps - 1e-3);
}

/* The nearest of 1, 2, 5, 10, ... downwards. */
static double
round_rate(double hertz)
{
    const double decade = pow(10, floor(log10(MAX(hertz, 1))));

    return decade * (hertz >= 5 * decade ? 5 : hertz >= 2 * decade ? 2 : 1);
}

bool
seg_scale_samplerate(const SegSurvey *survey, uint32_t unitsize, double *hertz, bool *lowered,
                     GError **error)
{
    const double tick_s = seg_tick_ns(&survey->timebase) / 1e9;
    const double seconds = (double)MAX(survey->end - survey->first, 1) * tick_s;
    const double needed = SAMPLES_PER_INTERVAL / ((double)survey->shortest * tick_s);
    const double comfortable = round_rate(MIN(COMFORTABLE_BYTES / unitsize / seconds, RATE_MAX));

    *hertz = MAX(grid_rate(survey), 1);
    const double lowest = MIN(MAX(comfortable, round_rate(2.5 * needed)), RATE_MAX);
    *lowered = lowest < *hertz;
    *hertz = MIN(*hertz, lowest);
    if (*hertz * seconds * unitsize <= ABSURD_BYTES)
        return true;
    g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT,
                "a .sr file spells out every sample, and %s at %s are %.2g of them. Write a .vcd "
                "file instead, or give a lower --samplerate",
                seg_label_duration(seconds * 1e9).text, seg_label_rate(*hertz).text,
                *hertz * seconds);
    return false;
}
