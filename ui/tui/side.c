#include "ui/tui/side.h"

#include <stdio.h>

#include "ui/tui/displays.h"
#include "ui/tui/firmware.h"
#include "ui/tui/layout.h"
#include "ui/tui/moves.h"
#include "ui/tui/reload.h"
#include "ui/tui/save.h"
#include "ui/tui/wiring.h"

#define PLAY_MS 33
#define WORK_MS 20
#define LOAD_MS 50
#define LIVE_MS 100

static void
clear_bookmark(gpointer bookmark)
{
    g_free(((SegBookmark *)bookmark)->name);
}

SegTui *
seg_side_new(const SegTimelineSetup *setup, const char *const *stacks)
{
    SegTui *tui = g_new0(SegTui, 1);

    tui->given = tui->request = tui->shown = setup->request;
    tui->stacks = stacks;
    tui->following = true;
    tui->focus = SEG_PANE_FRAMES;
    tui->frame_row = SEG_ROW_LAST;
    tui->typed = g_string_new(NULL);
    tui->overview = g_array_new(FALSE, FALSE, sizeof(SegColumn));
    tui->bookmarks = g_array_new(FALSE, FALSE, sizeof(SegBookmark));
    g_array_set_clear_func(tui->bookmarks, clear_bookmark);
    tui->bench.serial = g_ptr_array_new_with_free_func(g_free);
    tui->load = seg_load_start(setup, stacks, false);
    return tui;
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

static void
print_last_words(const SegTui *tui)
{
    g_autofree char *command = seg_wiring_unsaved(tui);

    for (char **message = tui->track_messages; message != NULL && *message != NULL; message++)
        fprintf(stderr, "segscope: %s\n", *message);
    if (command != NULL) {
        g_autofree char *printable = seg_printable(command);
        fprintf(stderr, "segscope: the wiring was not saved. This solves it again: %s\n",
                printable);
    }
}

bool
seg_side_close(SegTui *tui, GError **error)
{
    const bool done = seg_save_finish(tui, error) && was_read_well(tui->load->timeline, error);

    seg_reload_clear(&tui->reload);
    seg_load_free(tui->load);
    print_last_words(tui);
    seg_wiring_clear(&tui->wiring);
    seg_picker_clear(&tui->picker);
    g_strfreev(tui->track_messages);
    g_clear_pointer(&tui->diagnosis, seg_diagnosis_free);
    seg_query_free(tui->query);
    seg_query_free(tui->filter);
    g_string_free(tui->typed, TRUE);
    g_array_unref(tui->overview);
    g_array_unref(tui->bookmarks);
    g_ptr_array_unref(tui->bench.serial);
    g_free(tui->spot_text);
    g_free(tui->save_path);
    g_free(tui->message);
    g_free(tui);
    return done;
}

void
seg_side_lock(SegTui *tui)
{
    seg_reload_settle(tui);
    /* Asked before drawing, so that the last annotations are never left off the screen. */
    tui->annotating = tui->load->track != NULL && seg_pd_track_status(tui->load->track).running;
    tui->contents = seg_timeline_lock(tui->load->timeline);
}

/* With nothing under way the loop sleeps until a key comes, and uses no CPU. */
static int
patience(const SegTui *tui)
{
    const SegContents *contents = tui->contents;
    const bool active = tui->pair == NULL || tui == tui->pair->side[tui->pair->active];

    if ((active && (tui->searching || tui->sifting)) ||
        (tui->reload.wanted && tui->reload.opening == NULL))
        return 0;
    if (tui->reload.busy || tui->saving != NULL || tui->wiring.solving != NULL)
        return WORK_MS;
    if (tui->playing || (seg_tui_runs_firmware(tui) && contents->reading && !tui->bench.paused))
        return PLAY_MS;
    if (seg_tui_is_live(tui) || tui->annotating)
        return LIVE_MS;
    return contents->reading || contents->indexing || contents->surveying ? LOAD_MS : -1;
}

static void
wait_for_file(SegWait *wait, const SegFileWatch *watch)
{
    if (watch == NULL)
        return;
    wait->descriptors[wait->count++] = seg_file_watch_descriptor(watch);
    seg_wait_at_most(wait, seg_file_watch_patience(watch));
}

void
seg_side_unlock(SegTui *tui, SegWait *wait)
{
    seg_wait_at_most(wait, patience(tui));
    wait_for_file(wait, tui->reload.source_watch);
    wait_for_file(wait, tui->reload.board_watch);
    tui->contents = NULL;
    seg_timeline_unlock(tui->load->timeline);
}

static void
take_annotations(SegTui *tui)
{
    if (!tui->contents->reading)
        seg_pd_track_end(tui->load->track);
    g_strfreev(tui->track_messages);
    tui->track_messages = seg_pd_track_messages(tui->load->track);
}

static void
take_new_index(SegTui *tui)
{
    tui->generation = tui->contents->generation;
    tui->epoch++;
    tui->window.refit = true;
    tui->searching = tui->sifting = false;
    if (tui->contents->guessed)
        seg_tui_say(tui, SEG_TONE_WARNING,
                    "No chip can be made out, so a %s stands in. w says why, p picks one",
                    tui->contents->choice.chip->name);
    else if (tui->contents->defect != NULL)
        seg_tui_say(tui, SEG_TONE_WARNING, "Read through a defect: %s. Press w for why",
                    tui->contents->defect);
}

void
seg_side_take_news(SegTui *tui)
{
    const SegContents *contents = tui->contents;

    if (contents->index != NULL)
        seg_index_trim(contents->index);
    if (contents->generation != tui->generation)
        take_new_index(tui);
    if (contents->no_chip != NULL && contents->index == NULL && !tui->picker_offered &&
        !seg_store_extent(contents->store).empty) {
        tui->picker_offered = true;
        seg_picker_open(tui);
    }
    if (tui->overlay == SEG_OVERLAY_WHY && !tui->diagnosis_is_final && !contents->indexing)
        seg_why_open(tui);
    if (tui->display_step != 0 && !contents->surveying)
        seg_displays_step(tui, tui->display_step);
    if (tui->load->track != NULL)
        take_annotations(tui);
    if (contents->index != NULL && !seg_pane_exists(tui, tui->focus))
        tui->focus = SEG_PANE_FRAMES;
    if (contents->failure != NULL && !tui->failure_told) {
        tui->failure_told = true;
        seg_tui_say(tui, SEG_TONE_BAD, "%s", contents->failure->message);
    }
    seg_bench_settle(tui);
    seg_wiring_settle(tui);
    seg_save_settle(tui);
    seg_cursor_settle(tui);
}
