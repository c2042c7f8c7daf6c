#include "ui/tui/reload.h"

#include <string.h>

#include "ui/tui/firmware.h"

typedef struct {
    SegRequest request;
    const char *const *stacks;
    SegSession *session;
    GError *error;
} Opening;

static void
open_source(void *data)
{
    Opening *opening = data;

    opening->session = seg_load_open(&opening->request, opening->stacks, &opening->error);
}

static void
free_opening(Opening *opening)
{
    seg_session_free(opening->session);
    g_clear_error(&opening->error);
    g_free(opening);
}

static void
want(SegReload *reload, bool follows, const char *news)
{
    reload->follows = follows && (reload->follows || !reload->busy);
    reload->file_changed = news != NULL || (reload->file_changed && reload->busy);
    reload->wanted = reload->busy = true;
    reload->progress = -1;
    reload->news = news;
}

static bool
can_open_again(const SegTui *tui)
{
    return seg_tui_can_reread(tui) ||
           (seg_tui_firmware(tui) != NULL && strcmp(tui->request.source, "-") != 0);
}

void
seg_reload_now(SegTui *tui)
{
    if (can_open_again(tui))
        want(&tui->reload, true,
             seg_tui_runs_firmware(tui) ? "Restarted from power-on" : "Reloaded");
    else
        seg_tui_say(tui, SEG_TONE_PLAIN, "A pipe or a live source cannot be read again");
}

/*
 * A file goes through a new session, and so reads just as it does for the commands. Firmware
 * starts again only where it needs another chip to answer it.
 */
bool
seg_reload_with(SegTui *tui, const SegChoice *choice, GError **error)
{
    const SegContents *contents = tui->contents;
    const bool same_bus = contents->index != NULL && !contents->guessed &&
                          seg_choice_same_bus(choice, &contents->choice);
    const bool in_place = !seg_tui_can_reread(tui) && (same_bus || !can_open_again(tui));

    if (in_place ? !seg_timeline_choose(tui->load->timeline, choice, error)
                 : !seg_choice_check(choice, error))
        return false;
    if (!same_bus)
        seg_choice_to_request(choice, contents->channels, &tui->request);
    tui->request.board = choice->board;
    tui->request.from_power_on = choice->from_power_on;
    if (in_place)
        tui->shown = tui->request;
    else
        want(&tui->reload, same_bus, NULL);
    return true;
}

/* A file that is half written, or no capture at all, leaves the last good one on screen. */
static void
give_up(SegTui *tui, const GError *error)
{
    seg_tui_say(tui, SEG_TONE_WARNING, "Not reloaded: %s", error->message);
    tui->request = tui->shown;
    tui->reload.busy = false;
}

static void
start_opening(SegTui *tui)
{
    Opening *opening = g_new(Opening, 1);

    *opening = (Opening){tui->request, tui->stacks};
    tui->reload.wanted = false;
    tui->reload.opening = seg_chore_start(open_source, opening);
}

static void
start_loading(SegTui *tui, Opening *opening)
{
    SegReload *reload = &tui->reload;
    const SegContents *earlier = seg_timeline_lock(tui->load->timeline);
    const SegTimelineSetup setup = {
        .session = g_steal_pointer(&opening->session),
        .request = opening->request,
        .like = reload->follows && !earlier->stream ? tui->load->timeline : NULL,
        .compared = tui->pair != NULL,
        .candidates = reload->file_changed ? NULL : earlier->candidates,
        .surveyed = earlier->surveyed,
    };

    reload->load = seg_load_start(&setup, tui->stacks, true);
    seg_timeline_unlock(tui->load->timeline);
}

static void
see_to_opening(SegTui *tui)
{
    Opening *opening = seg_chore_finish(&tui->reload.opening);

    if (!tui->reload.wanted && opening->session == NULL)
        give_up(tui, opening->error);
    else if (!tui->reload.wanted)
        start_loading(tui, opening);
    free_opening(opening);
}

static SegTicks
carry(const SegTimebase *from, const SegTimebase *to, SegTicks time)
{
    if (from->ns_num == to->ns_num && from->ns_den == to->ns_den)
        return time;
    return seg_ns_to_ticks(to, seg_ticks_to_ns(from, time));
}

