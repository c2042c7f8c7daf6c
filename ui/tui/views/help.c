/* Every key, from the action table. */
#include <string.h>

#include "ui/tui/keys.h"
#include "ui/tui/view.h"

#define COLUMN_WIDTH 37
#define COLUMN_GAP 2
#define KEYS_WIDTH 15

/* Draws entries `from` to `to` from row `y`, and returns the row after them. */
static int
draw_column(SegArea area, int y, size_t from, size_t to)
{
    const bool arrows = !area.canvas->ascii;

    for (size_t i = from; i < to; i++) {
        const SegKeyHelp key = seg_key_help(i, arrows);
        const bool heads = i == from || strcmp(key.group, seg_key_help(i - 1, arrows).group) != 0;

        if (heads)
            seg_draw_text(area, 0, y++, SEG_TONE_STRONG, key.group);

        const int x = seg_draw_text(area, 1, y, SEG_TONE_ACCENT, key.keys.text);
        seg_draw_text(area, MAX(x + 1, KEYS_WIDTH), y++, SEG_TONE_PLAIN, key.help);
    }
    return y;
}

/* Two columns where they fit, parted where a group begins. Returns the number of rows. */
static int
draw_keys(SegArea area, int first)
{
    const size_t count = seg_key_help_count();
    size_t middle = area.width >= 2 * COLUMN_WIDTH + COLUMN_GAP ? count / 2 : count;

    while (middle < count &&
           strcmp(seg_key_help(middle, false).group, seg_key_help(middle - 1, false).group) == 0)
        middle++;

    const SegArea right =
        seg_area_part(area, (SegRect){COLUMN_WIDTH + COLUMN_GAP, 0, COLUMN_WIDTH, area.height});
    const int left_end = draw_column(area, -first, 0, middle);
    int right_end = draw_column(right, -first, middle, count);

    if (middle < count) {
        seg_draw_text(right, 0, right_end++, SEG_TONE_STRONG, "Mouse");
        right_end = seg_draw_wrapped(right, 1, right_end, SEG_TONE_PLAIN,
                                     "A click moves the cursor. The wheel scrolls, or zooms the "
                                     "waveform.");
    }
    return first + MAX(left_end, right_end);
}

static SegRect
measure(SegTui *tui, SegArea room)
{
    const bool two = room.width >= 2 * COLUMN_WIDTH + COLUMN_GAP;

    room.width = two ? 2 * COLUMN_WIDTH + COLUMN_GAP : COLUMN_WIDTH + COLUMN_GAP;
    room.height = 0;
    return (SegRect){.width = room.width, .height = draw_keys(room, 0)};
}

static void
draw(SegTui *tui, SegPane *pane)
{
    const int rows = measure(tui, pane->body).height;
    int *first = &tui->overlay_list.first;

    *first = CLAMP(*first, 0, MAX(rows - pane->body.height, 0));
    draw_keys(pane->body, *first);
    seg_draw_more(pane->body, *first, rows);
}

static void
step_down(SegTui *tui, int rows)
{
    tui->overlay_list.first += rows;
}

static void
enter(SegTui *tui)
{
    tui->overlay = SEG_OVERLAY_NONE;
}

const SegView seg_view_help = {
    .title = "Keys", .draw = draw, .step_down = step_down, .enter = enter, .measure = measure};
