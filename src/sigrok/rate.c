#include "src/sigrok/rate.h"

#include <math.h>

#include "src/capture/grid.h"

/* libsigrokdecode looks at every sample, idle or not, some tens of millions in a second. */
#define SAMPLES_QUICK 5e6
#define SAMPLES_PATIENT 1e8
#define SAMPLES_AS_STATED 1e9
#define SAMPLES_MAX 3e9
#define STEP_MAX UINT64_C(1000000000000000000)
/* Decoders of buses without a clock sample in the middle of a bit, and need to find it. */
#define SAMPLES_IN_PULSE 10
/* What a stream starts with says little about what follows. */
#define STREAM_MARGIN 2
#define STREAM_PERIOD_MAX_NS 1000.0

static uint64_t
distance(SegTicks from, SegTicks to)
{
    return (uint64_t)to - (uint64_t)from;
}

static void
keep_shortest(uint64_t *shortest, uint64_t length)
{
    if (*shortest == 0 || length < *shortest)
        *shortest = length;
}

static void
add_change(SegPdSurvey *survey, SegTicks time, uint64_t changed)
{
    survey->grid = seg_common_divisor(distance(survey->first, time), survey->grid);
    if (survey->changes++ > 0)
        keep_shortest(&survey->gap, distance(survey->last_change, time));
    survey->last_change = time;
    for (uint64_t rest = changed; rest != 0; rest &= rest - 1) {
        const int channel = __builtin_ctzll(rest);
        if ((survey->have_changed >> channel) & 1U)
            keep_shortest(&survey->pulse, distance(survey->changed[channel], time));
        survey->changed[channel] = time;
    }
    survey->have_changed |= changed;
}

void
seg_pd_survey_add(SegPdSurvey *survey, const SegBatch *batch)
{
    for (size_t i = 0; i < batch->count; i++) {
        const SegEdge *edge = &batch->edges[i];
        const uint64_t levels = edge->levels & survey->channels;
        if (!survey->started)
            survey->first = edge->time;
        else if (levels != survey->levels)
            add_change(survey, edge->time, levels ^ survey->levels);
        survey->started = true;
        survey->levels = levels;
    }
    survey->until = survey->started ? MAX(batch->until, survey->first) : survey->first;
}

/* 1, 2, 5, 10, 20, ... */
static uint64_t
next_step(uint64_t period)
{
    uint64_t leading = period;

    while (leading >= 10)
        leading /= 10;
    return leading == 2 ? period / 2 * 5 : period * 2;
}

/* The longest period that keeps the edges in order and the pulses in shape. */
static double
safe_period(const SegPdSurvey *survey, const SegTimebase *timebase)
{
    double period = 1e9 / seg_tick_ns(timebase);

    if (survey->gap > 0)
        period = fmin(period, (double)survey->gap);
    if (survey->pulse > 0)
        period = fmin(period, (double)survey->pulse / SAMPLES_IN_PULSE);
    return period;
}

/* The shortest period that is quick wins, or else the longest. */
static uint64_t
better_period(uint64_t best, uint64_t period, double span)
{
    const double quick = span / SAMPLES_QUICK;

    if ((double)best < quick)
        return MAX(best, period);
    return (double)period >= quick ? MIN(best, period) : best;
}

/* A period that divides the grid leaves every edge at its own time, which is worth some waiting. */
static uint64_t
period_from_edges(const SegPdSurvey *survey, double safe, double span)
{
    uint64_t exact = 1;
    uint64_t any = 1;

    for (uint64_t step = 1; step <= STEP_MAX; step = next_step(step)) {
        const bool divides = survey->grid % step == 0;
        if ((double)step <= safe)
            any = better_period(any, step, span);
        if (divides && (double)step <= safe)
            exact = better_period(exact, step, span);
        if (divides && survey->grid > 0 && (double)survey->grid <= safe * (double)step)
            exact = better_period(exact, survey->grid / step, span);
    }
    if (isinf(span))
        return exact * 10 >= any ? exact : any;
    return span / (double)exact <= SAMPLES_PATIENT ? exact : any;
}

static SegPdRate
rate_from_hertz(const SegTimebase *timebase, double hertz)
{
    return (SegPdRate){.hertz = (uint64_t)fmax(1, round(hertz)),
                       .ticks = 1e9 / hertz / seg_tick_ns(timebase)};
}

SegPdRate
seg_pd_rate_choose(const SegPdSurvey *survey, const SegSourceInfo *info, bool complete,
                   double asked)
{
    const SegTimebase *timebase = &info->timebase;
    const double tick_ns = seg_tick_ns(timebase);
    const double span = (double)distance(survey->first, survey->until);

    if (timebase->kind == SEG_TIMES_UNKNOWN)
        return (SegPdRate){.hertz = (uint64_t)asked, .ticks = 1};
    if (asked > 0)
        return rate_from_hertz(timebase, asked);

    SegPdRate stated = {0};
    if (info->samplerate > 0) {
        stated = rate_from_hertz(timebase, info->samplerate);
        if (!complete || span / stated.ticks <= SAMPLES_AS_STATED)
            return stated;
    }

    double safe = safe_period(survey, timebase);
    if (!complete)
        safe = fmin(safe / STREAM_MARGIN, STREAM_PERIOD_MAX_NS / tick_ns);
    const double period = (double)period_from_edges(survey, safe, complete ? span : INFINITY);
    if (period <= stated.ticks)
        return stated;

    SegPdRate rate = rate_from_hertz(timebase, 1e9 / (period * tick_ns));
    rate.ticks = period;
    rate.reduced = stated.hertz > 0;
    return rate;
}

bool
seg_pd_rate_check(const SegPdRate *rate, const SegSourceInfo *info, double ticks, GError **error)
{
    const double samples = ticks / rate->ticks;
    const double ns = ticks * seg_tick_ns(&info->timebase);

    if (samples <= SAMPLES_MAX || rate->hertz == 0)
        return true;
    g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                "this would take too long: sigrok's decoders go through every sample, and %s at "
                "the %s that these edges need is %.0f billion of them. Decode a part with "
                "--duration TIME, or add :samplerate=RATE to the stack to set a lower rate or to "
                "insist on this one",
                seg_label_duration(ns).text, seg_label_rate((double)rate->hertz).text,
                samples / 1e9);
    return false;
}
