#include "ui/tui/hints.h"

#include "ui/tui/layout.h"

static void
add(GArray *hints, const char *keys, const char *text)
{
    if (text != NULL)
        g_array_append_vals(hints, &(SegKeyHint){keys, text}, 1);
}

static const char *
space_text(const SegTui *tui)
{
    if (!seg_tui_is_live(tui))
        return tui->playing ? "pause" : "play";
    if (tui->bench.paused)
        return "run";
    return tui->following ? "pause" : "follow";
}

static void
add_for_view(GArray *hints, const SegTui *tui, const SegView *view)
{
    const bool overlay = tui->overlay != SEG_OVERLAY_NONE;

    add(hints, "↑↓", view->words.rows);
    add(hints, "←→", view->words.columns);
    add(hints, "Enter", view->words.enter);
    add(hints, "x", view->forget != NULL ? "remove" : NULL);
    add(hints, "Esc", overlay ? "close" : "back");
    if (overlay)
        return;
    add(hints, "Space", seg_tui_is_live(tui) ? space_text(tui) : NULL);
    add(hints, "Tab", "pane");
    add(hints, "o", "enlarge");
}

static void
add_for_pair(GArray *hints)
{
    add(hints, "n", "difference");
    add(hints, "c", "unequal row");
    add(hints, "Tab", "side");
    add(hints, "Enter", "open");
    add(hints, "↑↓", "row");
    add(hints, "/", "search");
    add(hints, "w", "why");
}

static void
add_for_firmware(GArray *hints, const SegTui *tui)
{
    if (!seg_tui_is_live(tui)) {
        add(hints, "r", "restart");
        return;
    }
    add(hints, "Space", space_text(tui));
    add(hints, "R", "reset");
    add(hints, "K", seg_pane_exists(tui, SEG_PANE_KEYS) ? "keys" : NULL);
}

static void
add_for_frames(GArray *hints, const SegTui *tui)
{
    const bool unwired = seg_tui_has_ram(tui) &&
                         (seg_board_is_assumed(tui->contents->board) || tui->wiring.status != NULL);

    add(hints, "Esc", tui->filter != NULL ? "all frames" : NULL);
    add(hints, "v", tui->pair != NULL ? "both" : NULL);
    add(hints, "t T", unwired ? "wiring" : NULL);
    add(hints, "↑↓", "frame");
    add(hints, "n", "finding");
    add(hints, "c", "change");
    add(hints, "Space",
        seg_tui_runs_firmware(tui) && seg_tui_is_live(tui) ? NULL : space_text(tui));
    add(hints, "/", "search");
    add(hints, "Tab", "pane");
    add(hints, "-+", "zoom");
    add(hints, "F", "filter");
    add(hints, "W", "save");
    add(hints, "p", "chip");
    add(hints, "w", "why");
}

GArray *
seg_key_hints(const SegTui *tui)
{
    GArray *hints = g_array_new(FALSE, FALSE, sizeof(SegKeyHint));
    const SegView *view = seg_active_view(tui);

    if (view->words.rows == NULL && seg_tui_runs_firmware(tui))
        add_for_firmware(hints, tui);
    if (view->words.rows != NULL) {
        add_for_view(hints, tui, view);
    } else if (seg_tui_is_split(tui)) {
        add_for_pair(hints);
    } else if (tui->contents->index != NULL) {
        add_for_frames(hints, tui);
    } else {
        add(hints, "←→", "edge");
        add(hints, "-+", "zoom");
        add(hints, "p", "chip");
    }
    add(hints, "?", "help");
    add(hints, "q", "quit");
    return hints;
}
