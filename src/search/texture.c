#include "src/search/texture.h"

#include <math.h>

#define EDGES_STUDIED 2048U
#define BURSTS_MAX 256U
#define SIZES 12

static SegTicks
width_before(const SegLine *line, uint32_t edge)
{
    return line->times[edge] - line->times[edge - 1];
}

/* The widths of the latest pulses in rising order. Returns how many. */
static uint32_t
sort_widths(const SegLine *line, SegTicks widths[EDGES_STUDIED])
{
    uint32_t count = 0;

    for (uint32_t edge = line->count; edge-- > 1 && count < EDGES_STUDIED;)
        widths[count++] = width_before(line, edge);
    (void)seg_ticks_median(widths, count);
    return count;
}

/* A gap longer than this separates bursts; 0 where there are not several. */
static SegTicks
burst_gap(const SegLine *line)
{
    SegTicks widths[EDGES_STUDIED];
    SegTicks longest[3] = {0};
    const uint32_t count = sort_widths(line, widths);

    for (uint32_t edge = 1; edge < line->count; edge++) {
        SegTicks width = width_before(line, edge);
        for (size_t i = 0; i < G_N_ELEMENTS(longest); i++) {
            const SegTicks displaced = MIN(longest[i], width);
            longest[i] = MAX(longest[i], width);
            width = displaced;
        }
    }
    return count >= 8 && longest[2] / 16 > widths[count / 4] ? longest[2] / 2 : 0;
}

bool
seg_line_has_rhythm(const SegLine *line)
{
    const SegTicks gap = burst_gap(line);
    SegTicks intervals[BURSTS_MAX];
    uint32_t count = 0;
    uint32_t steady = 0;

    for (uint32_t edge = 1, first = 0; gap > 0 && edge < line->count && count < BURSTS_MAX;
         edge++) {
        if (width_before(line, edge) > gap) {
            intervals[count++] = line->times[edge] - line->times[first];
            first = edge;
        }
    }

    const SegTicks usual = seg_ticks_median(intervals, count);
    for (uint32_t i = 0; i < count; i++)
        steady += ABS(intervals[i] - usual) <= usual / 5;
    return steady >= 2 && steady * 2 > count;
}

static bool
frames_as_uart(const SegLine *line, double bit, uint32_t bits)
{
    uint32_t good = 0;
    uint32_t frames = 0;

    for (uint32_t edge = line->first_level ? 0 : 1; edge < line->count;
         edge += edge % 2 == line->first_level) {
        const double start = (double)line->times[edge];
        bool on_grid = true;

        for (edge++; edge < line->count && (double)line->times[edge] < start + (bits + 0.5) * bit;
             edge++) {
            const double place = ((double)line->times[edge] - start) / bit;
            on_grid = on_grid && fabs(place - round(place)) < 0.35;
        }
        frames++;
        good += on_grid && seg_line_level(line, edge);
    }
    return good * 100 >= frames * 93;
}

bool
seg_line_is_uart(const SegLine *line)
{
    SegTicks widths[EDGES_STUDIED];
    const uint32_t count = sort_widths(line, widths);
    double sum = 0;
    const uint32_t first = count / 20;
    uint32_t ones = first;

    for (; ones < count && widths[ones] * 2 <= widths[first] * 3; ones++)
        sum += (double)widths[ones];
    for (uint32_t bits = 8; bits <= 10 && sum > 0; bits++) {
        if (frames_as_uart(line, sum / (double)(ones - first), bits))
            return true;
    }
    return false;
}

/* How many lengths of pulse are common, in units of the usual one. */
static uint32_t
common_sizes(const uint32_t *sizes, uint32_t count)
{
    uint32_t kinds = 0;

    for (uint32_t size = 1; size < SIZES; size++)
        kinds += sizes[size] * 100 > count;
    return kinds;
}

bool
seg_line_is_like_data(const SegLine *line, const SegScale *scale)
{
    SegTicks widths[EDGES_STUDIED];
    const SegTicks gap = burst_gap(line);
    const uint32_t count = sort_widths(line, widths);
    const SegTicks usual = count > 0 ? widths[count / 4] : 0;
    uint32_t sizes[2][SIZES] = {{0}};
    uint32_t gaps[2] = {0};
    uint32_t uneven = 0;

    if (count < 16 || usual < 2 * scale->sample || usual * 2 < scale->microsecond ||
        (double)usual * scale->tick_us > 400)
        return false;
    for (uint32_t edge = 1; edge < line->count; edge++) {
        const double size = (double)width_before(line, edge) / (double)usual;
        const bool level = seg_line_level(line, edge);

        if (gap > 0 && width_before(line, edge) > gap) {
            gaps[level]++;
            continue;
        }
        sizes[level][(uint32_t)MIN(round(size), SIZES - 1)]++;
        uneven += size > 6.5 || fabs(size - round(size)) > 0.2;
    }
    /*
     * Runs of equal bits come in many lengths on both levels, where pulse codes have two or three.
     * START and STOP take fractions of a bit, and no bits are stuffed in.
     */
    const uint32_t lows = common_sizes(sizes[0], line->count);
    const uint32_t highs = common_sizes(sizes[1], line->count);
    return gaps[1] >= 3 * gaps[0] && lows >= 3 && highs >= 2 && lows + highs >= 5 &&
           uneven * 20 > line->count && !seg_line_is_uart(line);
}

