#include "src/search/beat.h"

#include <math.h>

#define CLOCK_EDGES_MIN 15U /* one byte */
#define FRAME_EDGES_MAX 1200U
#define SAMPLES 63U
#define BURST_GAP 20 /* in periods */
#define NEAR 4

SegScale
seg_scale_of(const SegTimebase *timebase)
{
    const double tick = seg_tick_ns(timebase);
    const bool unknown = timebase->kind == SEG_TIMES_UNKNOWN;

    return (SegScale){
        .sample = unknown ? 1 : (SegTicks)CLAMP(ceil(timebase->period_ns / tick - 1e-6), 1, 1e15),
        .microsecond = unknown ? 8 : (SegTicks)CLAMP(1000 / tick, 1, 1e15),
        .tick_us = unknown ? 0.125 : tick / 1000,
        .sampled = timebase->kind != SEG_TIMES_EXACT,
    };
}

static SegTicks
period_at(const SegLine *line, uint32_t edge)
{
    return line->times[edge] - line->times[edge - 2];
}

static bool
alike(SegTicks a, SegTicks b, SegTicks parts, const SegScale *scale)
{
    const SegTicks shorter = MIN(a, b);

    return MAX(a, b) - shorter <= MAX(shorter / parts, scale->sample + scale->sample / 8);
}

static bool
ticks_from(const SegLine *line, uint32_t first, const SegScale *scale)
{
    SegTicks shortest = INT64_MAX;
    SegTicks longest = 0;

    for (uint32_t edge = first; edge < line->count; edge += 2) {
        shortest = MIN(shortest, period_at(line, edge));
        longest = MAX(longest, period_at(line, edge));
        if (!alike(shortest, longest, 8, scale))
            return false;
    }
    return true;
}

bool
seg_line_only_ticks(const SegLine *line, const SegScale *scale)
{
    /* PWM whose duty changes keeps its beat on one of its edges only. */
    return line->count >= 8 && (ticks_from(line, 4, scale) || ticks_from(line, 5, scale));
}

double
seg_line_narrow_share(const SegLine *line, const SegScale *scale)
{
    uint32_t narrow[2] = {0};

    for (uint32_t edge = 1; edge < line->count && scale->sampled; edge++)
        narrow[edge & 1] += line->times[edge] - line->times[edge - 1] <= scale->sample * 5 / 4;
    return 2.0 * MAX(narrow[0], narrow[1]) / MAX(line->count, 1);
}

/* From the latest runs of like periods, so that chatter at the start has no say. */
static bool
find_typical(const SegLine *line, const SegScale *scale, uint32_t run_min, SegBeat *beat)
{
    SegTicks samples[3][SAMPLES];
    uint32_t count = 0;
    uint32_t run = 0;

    for (uint32_t edge = line->count - 1; edge >= 4 && count < SAMPLES; edge -= 2) {
        const bool high = seg_line_level_after(line, edge - 1);

        run = alike(period_at(line, edge), period_at(line, edge - 2), 4, scale) ? run + 1 : 0;
        if (run < run_min)
            continue;
        samples[0][count] = period_at(line, edge);
        samples[high ? 1 : 2][count] = line->times[edge] - line->times[edge - 1];
        samples[high ? 2 : 1][count++] = line->times[edge - 1] - line->times[edge - 2];
        run = 0;
    }
    beat->period = seg_ticks_median(samples[0], count);
    beat->high = seg_ticks_median(samples[1], count);
    beat->low = seg_ticks_median(samples[2], count);
    return beat->period > 0;
}

typedef struct {
    uint32_t end;
    uint32_t periods;
    uint32_t on_beat;
    uint32_t in_step;
} Burst;

static Burst
measure_burst(const SegLine *line, uint32_t first, SegTicks period, const SegScale *scale)
{
    Burst burst = {.end = first + 1};

    for (; burst.end < line->count &&
           line->times[burst.end] - line->times[burst.end - 1] <= BURST_GAP * period;
         burst.end++) {
        if (burst.end < first + 2 || (burst.end - first) % 2 == 1)
            continue;

        const SegTicks own = period_at(line, burst.end);
        burst.on_beat += alike(own, period, 3, scale);
        burst.in_step +=
            burst.periods++ > 0 && alike(own, period_at(line, burst.end - 2), 4, scale);
    }
    return burst;
}

