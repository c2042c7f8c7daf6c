/* The list of frames. It has no position of its own: it is laid out around the cursor's frame. */
#include "ui/tui/views/frames.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "ui/tui/moves.h"
#include "ui/tui/view.h"

#define GAP 2
#define SUMMARY_WIDTH 30
#define TIMED_WIDTH 48

/* The frames on screen, from the top. Returns how many there are. */
static int
list_rows(SegTui *tui, int height, int64_t *numbers)
{
    const SegIndex *index = tui->contents->index;
    const SegFrameTrait trait = seg_tui_listed(tui);
    const SegIndexedFrame *frame = seg_tui_frame(tui);
    const int64_t current = frame != NULL ? (int64_t)frame->number : -1;
    const int margin = height >= 5;
    int64_t number = current;
    int below = 0;
    int above = 0;

    if (tui->frame_row == SEG_ROW_MIDDLE)
        tui->frame_row = height / 2;
    while (below < height && seg_index_find_frame(index, &number, 1, trait))
        below++;

    const int wanted = MAX(CLAMP(tui->frame_row, margin, height - 1 - margin), height - 1 - below);
    for (number = current; above < wanted && seg_index_find_frame(index, &number, -1, trait);)
        above++;
    tui->frame_row = above;

    int count = 0;
    for (bool more = number >= 0 || seg_index_find_frame(index, &number, 1, trait);
         more && count < height;) {
        numbers[count++] = number;
        more = count == above && current >= 0 ? (number = current) >= 0
                                              : seg_index_find_frame(index, &number, 1, trait);
    }
    return count;
}

static SegLabel
time_text(const SegFrameColumns *columns, const SegTui *tui, SegTicks time)
{
    const SegTimebase *timebase = &tui->contents->timebase;
    SegLabel label;

    if (timebase->line_ticks > 0)
        label = seg_tui_moment(tui, time);
    else if (timebase->kind == SEG_TIMES_UNKNOWN)
        g_snprintf(label.text, sizeof label.text, "%" PRId64, time);
    else
        g_snprintf(label.text, sizeof label.text, columns->unit_ns > 1e6 ? "%.6f %s" : "%.3f %s",
                   (double)time * seg_tick_ns(timebase) / columns->unit_ns, columns->unit);
    return label;
}

SegFrameColumns
seg_frame_columns(const SegTui *tui, int width, const int64_t *numbers, int count)
{
    const SegExtent extent = seg_store_extent(tui->contents->store);
    const bool seconds = fabs((double)extent.end) * seg_tick_ns(&tui->contents->timebase) >= 1e9;
    SegFrameColumns columns = {
        .number = (int)log10((double)seg_index_frame_end(tui->contents->index) + 0.5) + 1,
        .bytes = 2,
        .unit_ns = seconds ? 1e9 : 1e6,
        .unit = seconds ? "s" : "ms",
    };

    if (width >= TIMED_WIDTH)
        columns.time = MAX(seg_text_width(time_text(&columns, tui, extent.start).text),
                           seg_text_width(time_text(&columns, tui, extent.end).text));
    for (int i = 0; i < count; i++) {
        const SegIndexedFrame *frame = seg_index_frame(tui->contents->index, (uint64_t)numbers[i]);
        if (frame != NULL)
            columns.bytes = MAX(columns.bytes, (int)frame->frame.count);
    }
    columns.bytes = MIN(columns.bytes, MAX((width - 40) / 8, 3));
    return columns;
}

static void
draw_bytes(SegArea row, int x, const SegFrame *frame, int most)
{
    const bool all = (int)frame->count <= most;

    for (int i = 0; i < MIN((int)frame->count, most); i++) {
        if (!all && i == most - 1)
            seg_draw_glyph(row, x + 3 * i, 0, SEG_TONE_MUTED, U'…');
        else
            seg_draw_format(row, x + 3 * i, 0,
                            frame->bytes[i].from_chip ? SEG_TONE_NOTE : SEG_TONE_STRONG, "%02X",
                            frame->bytes[i].value);
    }
}

/*
 * Draws what is special about the frame: at `column` if it can, after the summary's end `from` if
 * it fits there, and a fault in any case. Returns the width that is left for the summary.
 */
static int
draw_remark(const SegTui *tui, SegArea row, const SegIndexedFrame *frame, int from, int column)
{
    const SegContents *contents = tui->contents;
    g_autofree char *text = NULL;
    SegTone tone = SEG_TONE_GOOD;

    if (frame->has_fault) {
        g_autofree char *message = seg_event_message(seg_tui_config(tui), &frame->fault);
        const bool fits = from + 2 + seg_text_width(message) <= row.width;
        text = g_strdup_printf(
            "! %s", fits ? message : strchr(seg_rule_info(frame->fault.rule)->id, '.') + 1);
        tone = seg_severity_tone(frame->fault.severity);
    } else if (contents->board != NULL && (frame->effect.did & SEG_DID_KEYS) == 0 &&
               seg_index_frame_is(contents->index, frame->number, SEG_FRAME_CHANGE)) {
        g_autofree char *reading = seg_board_text(contents->board, frame->after);
        text = g_strdup_printf("→ \"%s\"", g_strstrip(reading));
        if (*reading == '\0' || from + seg_text_width(text) > row.width)
            return row.width;
    } else {
        return row.width;
    }

    const int flush_right = MAX(row.width - seg_text_width(text), row.width * 3 / 5);
    const int x = from + seg_text_width(text) <= row.width
                      ? MIN(MAX(from, column), row.width - seg_text_width(text))
                      : flush_right;
    seg_draw_text(row, x, 0, tone, text);
    return x - 1;
}

