#include "ui/tui/moves.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "ui/tui/window.h"

#define SHORTEST_PLAY_NS 2e9
#define NOMINAL_SAMPLE_NS 1000.0 /* for playing a capture that has no sample rate */

static const double speeds[] = {1e-5, 1e-4, 1e-3, 0.01, 0.1, 0.25, 0.5, 1, 2, 5, 10, 100, 1000};

void
seg_go_to_time(SegTui *tui, SegTicks time)
{
    const SegExtent extent = seg_store_extent(tui->contents->store);

    tui->cursor = CLAMP(time, extent.start, extent.end);
    tui->following = tui->playing = tui->has_spot = tui->has_goal = false;
}

static void
jump(SegTui *tui, SegTicks time)
{
    seg_go_to_time(tui, time);
    tui->window.refit = true;
    tui->lists[SEG_PANE_DETAIL] = (SegList){0};
}

void
seg_go_to_frame(SegTui *tui, uint64_t number)
{
    const SegIndexedFrame *frame = seg_index_frame(tui->contents->index, number);

    if (frame != NULL)
        jump(tui, frame->frame.start);
}

/* The finding's own words can say more, but for a timing rule they give the worst value. */
static char *
describe_spot(const SegTui *tui, const SegEvent *event)
{
    const SegFinding *finding =
        seg_findings_find(seg_index_findings(tui->contents->index), event->rule);

    if (finding != NULL && finding->first == event->start &&
        (finding->count == 1 || !finding->timed))
        return g_strdup(finding->message);
    return seg_event_message(seg_tui_config(tui), event);
}

void
seg_go_to_spot(SegTui *tui, const SegOccurrence *spot, const char *text)
{
    jump(tui, spot->at);
    tui->window.whole = tui->window.zoomed = false;
    tui->frame_row = SEG_ROW_MIDDLE;
    tui->has_spot = tui->spot_is_new = true;
    tui->spot = *spot;
    g_free(tui->spot_text);
    tui->spot_text = text != NULL ? g_strdup(text) : describe_spot(tui, &spot->event);
}

void
seg_go_to_worst(SegTui *tui, const SegLimitResult *result)
{
    const char *name = seg_limit_name(result->kind);
    const bool bad = result->verdict == SEG_VERDICT_VIOLATION;

    if (!result->measured) {
        seg_tui_say(tui, SEG_TONE_PLAIN, "No %s was measured", name);
        return;
    }
    if (result->worst_start < seg_store_extent(tui->contents->store).start) {
        seg_tui_say(tui, SEG_TONE_WARNING, "That part of the history has been dropped");
        return;
    }

    const SegIndexedFrame *frame = seg_index_frame_at(tui->contents->index, result->worst_end);
    const SegOccurrence spot = {
        {seg_limit_rule(result->kind), bad ? SEG_SEVERITY_ERROR : SEG_SEVERITY_NOTE,
         result->worst_start, result->worst_end},
        frame != NULL ? MAX(frame->frame.start, result->worst_start) : result->worst_start,
    };
    const bool stated = result->limit.basis == SEG_LIMIT_STATED;
    g_autofree char *text =
        g_strdup_printf("worst %s %s, limit %s", name, seg_label_duration(result->worst_ns).text,
                        stated ? seg_label_duration(result->limit.ns).text : "unknown");
    seg_go_to_spot(tui, &spot, text);
}

bool
seg_go_to_worst_of_rule(SegTui *tui, const SegFinding *finding)
{
    const GArray *limits = seg_index_limits(tui->contents->index);

    for (guint i = 0; i < limits->len; i++) {
        const SegLimitResult *result = &g_array_index(limits, SegLimitResult, i);
        if (finding->rule == SEG_RULE_UNRESOLVED
                ? result->verdict == SEG_VERDICT_UNRESOLVED
                : result->verdict == SEG_VERDICT_VIOLATION &&
                      seg_limit_rule(result->kind) == finding->rule) {
            seg_go_to_worst(tui, result);
            return true;
        }
    }
    return false;
}

static void
go_to_numbered(SegTui *tui, const char *digits)
{
    const SegIndex *index = tui->contents->index;
    guint64 number = 0;

    if (index == NULL || seg_index_frame_end(index) == seg_index_first_frame(index))
        seg_tui_say(tui, SEG_TONE_WARNING, "There are no frames");
    else if (g_ascii_string_to_unsigned(digits, 10, seg_index_first_frame(index) + 1,
                                        seg_index_frame_end(index), &number, NULL))
        seg_go_to_frame(tui, number - 1);
    else
        seg_tui_say(tui, SEG_TONE_WARNING, "Frames run from #%" PRIu64 " to #%" PRIu64,
                    seg_index_first_frame(index) + 1, seg_index_frame_end(index));
}

static void
go_to_moment(SegTui *tui, SegTicks time)
{
    const SegExtent extent = seg_store_extent(tui->contents->store);

    jump(tui, time);
    tui->frame_row = SEG_ROW_MIDDLE;
    if (tui->cursor != time && tui->contents->timebase.line_ticks == 0)
        seg_tui_say(tui, SEG_TONE_WARNING, "The capture runs from %s to %s",
                    seg_tui_moment(tui, extent.start).text, seg_tui_moment(tui, extent.end).text);
}

