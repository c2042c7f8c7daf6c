/* Every key, from the action table. */
#include <string.h>

#include "ui/tui/actions.h"
#include "ui/tui/view.h"

#define COLUMN_WIDTH 37
#define COLUMN_GAP 2
#define KEYS_WIDTH 15

/* Those for this kind of source alone come first. */
static GArray *
list_keys(const SegTui *tui, bool arrows)
{
    GArray *keys = g_array_new(FALSE, FALSE, sizeof(SegKeyHelp));
    guint scoped = 0;

    for (size_t i = 0; i < seg_key_help_count(); i++) {
        const SegKeyHelp key = seg_key_help(i, arrows);
        if (seg_key_applies(tui, key.scope))
            g_array_insert_val(keys, key.scope != SEG_SCOPE_ALWAYS ? scoped++ : keys->len, key);
    }
    return keys;
}

/* Draws from row `y`, and returns the row after them. */
static int
draw_column(SegArea area, int y, const SegKeyHelp *keys, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || strcmp(keys[i].group, keys[i - 1].group) != 0)
            seg_draw_text(area, 0, y++, SEG_TONE_STRONG, keys[i].group);

        const int x = seg_draw_text(area, 1, y, SEG_TONE_ACCENT, keys[i].keys.text);
        seg_draw_text(area, MAX(x + 1, KEYS_WIDTH), y++, SEG_TONE_PLAIN, keys[i].help);
    }
    return y;
}

/* Two columns where they fit, parted where a group begins. Returns the number of rows. */
static int
draw_keys(const SegTui *tui, SegArea area, int first)
{
    g_autoptr(GArray) list = list_keys(tui, !area.canvas->ascii);
    const SegKeyHelp *keys = (const SegKeyHelp *)list->data;
    size_t middle = area.width >= 2 * COLUMN_WIDTH + COLUMN_GAP ? list->len / 2 : list->len;

    while (middle < list->len && strcmp(keys[middle].group, keys[middle - 1].group) == 0)
        middle++;

    const SegArea right =
        seg_area_part(area, (SegRect){COLUMN_WIDTH + COLUMN_GAP, 0, COLUMN_WIDTH, area.height});
    const int left_end = draw_column(area, -first, keys, middle);
    const int right_end = draw_column(right, -first, keys + middle, list->len - middle);
    return first + MAX(left_end, right_end);
}

static SegRect
measure(SegTui *tui, SegArea room)
{
    const bool two = room.width >= 2 * COLUMN_WIDTH + COLUMN_GAP;

    room.width = two ? 2 * COLUMN_WIDTH + COLUMN_GAP : COLUMN_WIDTH + COLUMN_GAP;
    room.height = 0;
    return (SegRect){.width = room.width, .height = draw_keys(tui, room, 0)};
}

static void
draw(SegTui *tui, SegPane *pane)
{
    const int rows = measure(tui, pane->body).height;
    int *first = &tui->overlay_list.first;

    *first = CLAMP(*first, 0, MAX(rows - pane->body.height, 0));
    draw_keys(tui, pane->body, *first);
    seg_draw_more(pane->body, *first, rows);
    seg_pane_note(pane, SEG_TONE_MUTED,
                  "Mouse: a click moves the cursor, the wheel scrolls or zooms");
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
    .title = "Keys",
    .words = {.rows = "scroll"},
    .draw = draw,
    .step_down = step_down,
    .enter = enter,
    .measure = measure,
};
