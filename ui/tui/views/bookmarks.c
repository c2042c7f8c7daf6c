/* Named moments: setting one, and the list of them all. */
#include "ui/tui/moves.h"
#include "ui/tui/view.h"

#define WIDTH 64
#define TIME_END 18

static SegBookmark *
bookmark_at(const SegTui *tui, guint at)
{
    return &g_array_index(tui->bookmarks, SegBookmark, at);
}

/* A name that is in use moves to the cursor. */
static void
add(SegTui *tui, const char *text)
{
    SegBookmark bookmark = {*text != '\0' ? g_strdup(text)
                                          : g_strdup(seg_tui_moment(tui, tui->cursor).text),
                            tui->cursor};
    guint at = 0;

    for (guint i = tui->bookmarks->len; i-- > 0;) {
        if (g_ascii_strcasecmp(bookmark_at(tui, i)->name, bookmark.name) == 0)
            g_array_remove_index(tui->bookmarks, i);
    }
    while (at < tui->bookmarks->len && bookmark_at(tui, at)->time <= bookmark.time)
        at++;
    g_array_insert_val(tui->bookmarks, at, bookmark);
    seg_tui_say(tui, SEG_TONE_PLAIN, "Bookmarked. Press ' for the list, or : and its name");
}

void
seg_bookmark_ask(SegTui *tui)
{
    static const SegPrompt prompt = {"Bookmark", "a name for this moment", add};

    /* A live cursor would move on while the name is typed. */
    if (seg_tui_is_live(tui) || tui->playing)
        seg_go_to_time(tui, tui->cursor);
    seg_tui_ask(tui, &prompt, NULL);
}

static SegRect
measure(SegTui *tui, SegArea room)
{
    return (SegRect){.width = WIDTH, .height = MAX((int)tui->bookmarks->len, 1)};
}

static void
draw(SegTui *tui, SegPane *pane)
{
    const SegArea body = pane->body;
    const int count = (int)tui->bookmarks->len;
    SegList *list = &tui->overlay_list;

    if (count == 0) {
        seg_draw_text(body, 0, 0, SEG_TONE_MUTED, "None yet. Press M to name the cursor's moment");
        return;
    }
    seg_list_settle(list, count, body.height);
    for (int y = 0; y < body.height && list->first + y < count; y++) {
        const SegBookmark *bookmark = bookmark_at(tui, (guint)(list->first + y));

        seg_draw_right(body, TIME_END, y, SEG_TONE_MUTED, seg_tui_moment(tui, bookmark->time).text);
        seg_draw_text(body, TIME_END + 2, y, SEG_TONE_PLAIN, bookmark->name);
    }
    seg_draw_selection(body, list->selected - list->first);
    seg_draw_more(body, list->first, count);
}

static void
step_down(SegTui *tui, int rows)
{
    tui->overlay_list.selected += rows;
}

static void
enter(SegTui *tui)
{
    tui->overlay = SEG_OVERLAY_NONE;
    if ((guint)tui->overlay_list.selected < tui->bookmarks->len)
        seg_go_to_bookmark(tui, bookmark_at(tui, (guint)tui->overlay_list.selected));
}

static void
forget(SegTui *tui)
{
    if ((guint)tui->overlay_list.selected < tui->bookmarks->len)
        g_array_remove_index(tui->bookmarks, (guint)tui->overlay_list.selected);
}

static void
click(SegTui *tui, int x, int y)
{
    tui->overlay_list.selected = tui->overlay_list.first + y;
    enter(tui);
}

const SegView seg_view_bookmarks = {
    .title = "Bookmarks",
    .words = {.rows = "select", .enter = "jump there"},
    .draw = draw,
    .step_down = step_down,
    .enter = enter,
    .forget = forget,
    .click = click,
    .measure = measure,
};