void
seg_go_to_bookmark(SegTui *tui, const SegBookmark *bookmark)
{
    seg_tui_say(tui, SEG_TONE_PLAIN, "◆ %s", bookmark->name);
    go_to_moment(tui, bookmark->time);
}

static bool
go_to_named(SegTui *tui, const char *name)
{
    for (guint i = 0; i < tui->bookmarks->len; i++) {
        const SegBookmark *bookmark = &g_array_index(tui->bookmarks, SegBookmark, i);
        if (g_ascii_strcasecmp(bookmark->name, name) == 0) {
            seg_go_to_bookmark(tui, bookmark);
            return true;
        }
    }
    return false;
}

static void
go_to_typed(SegTui *tui, const char *text)
{
    const SegTimebase *timebase = &tui->contents->timebase;
    const bool bare = text[strspn(text, "0123456789")] == '\0';
    g_autoptr(GError) error = NULL;
    int64_t time = 0;

    if (*text == '\0' || go_to_named(tui, text))
        return;
    tui->frame_row = SEG_ROW_MIDDLE;
    if (text[0] == '#' || (bare && timebase->kind != SEG_TIMES_UNKNOWN && strcmp(text, "0") != 0)) {
        go_to_numbered(tui, text + (text[0] == '#'));
        return;
    }
    if (timebase->kind == SEG_TIMES_UNKNOWN) {
        if (!g_ascii_string_to_signed(text, 10, INT64_MIN, INT64_MAX, &time, NULL)) {
            seg_tui_say(tui, SEG_TONE_WARNING, "With no sample rate, give a %s's number",
                        timebase->line_ticks > 0 ? "line" : "sample");
            return;
        }
        if (timebase->line_ticks > 0)
            time = seg_time_add(-1, ((double)time + 1) * timebase->line_ticks);
    } else if (seg_parse_time(text, &time, &error)) {
        time = seg_ns_to_ticks(timebase, time);
    } else {
        seg_tui_say(tui, SEG_TONE_WARNING, "%s", error->message);
        return;
    }
    go_to_moment(tui, time);
}

void
seg_go_to_ask(SegTui *tui, int unused)
{
    static const SegPrompt prompt = {
        "Go to", "a time such as 12.5ms, a frame such as #42, or a bookmark", go_to_typed};

    seg_tui_ask(tui, &prompt, NULL);
}

void
seg_step_frames(SegTui *tui, int count)
{
    const SegFrameTrait trait = seg_tui_listed(tui);
    const int direction = count > 0 ? 1 : -1;

    if (seg_tui_needs_chip(tui))
        return;

    int64_t number = seg_tui_frame_number(tui);
    for (int i = 0; i < ABS(count); i++) {
        if (seg_index_find_frame(tui->contents->index, &number, direction, trait))
            tui->frame_row += direction;
    }
    if (number >= 0)
        seg_go_to_frame(tui, (uint64_t)number);
}

void
seg_step_edge(SegTui *tui, int direction)
{
    SegTicks time = 0;

    if (seg_store_find_edge(tui->contents->store, tui->cursor, direction, seg_tui_channels(tui),
                            &time))
        seg_go_to_time(tui, time);
    else
        seg_tui_say(tui, SEG_TONE_PLAIN, "No %s edge", direction > 0 ? "later" : "earlier");
}

static SegTicks
end_of(const SegTui *tui, int direction)
{
    const SegContents *contents = tui->contents;
    const SegExtent extent = seg_store_extent(contents->store);
    SegTicks time = direction > 0 ? extent.end : extent.start;

    if (contents->index != NULL) {
        const SegIndexedFrame *frame = seg_index_frame(
            contents->index, direction > 0 ? seg_index_frame_end(contents->index) - 1
                                           : seg_index_first_frame(contents->index));
        if (frame != NULL)
            return frame->frame.start;
    }
    seg_store_find_edge(contents->store, seg_time_add(time, direction), -direction,
                        seg_tui_channels(tui), &time);
    return time;
}

void
seg_step_end(SegTui *tui, int direction)
{
    const SegIndex *index = tui->contents->index;
    int64_t number = direction > 0 ? INT64_MAX : -1;

    if (tui->filter != NULL && index != NULL && !(direction > 0 && seg_tui_is_live(tui)) &&
        seg_index_find_frame(index, &number, -direction, seg_tui_listed(tui))) {
        seg_go_to_frame(tui, (uint64_t)number);
    } else {
        jump(tui, end_of(tui, direction));
        tui->following = direction > 0 && (index != NULL || tui->contents->stream);
    }
    tui->frame_row = direction > 0 ? SEG_ROW_LAST : 0;
}