/* Another device, or a hasty start-up, may run at another speed. Chatter keeps none. */
static bool
is_proper(const SegLine *line, uint32_t first, const Burst *burst, const SegBeat *beat,
          const SegScale *scale)
{
    const SegTicks mean =
        (line->times[burst->end - 1] - line->times[first]) / MAX(burst->periods, 1);
    const bool from_nothing = !line->first_level && beat->idles_high;
    const bool could_be_ramp = from_nothing && (first == 0 || mean * 8 < beat->period);
    /* A first burst that a long rest follows has to be the more convincing. */
    const bool may_ramp = from_nothing && first == 0 && burst->end < line->count &&
                          line->times[0] > BURST_GAP * beat->period &&
                          burst->in_step * 2 < burst->periods;

    return burst->periods >= 6 && (burst->on_beat * 10 >= burst->periods * (may_ramp ? 7 : 5) ||
                                   (burst->in_step * 10 >= burst->periods * 7 &&
                                    mean >= 6 * scale->sample && !could_be_ramp));
}

/* Returns the index of the first proper burst's first edge, or the line's count. */
static uint32_t
find_first(const SegLine *line, const SegScale *scale, SegBeat *beat)
{
    uint32_t first = 0;
    uint32_t periods = 0;
    uint32_t on_beat = 0;

    while (first < line->count) {
        const Burst burst = measure_burst(line, first, beat->period, scale);
        if (is_proper(line, first, &burst, beat, scale))
            break;
        periods += burst.periods;
        on_beat += burst.on_beat;
        first = burst.end;
    }
    beat->chatters = on_beat * 10 < periods * 7 || periods == 0;
    return first;
}

static bool
rests_high(const SegLine *line, SegTicks period)
{
    int32_t votes = 0;

    for (uint32_t edge = 1; edge < line->count; edge++) {
        if (line->times[edge] - line->times[edge - 1] > BURST_GAP * period)
            votes += seg_line_level(line, edge) ? 1 : -1;
    }
    return votes != 0 ? votes > 0 : seg_line_level(line, line->count);
}

static SegBeat
measure(const SegLine *line, const SegScale *scale)
{
    SegBeat beat = {0};
    uint32_t in_step = 0;
    SegTicks busy = 0;

    if (line->count < CLOCK_EDGES_MIN ||
        !(find_typical(line, scale, 4, &beat) || find_typical(line, scale, 2, &beat)))
        return (SegBeat){0};
    beat.idles_high = rests_high(line, beat.period);

    const uint32_t first = find_first(line, scale, &beat);
    if (first == line->count)
        return (SegBeat){0};
    for (uint32_t edge = first + 4; edge < line->count; edge += 2) {
        in_step += alike(period_at(line, edge), period_at(line, edge - 2), 3, scale);
        busy += MIN(period_at(line, edge), 2 * NEAR * beat.period);
    }
    beat.first = line->times[first];
    beat.in_step = 2.0 * in_step / (line->count - first - 3);
    beat.busy = (double)busy / (double)MAX(line->times[line->count - 1] - beat.first, 1);
    beat.bounce = MIN(MIN(beat.high, beat.low) / 4, 2 * scale->microsecond);
    /* A clock that flips at every sample is in step by the tolerance alone, as noise is. */
    beat.clocks = beat.in_step >= (beat.period <= 6 * scale->sample ? 0.6 : 0.4);
    return beat;
}

static SegBeat
measure_debounced(const SegLine *line, SegTicks width, const SegScale *scale)
{
    const SegBounces bounces = seg_line_bounces(line, width, NULL);

    if (bounces.count == 0 || bounces.count < bounces.spikes)
        return (SegBeat){0};

    g_autofree SegTicks *room = g_new(SegTicks, line->count);
    const SegLine clean = seg_line_debounce(line, width, room);
    const SegBeat beat = measure(&clean, scale);
    return MIN(beat.high, beat.low) >= 3 * width ? beat : (SegBeat){0};
}

