#include "decoders/bus/timing.h"

#include <math.h>
#include <string.h>

/* Absorbs floating-point error where a time lies exactly one period from its limit. */
#define EPSILON_NS 1e-6

#define HISTOGRAMS_SIZE (sizeof(uint32_t) * SEG_HISTOGRAM_BUCKETS * SEG_LIMIT_COUNT)

static bool
is_maximum(SegLimitKind kind)
{
    return kind == SEG_LIMIT_RISE || kind == SEG_LIMIT_FALL;
}

static bool
is_judged(const SegTiming *timing, SegLimitKind kind)
{
    return timing->limits[kind].basis == SEG_LIMIT_STATED &&
           timing->timebase.kind != SEG_TIMES_UNKNOWN;
}

void
seg_timing_init(SegTiming *timing, const SegDecoderConfig *config)
{
    memset(timing, 0, sizeof *timing);
    timing->limits = config->chip->limits;
    timing->timebase = config->timebase;
    timing->tick_ns = seg_tick_ns(&config->timebase);
    timing->mode = SEG_TIMING_IGNORE;
    if (config->histograms)
        timing->histograms = g_malloc0(HISTOGRAMS_SIZE);
    for (size_t kind = 0; kind < SEG_LIMIT_COUNT; kind++) {
        const bool wanted = timing->limits[kind].basis != SEG_LIMIT_ABSENT &&
                            config->timebase.kind != SEG_TIMES_UNKNOWN;
        timing->watch[kind] = wanted ? INT64_MAX : 0;
    }
}

void
seg_timing_clear(SegTiming *timing)
{
    g_free(timing->histograms);
    timing->histograms = NULL;
}

/* A file that rounds its sample times is off by up to a tick; this undoes that. */
static double
snapped(const SegTiming *timing, double ns)
{
    const double period = timing->timebase.period_ns;
    const double tick = timing->tick_ns;

    if (period < 4 * tick)
        return ns;
    const double whole = round(ns / period) * period;
    return fabs(whole - ns) < tick ? whole : ns;
}

static SegVerdict
judge(const SegTiming *timing, SegLimitKind kind, double ns, double share)
{
    const double limit = timing->limits[kind].ns;
    const double doubt = timing->timebase.period_ns * share;
    const double margin =
        is_maximum(kind) ? limit - ns : snapped(timing, ns / share) * share - limit;

    if (limit == 0 || margin >= doubt - EPSILON_NS)
        return SEG_VERDICT_PASS;
    return margin <= EPSILON_NS - doubt ? SEG_VERDICT_VIOLATION : SEG_VERDICT_UNRESOLVED;
}

bool
seg_timing_is_violation(const SegTiming *timing, SegLimitKind kind, SegTicks length)
{
    const double ns = (double)length * timing->tick_ns;

    return is_judged(timing, kind) && ns < timing->limits[kind].ns &&
           judge(timing, kind, ns, 1) == SEG_VERDICT_VIOLATION;
}

static void
count_violations(SegLimitStats *stats, uint64_t count, SegTicks first)
{
    if (stats->violations == 0 || first < stats->first_violation)
        stats->first_violation = first;
    stats->violations += count;
}

void
seg_timing_set_period(SegTiming *timing, double period_ns)
{
    if (period_ns == timing->timebase.period_ns)
        return;
    timing->timebase.period_ns = period_ns;
    for (size_t kind = 0; kind < SEG_LIMIT_COUNT; kind++) {
        SegLimitStats *stats = &timing->stats[kind];
        for (size_t i = 0; i < SEG_DOUBTS_MAX; i++) {
            SegDoubt *doubt = &stats->doubts[i];
            if (doubt->count > 0 && judge(timing, (SegLimitKind)kind, doubt->ns, doubt->share) ==
                                        SEG_VERDICT_VIOLATION) {
                count_violations(stats, doubt->count, doubt->first);
                doubt->count = 0;
            }
        }
    }
}

/* Few distinct times fit between a limit and one period below it; any more join the nearest. */
static void
keep_doubt(SegLimitStats *stats, double ns, double share, SegTicks start)
{
    SegDoubt *vacant = NULL;
    SegDoubt *nearest = NULL;

    for (size_t i = 0; i < SEG_DOUBTS_MAX; i++) {
        SegDoubt *doubt = &stats->doubts[i];
        if (doubt->count == 0)
            vacant = doubt;
        else if (nearest == NULL || fabs(doubt->ns - ns) < fabs(nearest->ns - ns))
            nearest = doubt;
    }
    if (nearest != NULL && (nearest->ns == ns || vacant == NULL)) {
        nearest->ns = MIN(nearest->ns, ns);
        nearest->count++;
    } else if (vacant != NULL) {
        *vacant = (SegDoubt){.ns = ns, .share = share, .count = 1, .first = start};
    }
}

/* Four to the octave. This runs for every edge, where log2() would take most of the time. */
static size_t
bucket_of(double ns)
{
    const double fourth_power = ns * ns * ns * ns;
    uint64_t bits = 0;

    memcpy(&bits, &fourth_power, sizeof bits);
    return (size_t)CLAMP((int)(bits >> 52) - 1023, 0, SEG_HISTOGRAM_BUCKETS - 1);
}

