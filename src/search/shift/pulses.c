#include "src/search/shift/pulses.h"

#include <stdlib.h>

#include "decoders/bus/timing.h"

#define PULSES_SAMPLED 255

SegLine
seg_line_filtered(const SegLine *line, SegTicks shortest)
{
    SegTicks *times = g_new(SegTicks, line->count + 1);
    uint32_t count = 0;

    for (uint32_t i = 0; i < line->count; i++) {
        if (count > 0 && line->times[i] - times[count - 1] < shortest)
            count--;
        else
            times[count++] = line->times[i];
    }
    return (SegLine){times, count, line->first_level};
}

SegLine
seg_line_edges_to(const SegLine *line, bool level)
{
    SegTicks *times = g_new(SegTicks, line->count / 2 + 1);
    uint32_t count = 0;

    for (uint32_t i = line->first_level == level; i < line->count; i += 2)
        times[count++] = line->times[i];
    return (SegLine){times, count, false};
}

void
seg_line_clear(SegLine *line)
{
    g_free((void *)line->times);
    *line = (SegLine){0};
}

/* Fills in PULSES_SAMPLED lengths at most, sorted, and returns how many. */
static size_t
sample_pulses(const SegLine *line, bool level, double *lengths)
{
    const size_t first = line->first_level == level;
    const size_t pulses = line->count > first ? (line->count - first) / 2 : 0;
    const size_t taken = MIN(pulses, PULSES_SAMPLED);

    for (size_t i = 0; i < taken; i++) {
        /* Runs of neighbours, since an even step could hit the same bit of every word. */
        const size_t pulse = MIN(i / 15 * 15 * pulses / taken + i % 15, pulses - 1);
        lengths[i] =
            (double)seg_span(line->times[first + 2 * pulse], line->times[first + 2 * pulse + 1]);
    }
    qsort(lengths, taken, sizeof lengths[0], seg_compare_doubles);
    return taken;
}

SegTicks
seg_line_usual_pulse(const SegLine *line, bool level)
{
    double lengths[PULSES_SAMPLED];
    const size_t count = sample_pulses(line, level, lengths);

    return count > 0 ? (SegTicks)lengths[count / 2] : 0;
}

bool
seg_line_is_regular(const SegLine *line)
{
    double lengths[PULSES_SAMPLED];

    for (int level = 0; level <= 1; level++) {
        const size_t count = sample_pulses(line, level, lengths);
        if (count > 0 && lengths[count * 5 / 6] <= 1.8 * lengths[count / 6] + 1)
            return true;
    }
    return false;
}
