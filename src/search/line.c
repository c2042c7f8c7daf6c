#include "src/search/line.h"

#include <stdlib.h>

uint32_t
seg_line_count_until(const SegLine *line, SegTicks time)
{
    uint32_t low = 0;
    uint32_t high = line->count;

    while (low < high) {
        const uint32_t middle = low + (high - low) / 2;
        if (line->times[middle] <= time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

SegLine
seg_line_after(const SegLine *line, SegTicks time)
{
    const uint32_t passed = seg_line_count_until(line, time);

    if (passed == 0)
        return *line;
    return (SegLine){line->times + passed, line->count - passed, seg_line_level(line, passed)};
}

static uint32_t
cluster_end(const SegLine *line, uint32_t first, SegTicks width)
{
    uint32_t end = first + 1;

    while (end < line->count && line->times[end] - line->times[end - 1] <= width)
        end++;
    return end;
}

SegBounces
seg_line_bounces(const SegLine *line, SegTicks width, const SegLine *gate)
{
    SegBounces bounces = {0};

    for (uint32_t first = 0, end = 0; first < line->count && width > 0; first = end) {
        while (first + 1 < line->count && line->times[first + 1] - line->times[first] > width)
            first++;
        end = cluster_end(line, first, width);
        if (end - first == 1 ||
            (gate != NULL && !seg_line_level(gate, seg_line_count_until(gate, line->times[first]))))
            continue;
        if ((end - first) % 2 == 0) {
            bounces.spikes++;
            continue;
        }
        if (bounces.count++ == 0)
            bounces.first = line->times[first];
        for (uint32_t i = first + 1; i < end; i++)
            bounces.widest = MAX(bounces.widest, line->times[i] - line->times[i - 1]);
    }
    return bounces;
}

SegLine
seg_line_debounce(const SegLine *line, SegTicks width, SegTicks *room)
{
    uint32_t kept = 0;

    for (uint32_t first = 0, end = 0; first < line->count; first = end) {
        end = cluster_end(line, first, width);
        room[kept++] = line->times[first];
        if ((end - first) % 2 == 0)
            room[kept++] = line->times[end - 1];
    }
    return (SegLine){room, kept, line->first_level};
}

GArray *
seg_lines_merge(const SegLine *lines, uint32_t count, SegTicks start, uint32_t most)
{
    struct {
        const SegTicks *next, *end;
        uint64_t mask;
    } moving[SEG_CHANNEL_MAX];
    SegEdge edge = {start, 0};
    uint32_t left = 0;
    uint32_t total = 1;
    uint32_t filled = 0;

    for (uint32_t i = 0; i < count; i++) {
        total += lines[i].count;
        edge.levels |= (uint64_t)lines[i].first_level << i;
        moving[left].next = lines[i].times;
        moving[left].end = lines[i].times + lines[i].count;
        moving[left].mask = UINT64_C(1) << i;
        left += lines[i].count > 0;
    }
    total = MIN(total, most);

    GArray *merged = g_array_sized_new(FALSE, FALSE, sizeof(SegEdge), total);
    g_array_set_size(merged, total);
    while (filled < total && edge.time != INT64_MAX) {
        g_array_index(merged, SegEdge, filled++) = edge;
        edge.time = INT64_MAX;
        for (uint32_t i = 0; i < left; i++)
            edge.time = MIN(edge.time, *moving[i].next);
        for (uint32_t i = left; i-- > 0;) {
            if (*moving[i].next != edge.time)
                continue;
            edge.levels ^= moving[i].mask;
            if (++moving[i].next == moving[i].end)
                moving[i] = moving[--left];
        }
    }
    return g_array_set_size(merged, filled);
}

static int
compare_ticks(const void *a, const void *b)
{
    return (*(const SegTicks *)a > *(const SegTicks *)b) -
           (*(const SegTicks *)a < *(const SegTicks *)b);
}

SegTicks
seg_ticks_median(SegTicks *values, uint32_t count)
{
    if (count == 0)
        return 0;
    qsort(values, count, sizeof *values, compare_ticks);
    return values[count / 2];
}
