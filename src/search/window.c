#include "src/search/window.h"

#include <string.h>

/* No frame of any chip keeps one beat for this many edges. */
#define FIRST_MARK 6000U
#define RESTLESS_GAPS 48 /* a line whose longest gap is shorter than this many mean ones */
/* Chatter at power-up is over before this many edges. */
#define HOPELESS_EDGES 100000U

SegWindow *
seg_window_new(uint32_t channel_count, uint64_t spared)
{
    SegWindow *window = g_new0(SegWindow, 1);

    window->channel_count = channel_count;
    window->spared = spared;
    window->next_check = INT64_MAX;
    for (uint32_t channel = 0; channel < channel_count; channel++)
        window->lanes[channel].mark = FIRST_MARK;
    return window;
}

void
seg_window_free(SegWindow *window)
{
    if (window == NULL)
        return;
    for (uint32_t channel = 0; channel < window->channel_count; channel++)
        g_free(window->lanes[channel].times);
    g_free(window);
}

SegLine
seg_window_line(const SegWindow *window, uint32_t channel)
{
    static const SegTicks none[1];
    const SegLane *lane = &window->lanes[channel];

    return (SegLine){lane->count > 0 ? lane->times : none, lane->count, lane->first_level};
}

SegTicks
seg_window_on_axis(const SegWindow *window, SegTicks time)
{
    return (SegTicks)((uint64_t)window->start + (uint64_t)time);
}

static void
begin(SegWindow *window, const SegEdge *edge)
{
    window->begun = true;
    window->start = edge->time;
    window->levels = edge->levels;
    for (uint32_t channel = 0; channel < window->channel_count; channel++)
        window->lanes[channel].first_level = (edge->levels >> channel) & 1;
}

/* Lets back in the channels that have fallen silent before `time`. */
static void
check_ruled_out(SegWindow *window, SegTicks time)
{
    window->next_check = INT64_MAX;
    for (uint64_t rest = window->ruled_out & ~window->dropped; rest != 0; rest &= rest - 1) {
        const int channel = __builtin_ctzll(rest);
        SegLane *lane = &window->lanes[channel];

        if ((window->heard >> channel) & 1)
            lane->last_heard = window->now;
        if (time - lane->last_heard <= lane->patience) {
            window->next_check = MIN(window->next_check, time + lane->patience / 4);
            continue;
        }
        window->ruled_out &= ~(UINT64_C(1) << channel);
        window->returned |= UINT64_C(1) << channel;
        window->readmitted |= UINT64_C(1) << channel;
        lane->first_level = (window->levels >> channel) & 1;
        lane->begins = lane->last_heard;
    }
    window->heard = 0;
}

static bool
append(SegLane *lane, SegTicks time)
{
    if (G_UNLIKELY(lane->count == lane->capacity)) {
        lane->capacity = MIN(MAX(lane->capacity * 4, 512), SEG_LANE_EDGES_MAX);
        lane->times = g_renew(SegTicks, lane->times, lane->capacity);
    }
    lane->times[lane->count++] = time;
    return lane->count == lane->mark;
}

/* Most edges move one line whose lane has room. Returns how many such edges it took. */
static size_t
feed_plain(SegWindow *window, const SegEdge *edges, size_t count, uint64_t channels)
{
    const uint64_t kept = channels & ~window->ruled_out;
    const uint64_t start = (uint64_t)window->start;
    const uint64_t until = (uint64_t)CLAMP(window->next_check, 0, SEG_LINE_TIME_MAX);
    uint64_t levels = window->levels;
    uint64_t heard = 0;
    uint64_t high = 0;
    size_t taken = 0;

    for (; taken < count; taken++) {
        const uint64_t changed = (edges[taken].levels ^ levels) & channels;
        const uint64_t moved = changed & kept;
        const uint64_t time = (uint64_t)edges[taken].time - start;

        if (time >= until || (moved & (moved - 1)) != 0)
            break;
        if (moved != 0) {
            SegLane *lane = &window->lanes[__builtin_ctzll(moved)];
            if (lane->count + 1 >= MIN(lane->mark, lane->capacity))
                break;
            lane->times[lane->count++] = (SegTicks)time;
        }
        heard |= changed;
        levels = edges[taken].levels;
        high |= levels;
    }
    window->heard |= heard;
    window->ever_high |= high;
    window->levels = levels;
    if (taken > 0)
        window->now = (SegTicks)((uint64_t)edges[taken - 1].time - start);
    return taken;
}

