#include "src/shift/trace.h"

#include <stdlib.h>

#include "decoders/bus/timing.h"

#define PULSES_SAMPLED 255

void
seg_traces_read(const SegEdge *edges, size_t count, uint64_t channels,
                SegTrace traces[SEG_CHANNEL_MAX])
{
    size_t room[SEG_CHANNEL_MAX] = {0};

    for (uint32_t channel = 0; channel < SEG_CHANNEL_MAX; channel++)
        traces[channel] =
            (SegTrace){.first_level = count > 0 && ((edges[0].levels >> channel) & 1)};
    for (size_t i = 1; i < count; i++) {
        for (uint64_t rest = (edges[i].levels ^ edges[i - 1].levels) & channels; rest != 0;
             rest &= rest - 1) {
            const int channel = __builtin_ctzll(rest);
            SegTrace *trace = &traces[channel];
            if (trace->count == room[channel]) {
                room[channel] = MAX(2 * room[channel], 256);
                trace->times = g_renew(SegTicks, trace->times, room[channel]);
            }
            trace->times[trace->count++] = edges[i].time;
        }
    }
}

SegTrace
seg_trace_filtered(const SegTrace *trace, SegTicks shortest)
{
    SegTrace result = {g_new(SegTicks, trace->count + 1), 0, trace->first_level};

    for (size_t i = 0; i < trace->count; i++) {
        if (result.count > 0 &&
            seg_span(result.times[result.count - 1], trace->times[i]) < shortest)
            result.count--;
        else
            result.times[result.count++] = trace->times[i];
    }
    return result;
}

SegTrace
seg_trace_edges_to(const SegTrace *trace, bool level)
{
    SegTrace result = {g_new(SegTicks, trace->count / 2 + 1), 0, false};

    for (size_t i = trace->first_level == level; i < trace->count; i += 2)
        result.times[result.count++] = trace->times[i];
    return result;
}

void
seg_trace_clear(SegTrace *trace)
{
    g_clear_pointer(&trace->times, g_free);
    trace->count = 0;
}

size_t
seg_trace_rank(const SegTrace *trace, SegTicks time)
{
    size_t low = 0;

    for (size_t high = trace->count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (trace->times[middle] <= time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Fills in PULSES_SAMPLED lengths at most, sorted, and returns how many. */
static size_t
sample_pulses(const SegTrace *trace, bool level, double *lengths)
{
    const size_t first = trace->first_level == level;
    const size_t pulses = trace->count > first ? (trace->count - first) / 2 : 0;
    const size_t taken = MIN(pulses, PULSES_SAMPLED);

    for (size_t i = 0; i < taken; i++) {
        /* Runs of neighbours, since an even step could hit the same bit of every word. */
        const size_t pulse = MIN(i / 15 * 15 * pulses / taken + i % 15, pulses - 1);
        lengths[i] =
            (double)seg_span(trace->times[first + 2 * pulse], trace->times[first + 2 * pulse + 1]);
    }
    qsort(lengths, taken, sizeof lengths[0], seg_compare_doubles);
    return taken;
}

SegTicks
seg_trace_usual_pulse(const SegTrace *trace, bool level)
{
    double lengths[PULSES_SAMPLED];
    const size_t count = sample_pulses(trace, level, lengths);

    return count > 0 ? (SegTicks)lengths[count / 2] : 0;
}

bool
seg_trace_is_regular(const SegTrace *trace)
{
    double lengths[PULSES_SAMPLED];

    for (int level = 0; level <= 1; level++) {
        const size_t count = sample_pulses(trace, level, lengths);
        if (count > 0 && lengths[count * 5 / 6] <= 1.8 * lengths[count / 6] + 1)
            return true;
    }
    return false;
}
