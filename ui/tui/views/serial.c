/* What firmware has printed, newest last. */
#include "ui/tui/view.h"

static int
height_of(SegArea area, const char *line)
{
    area.height = 0;
    return MAX(seg_draw_wrapped(area, 0, 0, SEG_TONE_PLAIN, line), 1);
}

static void
draw(SegTui *tui, SegPane *pane)
{
    const SegArea body = pane->body;
    const GPtrArray *lines = tui->bench.serial;
    int *back = &tui->bench.serial_back;

    *back = CLAMP(*back, 0, MAX((int)lines->len - 1, 0));

    const int end = (int)lines->len - *back;
    int first = end;
    int rows = 0;
    while (first > 0 && rows < body.height)
        rows += height_of(body, lines->pdata[--first]);
    for (int at = first, y = MIN(body.height - rows, 0); at < end; at++) {
        seg_draw_wrapped(body, 0, y, SEG_TONE_PLAIN, lines->pdata[at]);
        y += height_of(body, lines->pdata[at]);
    }
    if (*back > 0)
        seg_pane_note(pane, SEG_TONE_WARNING, "%d more below", *back);
}

static void
step_down(SegTui *tui, int rows)
{
    tui->bench.serial_back = MAX(tui->bench.serial_back - rows, 0);
}

const SegView seg_view_serial = {
    .title = "Serial", .words = {.rows = "scroll"}, .draw = draw, .step_down = step_down};