static void
record(SegTiming *timing, const SegInterval *interval, double ns, double share)
{
    const SegLimitKind kind = interval->kind;
    SegLimitStats *stats = &timing->stats[kind];

    if (timing->histograms != NULL)
        timing->histograms[kind][bucket_of(ns)]++;
    if (!stats->measured || (is_maximum(kind) ? ns > stats->worst_ns : ns < stats->worst_ns)) {
        stats->measured = true;
        stats->worst_ns = ns;
        stats->worst_share = share;
        stats->worst_start = interval->start;
        stats->worst_end = interval->end;
    }
    if (!is_judged(timing, kind) || (!is_maximum(kind) && ns >= timing->limits[kind].ns))
        return;

    const SegVerdict verdict = judge(timing, kind, ns, share);
    if (verdict == SEG_VERDICT_VIOLATION) {
        const SegEvent event = {
            .rule = seg_limit_rule(kind),
            .severity = SEG_SEVERITY_ERROR,
            .start = interval->start,
            .end = interval->end,
            .value = (int32_t)kind,
            .measured_ns = ns,
        };
        count_violations(stats, 1, interval->start);
        timing->violated(timing->user, &event);
    } else if (verdict == SEG_VERDICT_UNRESOLVED && timing->timebase.kind == SEG_TIMES_ESTIMATED) {
        keep_doubt(stats, ns, share, interval->start);
    }
}

void
seg_timing_record(SegTiming *timing, SegLimitKind kind, SegTicks start, SegTicks end)
{
    const SegTicks length = seg_span(start, end);

    if (length >= timing->watch[kind])
        return;

    const double tick = timing->tick_ns;
    record(timing, &(SegInterval){start, end, kind}, (double)length * tick, 1);
    if (timing->histograms == NULL) {
        const double limit = is_judged(timing, kind) ? ceil(timing->limits[kind].ns / tick) : 0;
        timing->watch[kind] = MIN(timing->watch[kind], MAX(length, (SegTicks)MIN(limit, 1e18)));
    }
}

void
seg_timing_record_mean(SegTiming *timing, SegTicks start, SegTicks end, uint32_t periods)
{
    const double ns = (double)seg_span(start, end) * timing->tick_ns;

    if (timing->watch[SEG_LIMIT_MEAN_PERIOD] != 0)
        record(timing, &(SegInterval){start, end, SEG_LIMIT_MEAN_PERIOD}, ns / periods,
               1.0 / periods);
}

void
seg_timing_record_slope(SegTiming *timing, SegLimitKind kind, SegTicks time, double ns)
{
    if (timing->watch[kind] != 0)
        record(timing, &(SegInterval){time, time, kind}, ns, 1);
}

void
seg_timing_consider(SegTiming *timing, SegLimitKind kind, SegTicks start, SegTicks end)
{
    if (timing->mode == SEG_TIMING_JUDGE)
        seg_timing_record(timing, kind, start, end);
    else if (timing->mode == SEG_TIMING_HOLD_BACK && timing->held_count < SEG_HELD_MAX)
        timing->held[timing->held_count++] = (SegInterval){start, end, kind};
}

void
seg_timing_set_mode(SegTiming *timing, SegTimingMode mode)
{
    for (uint32_t i = 0; mode == SEG_TIMING_JUDGE && i < timing->held_count; i++) {
        const SegInterval *held = &timing->held[i];
        seg_timing_record(timing, held->kind, held->start, held->end);
    }
    timing->held_count = 0;
    timing->mode = mode;
}

/* A time on the limit itself can never be settled, so the advice stops at 5 % of the limit. */
static double
settling_rate(const SegTiming *timing, const SegLimitResult *result, double share)
{
    const double margin = MAX(fabs(result->worst_ns - result->limit.ns), result->limit.ns / 20.0);
    const double rate = 1e9 / MIN(margin / share, timing->timebase.period_ns / 2);
    const double step = pow(10, floor(log10(rate)) - 1);

    return ceil(rate / step - 1e-9) * step;
}

void
seg_timing_result(const SegTiming *timing, SegLimitKind kind, SegLimitResult *result)
{
    const SegLimitStats *stats = &timing->stats[kind];

    *result = (SegLimitResult){
        .kind = kind,
        .limit = timing->limits[kind],
        .measured = stats->measured,
        .worst_ns = stats->worst_ns,
        .worst_start = stats->worst_start,
        .worst_end = stats->worst_end,
        .violations = stats->violations,
        .first_violation = stats->first_violation,
    };
    if (timing->histograms != NULL)
        memcpy(result->histogram, timing->histograms[kind], sizeof result->histogram);

    if (!is_judged(timing, kind))
        result->verdict = SEG_VERDICT_NOT_CHECKED;
    else if (!stats->measured)
        result->verdict = SEG_VERDICT_NOT_SEEN;
    else if (stats->violations > 0)
        result->verdict = SEG_VERDICT_VIOLATION;
    else
        result->verdict = judge(timing, kind, stats->worst_ns, stats->worst_share);

    if (result->verdict == SEG_VERDICT_UNRESOLVED)
        result->settling_rate = settling_rate(timing, result, stats->worst_share);
}
