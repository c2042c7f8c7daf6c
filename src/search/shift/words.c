#include "src/search/shift/words.h"

#include <string.h>

#include "decoders/bus/timing.h"

#define BITS_READ_MAX (1U << 18)
#define CHANGES_SAMPLED 2048

/* Data moves in the phase before the edge that takes it. */
static bool
takes_data_at_fall(const SegShiftClock *clock, const SegLine *data)
{
    const size_t taken = MIN(data->count, CHANGES_SAMPLED / 8);
    size_t while_high = 0;

    for (size_t i = 0; i < taken; i++)
        while_high += seg_line_level(
            &clock->edges,
            seg_line_count_until(&clock->edges, data->times[i * data->count / taken]));
    return while_high * 10 > taken * 8;
}

static void
add_word(SegWords *words, const SegTicks *clocks, const SegLine *data, SegTicks end)
{
    uint64_t *parts = &words->parts[words->count * words->stride];
    size_t changes = seg_line_count_until(data, clocks[0]);

    for (uint32_t i = 0; i < words->bits; i++) {
        const uint32_t bit = words->bits - 1 - i;
        while (changes < data->count && data->times[changes] <= clocks[i])
            changes++;
        parts[bit / 64] |= (uint64_t)seg_line_level(data, changes) << (bit % 64);
    }
    words->times[words->count++] = end;
}

SegWords
seg_words_read(const SegShiftClock *clock, const SegWordCut *cut, const SegLine *data)
{
    const size_t most = MIN(cut->ends.count, BITS_READ_MAX / cut->bits);
    SegWords words = {.bits = cut->bits,
                      .latched = cut->latch != SEG_LATCH_NONE,
                      .clock_falls = takes_data_at_fall(clock, data),
                      .stride = (cut->bits + 63) / 64};
    g_auto(SegLine) falls =
        words.clock_falls ? seg_line_edges_to(&clock->edges, false) : (SegLine){0};
    const SegLine *clocks = words.clock_falls ? &falls : &clock->rises;
    size_t ends = 0;

    words.parts = g_new0(uint64_t, most * words.stride + 1);
    words.times = g_new(SegTicks, most + 1);
    for (size_t first = 0, next = 0; ends < cut->ends.count && words.count < most;
         first = next, ends++) {
        while (next < clocks->count && clocks->times[next] <= cut->ends.times[ends])
            next++;
        if (next - first == cut->bits)
            add_word(&words, &clocks->times[first], data, cut->ends.times[ends]);
        else
            words.strays += next > first && first > 0;
    }
    words.scale = (double)cut->ends.count / (double)MAX(ends, 1);
    return words;
}

void
seg_words_clear(SegWords *words)
{
    g_clear_pointer(&words->parts, g_free);
    g_clear_pointer(&words->times, g_free);
}

double
seg_words_repeat_share(const SegWords *words, size_t lag)
{
    size_t same = 0;

    for (size_t i = lag; i < words->count; i++)
        same += memcmp(&words->parts[i * words->stride], &words->parts[(i - lag) * words->stride],
                       words->stride * sizeof(uint64_t)) == 0;
    return words->count > lag ? (double)same / (double)(words->count - lag) : 0;
}

bool
seg_follows_clock(const SegShiftClock *clock, const SegLine *data)
{
    const SegLine *edges = &clock->edges;
    const size_t taken = MIN(data->count, CHANGES_SAMPLED / 8);
    size_t near = 0;

    for (size_t i = 0; i < taken; i++) {
        const SegTicks time = data->times[i * data->count / taken];
        const size_t next = seg_line_count_until(edges, time - 1);
        near += next < edges->count && seg_span(time, edges->times[next]) <= 4 * clock->period;
    }
    return near * 3 > taken && data->count <= edges->count;
}

bool
seg_words_are_flat(const SegWords *words)
{
    for (size_t i = 0; i < words->count; i++) {
        uint32_t ones = 0;
        for (size_t part = 0; part < words->stride; part++)
            ones += (uint32_t)__builtin_popcountll(words->parts[i * words->stride + part]);
        if (ones > 1 && ones + 1 < words->bits)
            return false;
    }
    return true;
}

/* Bytes with or without a ninth clock, perhaps miscounted, and a clock to get ready for STOP. */
static bool
is_frame_length(size_t clocks)
{
    for (size_t per_byte = 7; per_byte <= 10; per_byte++) {
        if (clocks > per_byte && clocks % per_byte == 1)
            return true;
    }
    return false;
}

bool
seg_is_two_wire(const SegShiftClock *clock, const SegLine *data)
{
    size_t framed = 0; /* clocks */
    size_t start = SIZE_MAX;
    size_t rises = 0;

    for (size_t i = 0; i < MIN(data->count, CHANGES_SAMPLED); i++) {
        const size_t rank = seg_line_count_until(&clock->edges, data->times[i]);
        rises = seg_line_count_until(&clock->rises, data->times[i]);
        if (!seg_line_level(&clock->edges, rank) ||
            (rank > 0 && clock->edges.times[rank - 1] == data->times[i]))
            continue;
        if (start != SIZE_MAX && is_frame_length(rises - start))
            framed += rises - start;
        start = seg_line_level(data, i + 1) ? SIZE_MAX : rises;
    }
    return framed * 2 > rises;
}