/* The new capture may have another sample rate, and another length. */
static void
keep_place(SegTui *tui, const SegTimebase *from, const SegContents *contents)
{
    const SegTimebase *to = &contents->timebase;
    const SegExtent extent = seg_store_extent(contents->store);
    const SegTicks cursor = carry(from, to, tui->cursor);

    tui->cursor = CLAMP(cursor, extent.start, extent.end);
    for (size_t i = 0; i < G_N_ELEMENTS(tui->marker); i++)
        tui->marker[i] = carry(from, to, tui->marker[i]);
    for (guint i = 0; i < tui->bookmarks->len; i++) {
        SegBookmark *bookmark = &g_array_index(tui->bookmarks, SegBookmark, i);
        bookmark->time = carry(from, to, bookmark->time);
    }
    tui->window.left = carry(from, to, tui->window.left);
    tui->window.scale *= seg_tick_ns(from) / seg_tick_ns(to);
}

static void
put_on_screen(SegTui *tui)
{
    const SegTimebase before = seg_timeline_lock(tui->load->timeline)->timebase;

    seg_timeline_unlock(tui->load->timeline);
    seg_load_free(tui->load);
    tui->load = g_steal_pointer(&tui->reload.load);
    keep_place(tui, &before, seg_timeline_lock(tui->load->timeline));
    seg_timeline_unlock(tui->load->timeline);

    tui->shown = tui->load->request;
    tui->reload.busy = false;
    if (seg_tui_runs_firmware(tui)) {
        tui->following = true;
        seg_bench_start_over(&tui->bench);
    }
    tui->generation = tui->overview_version = UINT64_MAX;
    tui->has_spot = tui->picker_offered = tui->diagnosis_is_final = tui->failure_told = false;
    /* The picker's channels were the old capture's. */
    if (tui->overlay == SEG_OVERLAY_PICKER) {
        tui->overlay = SEG_OVERLAY_NONE;
        tui->prompt = NULL;
    }
    if (tui->reload.news != NULL)
        seg_tui_say(tui, SEG_TONE_GOOD, "%s", tui->reload.news);
}

static bool
is_in_use(const SegTui *tui)
{
    const SegTui *bad = tui->pair != NULL ? tui->pair->side[SEG_BAD] : tui;

    return tui->saving != NULL || (bad != tui && !seg_timeline_is_identified(bad->load->timeline));
}

static void
see_to_load(SegTui *tui)
{
    SegTimeline *timeline = tui->reload.load->timeline;
    const SegContents *contents = seg_timeline_lock(timeline);
    const bool hopeless = seg_contents_are_hopeless(contents);
    const bool ready = (!contents->reading && !contents->indexing) ||
                       (contents->stream && !seg_store_extent(contents->store).empty);

    tui->reload.progress = contents->progress;
    if (hopeless)
        give_up(tui, contents->failure);
    seg_timeline_unlock(timeline);
    if (hopeless)
        g_clear_pointer(&tui->reload.load, seg_load_free);
    else if (ready && !is_in_use(tui))
        put_on_screen(tui);
}

static void
watch_files(SegTui *tui)
{
    SegReload *reload = &tui->reload;
    const char *board = tui->request.board;

    if (reload->source_watch == NULL)
        reload->source_watch = seg_file_watch_new(tui->request.source);
    if (g_strcmp0(board, reload->watched_board) != 0) {
        g_clear_pointer(&reload->board_watch, seg_file_watch_free);
        reload->watched_board = board;
        if (board != NULL && board != tui->wiring.path &&
            g_file_test(board, G_FILE_TEST_IS_REGULAR))
            reload->board_watch = seg_file_watch_new(board);
    }
    if (seg_file_watch_check(reload->source_watch))
        want(reload, true,
             seg_tui_runs_firmware(tui) ? "Restarted: the firmware was rebuilt"
                                        : "Reloaded: the file has changed");
    if (reload->board_watch != NULL && seg_file_watch_check(reload->board_watch))
        want(reload, true, "Reloaded: the board has changed");
}

void
seg_reload_settle(SegTui *tui)
{
    SegReload *reload = &tui->reload;

    if (can_open_again(tui))
        watch_files(tui);
    if (reload->opening != NULL && seg_chore_is_done(reload->opening))
        see_to_opening(tui);
    if (reload->wanted)
        g_clear_pointer(&reload->load, seg_load_free);
    if (reload->wanted && reload->opening == NULL)
        start_opening(tui);
    if (reload->load != NULL)
        see_to_load(tui);
}

void
seg_reload_clear(SegReload *reload)
{
    if (reload->opening != NULL)
        free_opening(seg_chore_finish(&reload->opening));
    seg_load_free(reload->load);
    seg_file_watch_free(reload->source_watch);
    seg_file_watch_free(reload->board_watch);
    *reload = (SegReload){0};
}
