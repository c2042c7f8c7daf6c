#include "ui/tui/press.h"

#include "ui/tui/actions.h"
#include "ui/tui/firmware.h"
#include "ui/tui/moves.h"
#include "ui/tui/pair.h"
#include "ui/tui/view.h"

#define TYPED_MAX 1000

static void
type_key(SegTui *tui, SegKey key)
{
    GString *typed = tui->typed;
    const SegPrompt *prompt = tui->prompt;

    if (key == SEG_KEY_ENTER) {
        g_autofree char *text = g_strdup(typed->str);
        tui->prompt = NULL;
        prompt->submit(tui, prompt->keeps_spaces ? text : g_strstrip(text));
    } else if (key == SEG_KEY_ESCAPE || (key == SEG_KEY_BACKSPACE && typed->len == 0)) {
        tui->prompt = NULL;
    } else if (key == SEG_KEY_BACKSPACE) {
        g_string_truncate(typed, (gsize)(g_utf8_prev_char(typed->str + typed->len) - typed->str));
    } else if (key == SEG_KEY_CTRL('U')) {
        g_string_truncate(typed, 0);
    } else if (g_unichar_validate(key) && g_unichar_isprint(key) && typed->len < TYPED_MAX) {
        g_string_append_unichar(typed, key);
    }
}

static void
point_at(SegTui *tui, const SegView *view, SegRect body, const SegPress *press)
{
    const int direction = press->key == SEG_KEY_WHEEL_UP ? -1 : 1;

    if (press->key == SEG_KEY_CLICK) {
        if (view->click != NULL && seg_rect_holds(body, press->x, press->y))
            view->click(tui, press->x - body.x, press->y - body.y);
    } else if (view->wheel != NULL) {
        view->wheel(tui, direction, press->x - body.x);
    } else if (view->step_down != NULL) {
        view->step_down(tui, direction);
    } else {
        seg_step_frames(tui, direction);
    }
}

static void
point_at_pair(SegTui *tui, const SegPress *press)
{
    SegPair *pair = tui->pair;

    if (press->key == SEG_KEY_CLICK && seg_rect_holds(pair->list, press->x, press->y))
        point_at(tui, &seg_view_differences, pair->list, press);
    else
        point_at(tui, &seg_view_pair, pair->frames, press);
    for (SegSide side = 0; side < SEG_SIDES && press->key == SEG_KEY_CLICK; side++) {
        if (seg_rect_holds(pair->displays[side], press->x, press->y))
            seg_pair_activate(pair, side);
    }
}

static void
use_mouse(SegTui *tui, const SegPress *press)
{
    if (tui->overlay != SEG_OVERLAY_NONE) {
        if (press->key == SEG_KEY_CLICK && !seg_rect_holds(tui->overlay_body, press->x, press->y))
            tui->overlay = SEG_OVERLAY_NONE;
        else
            point_at(tui, seg_active_view(tui), tui->overlay_body, press);
        return;
    }
    if (seg_tui_is_split(tui)) {
        point_at_pair(tui, press);
        return;
    }
    for (SegPaneId pane = 0; pane < SEG_PANE_COUNT; pane++) {
        if (!seg_rect_holds(tui->panes[pane], press->x, press->y))
            continue;
        /* The keypad would take the letters of whoever only wants to click it. */
        if (press->key == SEG_KEY_CLICK && pane != SEG_PANE_KEYS)
            tui->focus = pane;
        point_at(tui, seg_pane_view(pane), tui->bodies[pane], press);
    }
}

void
seg_tui_press(SegTui *tui, const SegPress *press)
{
    const SegView *view = seg_active_view(tui);

    if (press->key == SEG_KEY_RELEASE)
        seg_bench_release(tui);
    if (press->key == SEG_KEY_RELEASE || press->key == SEG_KEY_OTHER)
        return;
    g_clear_pointer(&tui->message, g_free);
    tui->searching = false;
    if (tui->prompt != NULL)
        type_key(tui, press->key);
    else if (press->key >= SEG_KEY_CLICK)
        use_mouse(tui, press);
    else if (view->type == NULL || !view->type(tui, press->key))
        seg_action_run(tui, press->key);
}
