/* The loop: take keys, let time pass, draw, sleep. */
#include "ui/tui/tui.h"

#include <stdio.h>

#include "ui/tui/actions.h"
#include "ui/tui/layout.h"
#include "ui/tui/moves.h"
#include "ui/tui/screen.h"
#include "ui/tui/terminal.h"

#define FIRST_WAIT_US 20000 /* a small capture is whole on the first screen */
#define PLAY_MS 33
#define LOAD_MS 50
#define LIVE_MS 100
#define KEYS_PER_SCREEN 64

/* A source that gave nothing, or a wrong --board, is a plain refusal, with no screen to go with it.
 */
static bool
is_hopeless(const SegContents *contents)
{
    return contents->failure != NULL &&
           (seg_store_extent(contents->store).empty || contents->refused);
}

static void
take_news(SegTui *tui)
{
    const SegContents *contents = tui->contents;

    if (contents->index != NULL)
        seg_index_trim(contents->index);
    if (contents->generation != tui->generation) {
        tui->generation = contents->generation;
        tui->window.refit = true;
        g_clear_pointer(&tui->search, seg_frame_search_free);
    }
    if (contents->no_chip != NULL && contents->index == NULL && !tui->picker_offered &&
        !seg_store_extent(contents->store).empty) {
        tui->picker_offered = true;
        seg_picker_open(tui);
    }
    if (tui->overlay == SEG_OVERLAY_WHY && !tui->diagnosis_is_final && !contents->indexing)
        seg_why_open(tui);
    if (tui->display_step != 0 && !contents->surveying)
        seg_picker_next_display(tui, tui->display_step);
    if (tui->track != NULL) {
        if (!contents->reading)
            seg_pd_track_end(tui->track);
        g_strfreev(tui->track_messages);
        tui->track_messages = seg_pd_track_messages(tui->track);
    }
    if (contents->index != NULL && !seg_pane_exists(tui, tui->focus))
        tui->focus = SEG_PANE_FRAMES;
    seg_cursor_settle(tui);
}

/* With nothing under way the loop sleeps until a key comes, and uses no CPU. */
static int
patience(const SegTui *tui, bool annotating)
{
    const SegContents *contents = tui->contents;

    if (tui->search != NULL)
        return 0;
    if (tui->playing)
        return PLAY_MS;
    if (seg_tui_is_live(tui) || annotating)
        return LIVE_MS;
    return contents->reading || contents->indexing || contents->surveying ? LOAD_MS : -1;
}

static int
take_turn(SegTui *tui, SegTerminal *terminal)
{
    /* Asked before drawing, so that the last annotations are never left off the screen. */
    const bool annotating = tui->track != NULL && seg_pd_track_status(tui->track).running;
    SegPress press;
    int keys = 0;

    tui->contents = seg_timeline_lock(tui->timeline);
    take_news(tui);
    if (tui->search != NULL)
        seg_search_continue(tui);
    while (keys < KEYS_PER_SCREEN && !tui->quitting && seg_terminal_take(terminal, &press)) {
        /* Keys can go by what is on screen, so one that was typed ahead needs it laid out. */
        if ((keys++ > 0 && tui->prompt == SEG_PROMPT_NONE) || tui->window.columns == 0)
            seg_screen_draw(tui, seg_terminal_begin(terminal));
        seg_tui_press(tui, &press);
        take_news(tui);
    }
    if (tui->repaint)
        seg_terminal_repaint(terminal);
    tui->repaint = false;
    tui->quitting |= is_hopeless(tui->contents);
    seg_screen_draw(tui, seg_terminal_begin(terminal));

    const int milliseconds = keys == KEYS_PER_SCREEN ? 0 : patience(tui, annotating);
    tui->contents = NULL;
    seg_timeline_unlock(tui->timeline);
    return milliseconds;
}

static bool
interact(SegTui *tui, GError **error)
{
    seg_timeline_wait(tui->timeline, FIRST_WAIT_US);

    const bool hopeless = is_hopeless(seg_timeline_lock(tui->timeline));
    seg_timeline_unlock(tui->timeline);
    if (hopeless)
        return true;

    SegTerminal *terminal = seg_terminal_open(error);
    if (terminal == NULL)
        return false;
    for (;;) {
        const int milliseconds = take_turn(tui, terminal);
        if (tui->quitting)
            break;
        seg_terminal_present(terminal);
        if (!seg_terminal_wait(terminal, milliseconds))
            break;
    }
    seg_terminal_close(terminal);
    return true;
}

static bool
was_read_well(SegTimeline *timeline, GError **error)
{
    const GError *failure = seg_timeline_lock(timeline)->failure;

    if (failure != NULL)
        g_propagate_error(error, g_error_copy(failure));
    seg_timeline_unlock(timeline);
    return failure == NULL;
}

bool
seg_tui_run(SegSession *session, const SegRequest *request, const char *const *stacks,
            GError **error)
{
    SegTui tui = {
        .name = seg_session_name(session),
        .request = request,
        .following = true,
        .focus = SEG_PANE_FRAMES,
        .frame_row = SEG_ROW_LAST,
        .typed = g_string_new(NULL),
        .overview = g_array_new(FALSE, FALSE, sizeof(SegColumn)),
    };

    if (stacks != NULL && stacks[0] != NULL)
        tui.track = seg_pd_track_start(session, request, stacks);
    tui.timeline = seg_timeline_start(session, request, SEG_HISTORY_EDGES);

    const bool done = interact(&tui, error) && was_read_well(tui.timeline, error);

    seg_timeline_free(tui.timeline);
    seg_pd_track_free(tui.track);
    for (char **message = tui.track_messages; message != NULL && *message != NULL; message++)
        fprintf(stderr, "segscope: %s\n", *message);
    g_strfreev(tui.track_messages);
    g_clear_pointer(&tui.diagnosis, seg_diagnosis_free);
    seg_frame_search_free(tui.search);
    seg_picker_clear(&tui.picker);
    g_string_free(tui.typed, TRUE);
    g_array_unref(tui.overview);
    g_free(tui.spot_text);
    g_free(tui.query);
    g_free(tui.message);
    return done;
}
