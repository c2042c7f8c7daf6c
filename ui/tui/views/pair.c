/* Two captures at once: their frames in aligned rows, and the differences between them. */
#include "ui/tui/pair.h"

#include <inttypes.h>

#include "ui/tui/view.h"
#include "ui/tui/views/frames.h"

#define GUTTER 3
#define KIND_WIDTH 12

static SegArea
half_of(SegArea area, SegSide side, int y, int height)
{
    const int width = (area.width - GUTTER) / 2;

    return seg_area_part(area,
                         (SegRect){side == SEG_GOOD ? 0 : area.width - width, y, width, height});
}

static gunichar
sign_of(const SegRow *row)
{
    if (row->kind != SEG_RUN_DIFFERS)
        return U'│';
    if (row->count[SEG_GOOD] == row->count[SEG_BAD])
        return U'≠';
    return row->count[SEG_GOOD] > 0 ? '<' : '>';
}

/* A folded row stands for its last frame, or for the one that the cursor has been sent to. */
static int64_t
shown_frame(const SegTui *tui, const SegRow *row, SegSide side)
{
    const int64_t first = (int64_t)row->frame[side];
    const int64_t last = first + (int64_t)row->count[side] - 1;
    const int64_t current = seg_tui_frame_number(tui);

    if (last < first)
        return -1;
    return current >= first && current <= last ? current : last;
}

static void
draw_side(const SegPair *pair, SegArea body, SegSide side, const SegRow *rows, int count)
{
    const SegTui *tui = pair->side[side];
    g_autofree int64_t *numbers = g_new(int64_t, (size_t)count + 1);

    for (int y = 0; y < count; y++)
        numbers[y] = shown_frame(tui, &rows[y], side);

    const SegFrameColumns columns =
        seg_frame_columns(tui, half_of(body, side, 0, 1).width, numbers, count);
    for (int y = 0; y < count; y++) {
        const SegIndexedFrame *frame = seg_index_frame(tui->contents->index, (uint64_t)numbers[y]);
        SegArea line = half_of(body, side, y, 1);

        if (frame == NULL) {
            if (rows[y].kind == SEG_RUN_DIFFERS)
                seg_draw_text(line, 2, 0, SEG_TONE_WARNING, "(no such frame)");
            continue;
        }
        if (rows[y].count[side] > 1) {
            g_autofree char *more = g_strdup_printf("+%" PRIu64 " folded", rows[y].count[side] - 1);
            line.width = seg_draw_right(line, line.width, 0, SEG_TONE_NOTE, more) - 1;
        }
        seg_draw_frame_row(tui, line, &columns, frame,
                           rows[y].kind == SEG_RUN_DIFFERS ? SEG_TONE_WARNING
                           : rows[y].kind == SEG_RUN_SPARE ? SEG_TONE_MUTED
                                                           : SEG_TONE_PLAIN);
    }
}

static const char *
excuse(const SegPair *pair)
{
    for (SegSide side = 0; side < SEG_SIDES; side++) {
        const SegContents *contents = pair->side[side]->contents;

        if (contents->reading || contents->indexing)
            return "They are compared once both have been read…";
        if (contents->board == NULL)
            return side == SEG_GOOD ? "The good capture has no display chip. Select it and press p"
                                    : "The bad capture has no display chip. Select it and press p";
    }
    return pair->diff != NULL ? "Aligning…" : "A stream was too long to keep. Save it as a file";
}

static void
draw_frames(SegTui *tui, SegPane *pane)
{
    SegPair *pair = tui->pair;
    const SegArea body = pane->body;

    if (pair->rows == NULL) {
        seg_draw_text(body, 2, 0, SEG_TONE_MUTED, excuse(pair));
        return;
    }

    const int64_t total = seg_rows_count(pair->rows);
    const int count = (int)MIN(body.height, total);
    const int margin = body.height / 4;
    g_autofree SegRow *rows = g_new(SegRow, (size_t)count + 1);

    pair->top_row = CLAMP(pair->top_row, pair->row - body.height + 1 + margin, pair->row - margin);
    pair->top_row = CLAMP(pair->top_row, 0, total - count);
    for (int y = 0; y < count; y++) {
        rows[y] = seg_rows_at(pair->rows, pair->top_row + y);
        seg_draw_glyph(body, body.width / 2, y,
                       rows[y].kind == SEG_RUN_DIFFERS ? SEG_TONE_BAD : SEG_TONE_FAINT,
                       sign_of(&rows[y]));
    }
    for (SegSide side = 0; side < SEG_SIDES && count > 0; side++) {
        const SegArea line = half_of(body, side, (int)(pair->row - pair->top_row), 1);

        draw_side(pair, body, side, rows, count);
        seg_draw_glyph(line, 0, 0, side == pair->active ? SEG_TONE_ACCENT : SEG_TONE_MUTED, U'▶');
        seg_draw_ground(line, (SegRect){0, 0, line.width, 1},
                        side == pair->active ? SEG_GROUND_SELECTED : SEG_GROUND_BAR);
    }
    seg_pane_note(pane, SEG_TONE_MUTED, "good at %s, bad at %s",
                  seg_tui_moment(pair->side[SEG_GOOD], pair->side[SEG_GOOD]->cursor).text,
                  seg_tui_moment(pair->side[SEG_BAD], pair->side[SEG_BAD]->cursor).text);
}