size_t
seg_window_feed(SegWindow *window, const SegEdge *edges, size_t count, bool *full)
{
    const uint64_t channels =
        window->channel_count < 64 ? (UINT64_C(1) << window->channel_count) - 1 : UINT64_MAX;
    bool reached = false;
    size_t taken = 0;

    if (!window->begun && count > 0)
        begin(window, edges);
    for (; taken < count && !reached; taken++) {
        taken += feed_plain(window, edges + taken, count - taken - 1, channels);

        const SegEdge *edge = &edges[taken];
        const uint64_t changed = (edge->levels ^ window->levels) & channels;
        const SegTicks time = (SegTicks)MIN((uint64_t)edge->time - (uint64_t)window->start,
                                            (uint64_t)SEG_LINE_TIME_MAX);

        if (G_UNLIKELY(time >= window->next_check))
            check_ruled_out(window, time);
        for (uint64_t rest = changed & ~window->ruled_out; rest != 0; rest &= rest - 1)
            reached |= append(&window->lanes[__builtin_ctzll(rest)], time);
        window->heard |= changed;
        window->ever_high |= edge->levels;
        window->levels = edge->levels;
        window->now = time;
    }
    window->fed += taken;
    *full = reached;
    return taken;
}

static SegTicks
mean_gap(const SegLine *line)
{
    return (line->times[line->count - 1] - line->times[0]) / line->count + 1;
}

static bool
never_rests(const SegLine *line)
{
    const SegTicks limit = RESTLESS_GAPS * mean_gap(line);

    for (uint32_t edge = 1; edge < line->count; edge++) {
        if (line->times[edge] - line->times[edge - 1] > limit)
            return false;
    }
    return true;
}

/* Data and strobes need a clock that is about as busy. */
static bool
has_possible_clock(const SegWindow *window, uint32_t own, const SegLine *line, uint32_t edges)
{
    for (uint32_t channel = 0; channel < window->channel_count; channel++) {
        const SegLine whole = seg_window_line(window, channel);
        const SegLine other = seg_line_after(&whole, line->times[0]);
        if (channel != own && other.count >= edges && seg_beat_of(&other, &window->scale).clocks)
            return true;
    }
    return false;
}

static void
rule_out(SegWindow *window, uint32_t channel, SegTicks gap, bool ticks)
{
    SegLane *lane = &window->lanes[channel];

    lane->patience = MIN(MAX(gap, window->scale.microsecond), SEG_LINE_TIME_MAX / 64) * 64;
    lane->last_heard = window->now;
    lane->ruled_at = window->fed;
    lane->ticks = ticks;
    lane->count = lane->seen = 0;
    lane->mark = FIRST_MARK;
    lane->worn = true;
    window->ruled_out |= UINT64_C(1) << channel;
    window->next_check = window->now;
}

static bool
sift_lane(SegWindow *window, uint32_t channel)
{
    const SegLine whole = seg_window_line(window, channel);
    const SegLine line = seg_line_after(&whole, whole.times[whole.count - FIRST_MARK + 8]);

    if (((window->spared >> channel) & 1) || line.count == 0 || !never_rests(&line))
        return false;

    const bool ticks = seg_line_only_ticks(&line, &window->scale);
    if (!ticks && seg_beat_of(&line, &window->scale).clocks)
        return false;
    if (has_possible_clock(window, channel, &line, ticks ? line.count * 4 : line.count / 2))
        return false;
    rule_out(window, channel, mean_gap(&line), ticks);
    return true;
}

bool
seg_window_sift(SegWindow *window)
{
    bool full = false;

    for (uint32_t channel = 0; channel < window->channel_count; channel++) {
        const SegLane *lane = &window->lanes[channel];
        if (lane->count == lane->mark && !sift_lane(window, channel))
            full = true;
    }
    return full;
}

static void
slide(SegLane *lane)
{
    const uint32_t lost = (lane->count - FIRST_MARK / 2) & ~1U;

    lane->begins = lane->times[lost - 1];
    lane->count -= lost;
    lane->seen -= MIN(lane->seen, lost);
    lane->worn = true;
    memmove(lane->times, lane->times + lost, lane->count * sizeof *lane->times);
}

void
seg_window_advance(SegWindow *window)
{
    for (uint32_t channel = 0; channel < window->channel_count; channel++) {
        SegLane *lane = &window->lanes[channel];

        if (lane->count == SEG_LANE_EDGES_MAX)
            slide(lane);
        else if (lane->count == lane->mark)
            lane->mark = SEG_LANE_EDGES_MAX;
    }
}

uint64_t
seg_window_hopeless(const SegWindow *window)
{
    uint64_t hopeless = 0;

    for (uint64_t rest = window->ruled_out; rest != 0; rest &= rest - 1) {
        const SegLane *lane = &window->lanes[__builtin_ctzll(rest)];
        if (lane->ticks || window->fed - lane->ruled_at >= HOPELESS_EDGES)
            hopeless |= rest & -rest;
    }
    return hopeless;
}
