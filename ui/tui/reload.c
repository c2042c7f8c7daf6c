#include "ui/tui/reload.h"

static bool
start(SegTui *tui, SegTimelineSetup *setup, const char *news, GError **error)
{
    setup->compared = tui->pair != NULL;

    SegLoad *load = seg_load_start(setup, tui->stacks, error);

    if (load == NULL)
        return false;
    seg_load_free(tui->reload.load);
    tui->reload.load = load;
    tui->reload.progress = -1;
    tui->reload.news = news;
    return true;
}

static void
say_failure(SegTui *tui, const GError *error)
{
    seg_tui_say(tui, SEG_TONE_WARNING, "Not reloaded: %s", error->message);
}

static void
read_again(SegTui *tui, const char *news)
{
    SegTimelineSetup setup = {.request = tui->request, .like = tui->load->timeline};
    g_autoptr(GError) error = NULL;

    if (!start(tui, &setup, news, &error))
        say_failure(tui, error);
}

void
seg_reload_now(SegTui *tui)
{
    if (seg_tui_can_reread(tui))
        read_again(tui, "Reloaded");
    else
        seg_tui_say(tui, SEG_TONE_PLAIN, "A pipe or a live source cannot be read again");
}

/* A file goes through the session again, and so reads just as it does for the commands. */
bool
seg_reload_with(SegTui *tui, const SegChoice *choice, GError **error)
{
    const SegContents *contents = tui->contents;
    const bool same_bus = contents->index != NULL && seg_choice_same_bus(choice, &contents->choice);
    SegTimelineSetup setup = {
        .request = tui->request, .like = tui->load->timeline, .earlier = contents};

    if (!seg_choice_check(choice, error))
        return false;
    if (!same_bus) {
        seg_choice_to_request(choice, contents->channels, &setup.request);
        setup.like = NULL;
    }
    setup.request.board = choice->board;
    setup.request.from_power_on = choice->from_power_on;

    if (seg_tui_can_reread(tui) ? !start(tui, &setup, NULL, error)
                                : !seg_timeline_choose(tui->load->timeline, choice, error))
        return false;
    tui->request = setup.request;
    return true;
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

    tui->generation = tui->overview_version = UINT64_MAX;
    tui->has_spot = tui->picker_offered = tui->diagnosis_is_final = false;
    /* The picker's channels were the old capture's. */
    if (tui->overlay == SEG_OVERLAY_PICKER)
        tui->overlay = SEG_OVERLAY_NONE;
    if (tui->reload.news != NULL)
        seg_tui_say(tui, SEG_TONE_GOOD, "%s", tui->reload.news);
}

static bool
is_in_use(const SegTui *tui)
{
    const SegTui *bad = tui->pair != NULL ? tui->pair->side[SEG_BAD] : tui;

    return tui->saving != NULL || (bad != tui && !seg_timeline_is_identified(bad->load->timeline));
}

/* A file that is half written, or no capture at all, leaves the last good one on screen. */
static void
see_to_load(SegTui *tui)
{
    SegTimeline *timeline = tui->reload.load->timeline;
    const SegContents *contents = seg_timeline_lock(timeline);
    const bool hopeless = seg_contents_are_hopeless(contents);
    const bool whole = !contents->reading && !contents->indexing;

    tui->reload.progress = contents->progress;
    if (hopeless)
        say_failure(tui, contents->failure);
    seg_timeline_unlock(timeline);
    if (hopeless) {
        g_clear_pointer(&tui->reload.load, seg_load_free);
        tui->request.board = seg_timeline_lock(tui->load->timeline)->choice.board;
        seg_timeline_unlock(tui->load->timeline);
    } else if (whole && !is_in_use(tui)) {
        put_on_screen(tui);
    }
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
        read_again(tui, "Reloaded: the file has changed");
    else if (reload->board_watch != NULL && seg_file_watch_check(reload->board_watch))
        read_again(tui, "Reloaded: the board has changed");
}

void
seg_reload_settle(SegTui *tui)
{
    if (seg_tui_can_reread(tui))
        watch_files(tui);
    if (tui->reload.load != NULL)
        see_to_load(tui);
}

void
seg_reload_clear(SegReload *reload)
{
    seg_load_free(reload->load);
    seg_file_watch_free(reload->source_watch);
    seg_file_watch_free(reload->board_watch);
    *reload = (SegReload){0};
}
