/* The diagnosis: why the display is blank or wrong, likeliest cause first. */
#include "ui/tui/moves.h"
#include "ui/tui/view.h"

#define TEXT_WIDTH 84

void
seg_why_open(SegTui *tui)
{
    const SegContents *contents = tui->contents;

    if (contents->index == NULL) {
        seg_picker_open(tui);
        return;
    }
    g_clear_pointer(&tui->diagnosis, seg_diagnosis_free);
    tui->diagnosis = seg_monitor_diagnose(seg_index_monitor(contents->index));
    tui->diagnosis_is_final = !contents->indexing;
    tui->overlay = SEG_OVERLAY_WHY;
    tui->overlay_list = (SegList){0};
}

static int
draw_cause(const SegTui *tui, SegArea area, int y, const SegCause *cause, bool selected)
{
    int x = seg_draw_text(area, 2, y, SEG_TONE_BAD, seg_rule_info(cause->rule)->id);

    x = seg_draw_format(area, x, y, SEG_TONE_MUTED, "  %s", seg_sureness_name(cause->sureness));
    if (cause->has_time)
        seg_draw_format(area, x, y, SEG_TONE_MUTED, ", first at %s",
                        seg_tui_moment(tui, cause->time).text);
    if (selected)
        seg_draw_selection(area, y);
    y = seg_draw_wrapped(area, 2, y + 1, SEG_TONE_PLAIN, cause->message);
    seg_draw_text(area, 2, y, SEG_TONE_GOOD, "Try:");
    return seg_draw_wrapped(area, 7, y, SEG_TONE_PLAIN, cause->advice);
}

/* Draws from row `y` and returns the row after the last. `*selected` gets that cause's row. */
static int
draw_text(const SegTui *tui, SegArea area, int y, int *selected)
{
    const SegDiagnosis *diagnosis = tui->diagnosis;

    if (diagnosis->verdict != NULL)
        y = seg_draw_wrapped(area, 0, y, SEG_TONE_PLAIN, diagnosis->verdict) + 1;
    for (int i = 0; i < (int)diagnosis->causes->len; i++) {
        if (i == tui->overlay_list.selected)
            *selected = y;
        y = draw_cause(tui, area, y, &g_array_index(diagnosis->causes, SegCause, i),
                       i == tui->overlay_list.selected) +
            1;
    }
    if (diagnosis->capture_next != NULL)
        y = seg_draw_wrapped(area, 0, y, SEG_TONE_MUTED, diagnosis->capture_next) + 1;
    return y - 1;
}

static SegRect
measure(SegTui *tui, SegArea room)
{
    int selected = 0;

    room.width = MIN(room.width, TEXT_WIDTH);
    room.height = 0;
    return (SegRect){.width = room.width, .height = MAX(draw_text(tui, room, 0, &selected), 1)};
}

static void
draw(SegTui *tui, SegPane *pane)
{
    SegArea unseen = pane->body;
    int selected = 0;

    unseen.height = 0;

    const int rows = draw_text(tui, unseen, 0, &selected);
    const int first =
        CLAMP(selected + tui->overlay_list.first, 0, MAX(rows - pane->body.height, 0));
    tui->overlay_list.first = MAX(first - selected, 0);
    draw_text(tui, pane->body, -first, &selected);
    seg_draw_more(pane->body, first, rows);
    if (!tui->diagnosis_is_final)
        seg_pane_note(pane, SEG_TONE_MUTED, "from what had come when you asked");
}

/* Past the last cause, the text scrolls on. */
static void
step_down(SegTui *tui, int rows)
{
    SegList *list = &tui->overlay_list;
    const int last = MAX((int)tui->diagnosis->causes->len - 1, 0);

    if (list->selected == last && (rows > 0 || list->first > 0))
        list->first = MAX(list->first + rows, 0);
    else
        list->selected = CLAMP(list->selected + rows, 0, last);
}

static void
enter(SegTui *tui)
{
    const GArray *causes = tui->diagnosis->causes;

    tui->overlay = SEG_OVERLAY_NONE;
    if (causes->len == 0)
        return;

    const SegCause *cause = &g_array_index(causes, SegCause, tui->overlay_list.selected);
    const SegFinding evidence = {.rule = cause->rule, .first = cause->time};
    SegOccurrence spot;
    if (!cause->has_time || !seg_index_locate(tui->contents->index, &evidence, &spot))
        seg_tui_say(tui, SEG_TONE_PLAIN, "This cause has no single place in the capture");
    else
        seg_go_to_spot(tui, &spot, spot.event.end > spot.event.start ? NULL : cause->message);
}

const SegView seg_view_why = {
    .title = "Why",
    .words = {.rows = "select", .enter = "jump there"},
    .draw = draw,
    .step_down = step_down,
    .enter = enter,
    .measure = measure,
};