/* One long frame keeps its beat too, but it begins somewhere. */
static bool
outlasts_frames(const SegLine *line, const SegBeat *beat)
{
    return line->count > FRAME_EDGES_MAX ||
           (line->count > 40 && line->times[0] * 2 <= beat->period * 3);
}

SegBeat
seg_beat_of(const SegLine *line, const SegScale *scale)
{
    SegBeat beat = measure(line, scale);

    /* Chatter on most edges hides the beat. */
    for (SegTicks width = MAX(scale->microsecond / 16, scale->sample);
         !beat.clocks && width <= MAX(scale->microsecond, 4 * scale->sample); width *= 4)
        beat = measure_debounced(line, width, scale);
    if (!beat.clocks || (outlasts_frames(line, &beat) && seg_line_only_ticks(line, scale)))
        return (SegBeat){0};
    return beat;
}

SegBeat
seg_beat_aliased(const SegLine *line, const SegScale *scale)
{
    SegBeat beat = {.clocks = true, .period = 6 * scale->sample, .first = line->times[0]};
    SegTicks periods[SAMPLES];
    uint32_t count = 0;
    SegTicks busy = 0;

    for (uint32_t edge = line->count - 1; edge >= 2 && count < SAMPLES; edge--)
        periods[count++] = period_at(line, edge);
    beat.period = MAX(beat.period, seg_ticks_median(periods, count));
    for (uint32_t edge = 1; edge < line->count; edge++)
        busy += MIN(line->times[edge] - line->times[edge - 1], NEAR * beat.period);
    beat.busy = (double)busy / (double)MAX(line->times[line->count - 1] - beat.first, 1);
    beat.high = beat.low = beat.period / 2;
    beat.idles_high = rests_high(line, beat.period);
    return beat;
}

SegBeat
seg_beat_uneven(const SegLine *line, const SegScale *scale)
{
    SegTicks periods[SAMPLES];
    const uint32_t count = MIN(MAX(line->count / 2, 1) - 1, SAMPLES);

    if (count < SAMPLES / 4 || seg_line_narrow_share(line, scale) > 0.5 ||
        (line->count > FRAME_EDGES_MAX && seg_line_only_ticks(line, scale)))
        return (SegBeat){0};
    for (uint32_t i = 0; i < count; i++)
        periods[i] = period_at(line, line->count - 1 - 2 * i);

    SegBeat beat = {.clocks = true,
                    .in_step = 1,
                    .period = seg_ticks_median(periods, count),
                    .first = line->times[0],
                    .busy = 1};
    beat.high = beat.low = beat.period / 2;
    beat.idles_high = rests_high(line, beat.period);
    return beat;
}

SegRelation
seg_beat_relate(const SegBeat *beat, const SegLine *clock, const SegLine *other)
{
    const SegLine line = seg_line_after(other, beat->first - NEAR * beat->period);
    SegRelation relation = {0};
    uint32_t passed = 0;
    int phase = -1;

    for (uint32_t edge = 0; edge < line.count; edge++) {
        const SegTicks time = line.times[edge];

        while (passed < clock->count && clock->times[passed] <= time)
            passed++;

        const SegTicks since = passed > 0 ? time - clock->times[passed - 1] : INT64_MAX;
        const SegTicks until = passed < clock->count ? clock->times[passed] - time : INT64_MAX;
        const bool high = seg_line_level(clock, passed);
        /* A line may go on after its clock has died. */
        if (until == INT64_MAX && since > NEAR * beat->period)
            break;
        relation.edges++;
        if (MIN(since, until) > NEAR * beat->period)
            continue;
        relation.inside++;
        relation.in_high += high;
        relation.at_rise += high && since == 0;
        relation.after_rise += high && since <= beat->high / 3;
        if (since > 0) {
            relation.switches += phase == !high;
            phase = high;
        }
    }
    return relation;
}

bool
seg_beat_is_accompanied(const SegBeat *beat, const SegRelation *relation)
{
    const double share = (double)relation->inside / MAX(relation->edges, 1);

    return relation->inside >= 2 && share >= CLAMP(3 * beat->busy, 0.1, 0.5);
}

bool
seg_relation_keeps_phase(const SegRelation *relation)
{
    return relation->switches < 4 || relation->switches * 100 < relation->inside * 38;
}