SegTicks
seg_line_short_width(const SegLine *line)
{
    SegTicks widths[EDGES_STUDIED];
    const uint32_t count = sort_widths(line, widths);

    return count > 0 ? widths[count / 10] : 0;
}

SegTicks
seg_line_usual_width(const SegLine *line, bool level)
{
    SegTicks widths[63];
    uint32_t count = 0;

    for (uint32_t edge = line->count; edge-- > 1 && count < G_N_ELEMENTS(widths);) {
        if (seg_line_level(line, edge) == level)
            widths[count++] = width_before(line, edge);
    }
    return seg_ticks_median(widths, count);
}

bool
seg_clock_is_even(const SegLine *clock, const SegBeat *beat, const SegScale *scale)
{
    uint32_t even[2] = {0};

    for (uint32_t edge = 1; edge < clock->count; edge++) {
        const bool high = seg_line_level(clock, edge);
        const SegTicks usual = high ? beat->high : beat->low;
        even[high] += ABS(width_before(clock, edge) - usual) <= usual / 2 + scale->sample;
    }
    return MIN(even[0], even[1]) * 20 >= clock->count * 7 &&
           (double)beat->period * scale->tick_us <= 400;
}

static double
byte_share(const SegLine *clock, SegTicks pause, uint32_t per_byte)
{
    uint32_t whole = 0;
    uint32_t frames = 0;
    uint32_t pulses = 0;

    for (uint32_t edge = 0; edge < clock->count; edge++) {
        if (!seg_line_level_after(clock, edge))
            continue;
        pulses++;
        if (edge + 1 < clock->count && width_before(clock, edge + 1) <= pause)
            continue;
        /* Bursts of 8 or 16 pulses with no clock for a STOP are as likely a carrier. */
        if (pulses >= per_byte && (pulses % per_byte == 1 || (per_byte == 9 && pulses % 9 == 0))) {
            whole += pulses;
            frames++;
        }
        pulses = 0;
    }
    return frames >= (whole >= 100 ? 2 : 3) ? 2.0 * whole / clock->count : 0;
}

double
seg_clock_byte_share(const SegLine *clock, const SegBeat *beat, uint32_t per_byte)
{
    return MAX(byte_share(clock, beat->high * 7 / 4, per_byte),
               byte_share(clock, beat->period * 5 / 4 + beat->high, per_byte));
}

static uint32_t
byte_after(const SegLine *clock, uint32_t rise, const SegLine *data, uint32_t passed)
{
    uint32_t byte = 0;

    for (uint32_t bit = 0; bit < 8; bit++, rise += 2) {
        while (passed < data->count && data->times[passed] <= clock->times[rise])
            passed++;
        byte = byte << 1 | seg_line_level(data, passed);
    }
    return byte;
}

bool
seg_two_wire_first_bytes(const SegLine *clock, const SegLine *data, uint64_t set[4])
{
    uint32_t passed = 0;
    const uint32_t first = clock->count > 0 ? seg_line_count_until(data, clock->times[0]) : 0;
    bool news = false;

    for (uint32_t fall = first + !seg_line_level(data, first); fall < data->count; fall += 2) {
        while (passed < clock->count && clock->times[passed] <= data->times[fall])
            passed++;
        if (passed + 16 > clock->count)
            break;
        if (!seg_line_level(clock, passed) ||
            (passed > 0 && clock->times[passed - 1] == data->times[fall]))
            continue;

        const uint32_t byte = byte_after(clock, passed + 1, data, fall);
        news = news || !((set[byte / 64] >> (byte % 64)) & 1);
        set[byte / 64] |= UINT64_C(1) << (byte % 64);
    }
    return news;
}

double
seg_line_share_within(const SegLine *line, const SegLine *gate, bool level)
{
    uint32_t passed = 0;
    uint32_t within = 0;

    for (uint32_t edge = 0; edge < line->count; edge++) {
        while (passed < gate->count && gate->times[passed] <= line->times[edge])
            passed++;
        within += seg_line_level(gate, passed) == level ||
                  (passed > 0 && gate->times[passed - 1] == line->times[edge]);
    }
    return (double)within / MAX(line->count, 1);
}

double
seg_line_time_share(const SegLine *line, bool level)
{
    SegTicks time = 0;

    for (uint32_t edge = 1; edge < line->count; edge++)
        time += seg_line_level(line, edge) == level ? width_before(line, edge) : 0;
    return time > 0 ? (double)time / (double)(line->times[line->count - 1] - line->times[0]) : 0;
}