static void
step_down(SegTui *tui, int rows)
{
    if (seg_pair_await_rows(tui->pair))
        seg_pair_go_to_row(tui->pair, tui->pair->row + rows);
}

static void
step_right(SegTui *tui, int direction)
{
    seg_pair_activate(tui->pair, direction > 0 ? SEG_BAD : SEG_GOOD);
}

static void
enter(SegTui *tui)
{
    tui->pair->split = false;
}

static void
click_frames(SegTui *tui, int x, int y)
{
    SegPair *pair = tui->pair;

    seg_pair_activate(pair, x > pair->frames.width / 2 ? SEG_BAD : SEG_GOOD);
    seg_pair_go_to_row(pair, pair->top_row + y);
}

const SegView seg_view_pair = {
    .title = "Frames",
    .draw = draw_frames,
    .step_down = step_down,
    .step_right = step_right,
    .enter = enter,
    .click = click_frames,
};

/* The selected one is wrapped, and the others take a line each. Returns the row after it. */
static int
draw_difference(const SegPair *pair, SegArea area, int y, int at)
{
    const SegDifference *difference = &g_array_index(pair->diff->differences, SegDifference, at);
    const bool selected = at == pair->differences.selected;

    seg_draw_text(area, 2, y, selected ? SEG_TONE_BAD : SEG_TONE_MUTED,
                  seg_difference_name(difference->kind));
    if (!selected) {
        seg_draw_text(area, KIND_WIDTH, y, SEG_TONE_MUTED, difference->message);
        return y + 1;
    }
    seg_draw_glyph(area, 0, y, SEG_TONE_ACCENT, U'▶');
    return seg_draw_wrapped(area, KIND_WIDTH, y, SEG_TONE_PLAIN, difference->message);
}

static int
selected_height(const SegPair *pair, SegArea area)
{
    area.height = 0;
    return draw_difference(pair, area, 0, pair->differences.selected);
}

static void
draw_differences(SegTui *tui, SegPane *pane)
{
    SegPair *pair = tui->pair;
    const SegArea body = pane->body;
    SegList *list = &pair->differences;

    if (pair->diff == NULL)
        return;

    const int count = (int)pair->diff->differences->len;
    if (count == 0) {
        seg_draw_text(body, 2, 0, SEG_TONE_GOOD, "No difference in meaning");
        return;
    }
    list->selected = MIN(list->selected, count - 1);
    seg_list_settle(list, count, body.height - selected_height(pair, body) + 1);
    for (int at = list->first, y = 0; at < count && y < body.height; at++)
        y = draw_difference(pair, body, y, at);
    seg_pane_note(pane, SEG_TONE_MUTED, "%d of %d", list->selected + 1, count);
}

static void
click_differences(SegTui *tui, int x, int y)
{
    SegPair *pair = tui->pair;
    const SegList *list = &pair->differences;

    if (!seg_pair_await_rows(pair) || pair->diff->differences->len == 0)
        return;

    SegCanvas nowhere = {0};
    const int extra = selected_height(pair, (SegArea){&nowhere, .width = pair->list.width}) - 1;
    const int at = list->first + y > list->selected ? MAX(list->first + y - extra, list->selected)
                                                    : list->first + y;
    if (at < (int)pair->diff->differences->len)
        seg_pair_go_to_difference(pair, at);
}

const SegView seg_view_differences = {
    .title = "Differences", .draw = draw_differences, .click = click_differences};