void
seg_step_finding(SegTui *tui, int direction)
{
    SegIndex *index = tui->contents->index;
    SegOccurrence found;

    if (seg_tui_needs_chip(tui))
        return;

    /* One that lies right under the cursor has not been visited yet. */
    const SegTicks from = tui->has_spot ? tui->spot.at : seg_time_add(tui->cursor, -direction);
    if (!seg_index_find_finding(index, from, direction, &found) &&
        !seg_index_find_finding(index, direction > 0 ? INT64_MIN : INT64_MAX, direction, &found)) {
        seg_tui_say(tui, SEG_TONE_GOOD, "No findings%s", tui->contents->indexing ? " so far" : "");
        return;
    }
    seg_go_to_spot(tui, &found, NULL);
    /* The waveform has room for a short message only. */
    if (seg_text_width(tui->spot_text) > tui->bodies[SEG_PANE_WAVE].width / 2)
        seg_tui_say(tui, seg_severity_tone(found.event.severity), "%s", tui->spot_text);
}

void
seg_step_change(SegTui *tui, int direction)
{
    if (seg_tui_needs_chip(tui))
        return;

    int64_t number = seg_tui_frame_number(tui);
    if (seg_index_find_frame(tui->contents->index, &number, direction, SEG_FRAME_CHANGE))
        seg_go_to_frame(tui, (uint64_t)number);
    else
        seg_tui_say(tui, SEG_TONE_PLAIN, "No %s change of the display",
                    direction > 0 ? "later" : "earlier");
}

static double
played_tick_ns(const SegTui *tui)
{
    const SegTimebase *timebase = &tui->contents->timebase;

    return timebase->kind == SEG_TIMES_UNKNOWN ? NOMINAL_SAMPLE_NS : seg_tick_ns(timebase);
}

/* Until one is chosen: real time, or slow enough that a short capture can be watched. */
static size_t
speed_position(const SegTui *tui)
{
    const SegExtent extent = seg_store_extent(tui->contents->store);
    const double length = ((double)extent.end - (double)extent.start) * played_tick_ns(tui);
    const double most = tui->speed > 0 ? tui->speed : MIN(length / SHORTEST_PLAY_NS, 1);
    size_t position = 0;

    while (position + 1 < G_N_ELEMENTS(speeds) && speeds[position + 1] <= most)
        position++;
    return position;
}

void
seg_play_speed(SegTui *tui, int direction)
{
    const int position = (int)speed_position(tui) + direction;

    tui->speed = speeds[CLAMP(position, 0, (int)G_N_ELEMENTS(speeds) - 1)];
    seg_tui_say(tui, SEG_TONE_PLAIN, "Speed ×%g", tui->speed);
}

void
seg_play_toggle(SegTui *tui, int unused)
{
    if (tui->playing || (seg_tui_is_live(tui) && tui->following)) {
        seg_go_to_time(tui, tui->cursor);
    } else if (seg_tui_is_live(tui)) {
        seg_step_end(tui, 1);
    } else {
        jump(tui, tui->cursor >= end_of(tui, 1) ? end_of(tui, -1) : tui->cursor);
        tui->speed = speeds[speed_position(tui)];
        tui->playing = true;
        tui->played_at = g_get_monotonic_time();
        tui->play_debt = 0;
    }
}

static void
play_on(SegTui *tui)
{
    const int64_t now = g_get_monotonic_time();
    const double ticks =
        (double)(now - tui->played_at) * 1e3 * tui->speed / played_tick_ns(tui) + tui->play_debt;

    tui->played_at = now;
    tui->play_debt = ticks - floor(ticks);
    tui->cursor = seg_time_add(tui->cursor, floor(ticks));
    tui->window.refit = tui->contents->index != NULL;
    if (tui->cursor >= end_of(tui, 1))
        seg_step_end(tui, 1);
}

static void
reach_goal(SegTui *tui)
{
    const SegContents *contents = tui->contents;
    const SegExtent extent = seg_store_extent(contents->store);
    const SegTicks goal = seg_ns_to_ticks(&contents->timebase, tui->goal_ns);

    if (contents->timebase.kind == SEG_TIMES_UNKNOWN) {
        tui->has_goal = false;
        seg_tui_say(tui, SEG_TONE_WARNING,
                    "--at needs times, and this source has none. Press : instead");
    } else if (!contents->reading ||
               (!contents->identifying && !extent.empty && extent.end >= goal)) {
        go_to_moment(tui, goal);
    }
}

void
seg_cursor_settle(SegTui *tui)
{
    const SegContents *contents = tui->contents;
    const SegExtent extent = seg_store_extent(contents->store);

    if (tui->has_goal)
        reach_goal(tui);
    if (tui->playing)
        play_on(tui);
    if (tui->following) {
        /* A file with no chip opens on its first edges, where the picker can be judged. */
        const SegTicks newest = end_of(tui, contents->index != NULL || contents->stream ? 1 : -1);
        if (newest != tui->cursor) {
            tui->window.refit = true;
            tui->frame_row = SEG_ROW_LAST;
        }
        tui->cursor = newest;
    } else if (tui->cursor < extent.start && contents->stream) {
        jump(tui, end_of(tui, -1));
        seg_tui_say(tui, SEG_TONE_WARNING, "That part of the history has been dropped");
    }
}