static int
draw_repeats(const SegTui *tui, SegArea row, const SegIndexedFrame *frame)
{
    int64_t next = (int64_t)frame->number;

    if (!seg_index_find_frame(tui->contents->index, &next, 1, SEG_FRAME_NOVEL))
        next = (int64_t)seg_index_frame_end(tui->contents->index);

    const int64_t repeats = next - (int64_t)frame->number - 1;
    if (repeats == 0)
        return row.width;

    g_autofree char *text = g_strdup_printf("+%" PRId64 " folded", repeats);
    return seg_draw_right(row, row.width, 0, SEG_TONE_NOTE, text) - GAP;
}

/* Those from the frame's start to the next one's. Returns the width that is left. */
static int
draw_bookmarks(const SegTui *tui, SegArea row, const SegIndexedFrame *frame)
{
    for (guint i = 0; i < tui->bookmarks->len; i++) {
        const SegBookmark *bookmark = &g_array_index(tui->bookmarks, SegBookmark, i);
        if (bookmark->time < frame->frame.start)
            continue;

        const SegIndexedFrame *next = seg_index_frame(tui->contents->index, frame->number + 1);
        if (next != NULL && bookmark->time >= next->frame.start)
            break;

        g_autofree char *text = g_strdup_printf("◆ %s", bookmark->name);
        const int x = MAX(row.width - seg_text_width(text), row.width * 2 / 3);
        seg_draw_text(row, x, 0, SEG_TONE_NOTE, text);
        row.width = x - GAP;
    }
    return row.width;
}

void
seg_draw_frame_row(const SegTui *tui, SegArea row, const SegFrameColumns *columns,
                   const SegIndexedFrame *frame, SegTone tone)
{
    g_autoptr(SegMeaning) meaning = seg_tui_meaning(tui, frame);
    int x =
        seg_draw_format(row, 2, 0, SEG_TONE_MUTED, "%*" PRIu64, columns->number, frame->number + 1);

    if (columns->time > 0)
        x = seg_draw_format(row, x + GAP, 0, SEG_TONE_MUTED, "%*s", columns->time,
                            time_text(columns, tui, frame->frame.start).text);
    draw_bytes(row, x + GAP, &frame->frame, columns->bytes);
    x += GAP + 3 * columns->bytes + 1;
    row.width = draw_bookmarks(tui, row, frame);
    if (tui->folded && tui->filter == NULL && !seg_tui_is_split(tui))
        row.width = draw_repeats(tui, row, frame);
    row.width =
        draw_remark(tui, row, frame, x + seg_text_width(meaning->summary) + GAP, x + SUMMARY_WIDTH);
    seg_draw_text(row, x, 0, (frame->effect.did & SEG_DID_FOREIGN) != 0 ? SEG_TONE_MUTED : tone,
                  meaning->summary);
}

static void
write_note(const SegTui *tui, SegPane *pane)
{
    const SegIndex *index = tui->contents->index;
    g_autofree char *filter =
        tui->filter != NULL
            ? g_strdup_printf(" · filter \"%s\": %" PRIu64 " found", seg_query_text(tui->filter),
                              seg_index_sifting(index).passed)
            : g_strdup("");

    seg_pane_note(pane, tui->filter != NULL ? SEG_TONE_WARNING : SEG_TONE_MUTED,
                  "%" PRId64 " of %" PRIu64 "%s%s", seg_tui_frame_number(tui) + 1,
                  seg_index_frame_end(index), filter,
                  tui->folded ? " · identical refreshes folded" : "");
}

static void
draw(SegTui *tui, SegPane *pane)
{
    const SegArea body = pane->body;
    SegIndex *index = tui->contents->index;
    const SegIndexedFrame *current = seg_tui_frame(tui);
    g_autofree int64_t *numbers = g_new(int64_t, (size_t)body.height);
    const int count = list_rows(tui, body.height, numbers);
    const SegFrameColumns columns = seg_frame_columns(tui, body.width, numbers, count);

    if (count == 0) {
        seg_draw_text(body, 0, 0, SEG_TONE_MUTED,
                      tui->contents->indexing ? "No frames so far"
                                              : "No frames. Press p to try other pins");
        return;
    }
    write_note(tui, pane);
    for (int y = 0; y < count; y++) {
        const SegIndexedFrame *frame = seg_index_frame(index, (uint64_t)numbers[y]);
        const SegRect row = {0, y, body.width, 1};

        if (frame == NULL)
            continue;
        seg_draw_frame_row(tui, seg_area_part(body, row), &columns, frame, SEG_TONE_PLAIN);
        if (frame == current) {
            seg_draw_glyph(body, 0, y, SEG_TONE_ACCENT, U'▶');
            seg_draw_ground(body, row, pane->focused ? SEG_GROUND_SELECTED : SEG_GROUND_BAR);
        }
    }
}

static void
click(SegTui *tui, int x, int y)
{
    const int height = tui->bodies[SEG_PANE_FRAMES].height;
    g_autofree int64_t *numbers = g_new(int64_t, (size_t)height);

    if (y < list_rows(tui, height, numbers)) {
        seg_go_to_frame(tui, (uint64_t)numbers[y]);
        tui->frame_row = y;
    }
}

const SegView seg_view_frames = {.title = "Frames", .draw = draw, .click = click};
