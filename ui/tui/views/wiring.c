/* What the user has typed of the real display, beside what the solved board makes of it. */
#include "ui/tui/wiring.h"

#include "ui/tui/save.h"
#include "ui/tui/view.h"

#define WIDTH 72
#define TIME_END 16
#define TYPED_COLUMN 18
#define READ_COLUMN 44

static int
sighting_count(const SegTui *tui)
{
    return tui->wiring.sightings != NULL ? (int)tui->wiring.sightings->len : 0;
}

/* Returns the row under it. */
static int
draw_status(const SegTui *tui, SegArea area)
{
    const SegWiring *wiring = &tui->wiring;
    int y = 0;

    if (wiring->status != NULL)
        y = seg_draw_wrapped(area, 0, y, wiring->status_tone, wiring->status);
    return seg_draw_wrapped(area, 0, y, SEG_TONE_MUTED,
                            "Go to a moment, press t, and type what the real display showed then. "
                            "Each different reading settles more of the wiring.");
}

static SegRect
measure(SegTui *tui, SegArea room)
{
    room.width = MIN(room.width, WIDTH);
    room.height = 0;
    return (SegRect){.width = room.width,
                     .height =
                         draw_status(tui, room) + sighting_count(tui) + (sighting_count(tui) > 0)};
}

static void
draw_sighting(const SegTui *tui, SegArea area, int y, const SegSighting *sighting)
{
    const SegBoard *board = tui->contents->board;

    seg_draw_right(area, TIME_END, y, SEG_TONE_MUTED, sighting->moment.text);

    const int x = seg_draw_format(area, TYPED_COLUMN, y, SEG_TONE_STRONG, "\"%s\"", sighting->text);
    if (board == NULL || tui->contents->choice.chip != tui->wiring.chip)
        return;

    g_autofree char *reading = seg_board_text(board, &sighting->settled);
    seg_draw_format(area, MAX(x + 2, READ_COLUMN), y, SEG_TONE_MUTED, "now reads \"%s\"", reading);
}

static void
draw(SegTui *tui, SegPane *pane)
{
    const int top = draw_status(tui, pane->body) + 1;
    const SegArea area =
        seg_area_part(pane->body, (SegRect){0, top, pane->body.width, pane->body.height});
    const int count = sighting_count(tui);
    SegList *list = &tui->overlay_list;

    seg_list_settle(list, count, area.height);
    for (int y = 0; y < area.height && list->first + y < count; y++)
        draw_sighting(tui, area, y,
                      &g_array_index(tui->wiring.sightings, SegSighting, list->first + y));
    if (count > 0)
        seg_draw_selection(area, list->selected - list->first);
    seg_draw_more(area, list->first, count);
}

static void
step_down(SegTui *tui, int rows)
{
    tui->overlay_list.selected += rows;
}

static void
forget(SegTui *tui)
{
    seg_wiring_forget(tui, (guint)tui->overlay_list.selected);
}

static void
enter(SegTui *tui)
{
    tui->overlay = SEG_OVERLAY_NONE;
    seg_save_board_ask(tui);
}

const SegView seg_view_wiring = {
    .title = "Wiring",
    .words = {.rows = "select", .enter = "save the board"},
    .draw = draw,
    .step_down = step_down,
    .enter = enter,
    .forget = forget,
    .measure = measure,
};
