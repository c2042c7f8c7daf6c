#include "src/timeline/timeline.h"

#include "decoders/chips/shift.h"
#include "src/timeline/intake.h"
#include "src/timeline/worker.h"

/* The file may have been replaced by one with fewer channels, a moment ago. */
static bool
still_fit(const GArray *candidates, const SegSourceInfo *info)
{
    uint64_t used = 0;

    for (guint i = 0; i < candidates->len; i++)
        used |= seg_pins_mask(&g_array_index(candidates, SegCandidate, i).pins);
    return info->channel_count == SEG_CHANNEL_MAX || used >> info->channel_count == 0;
}

SegTimeline *
seg_timeline_start(const SegTimelineSetup *setup)
{
    SegTimeline *timeline = g_new0(SegTimeline, 1);
    SegSession *session = setup->session;
    const SegRequest *request = &setup->request;

    timeline->session = session;
    timeline->request = *request;
    timeline->like = setup->like;
    timeline->compared = setup->compared;
    timeline->contents = (SegContents){
        .stream = seg_session_info(session)->stream,
        .identifying = true,
        .reading = true,
        .progress = -1,
        .warnings = g_ptr_array_new_with_free_func(g_free),
        .choice = {.pins = seg_pins_none(),
                   .address = request->address,
                   .board = request->board,
                   .from_power_on = request->from_power_on},
    };
    if (setup->candidates != NULL && still_fit(setup->candidates, seg_session_info(session))) {
        timeline->contents.candidates = g_array_ref(setup->candidates);
        timeline->contents.surveyed = setup->surveyed;
    }
    /* If detection fails, what the user gave is still where a choice by hand starts. */
    seg_pins_parse(request->pins, seg_session_info(session), &timeline->contents.choice.pins, NULL);
    pthread_mutex_init(&timeline->turnstile, NULL);
    pthread_mutex_init(&timeline->mutex, NULL);
    pthread_cond_init(&timeline->changed, NULL);
    seg_intake_copy_facts(timeline);
    seg_intake_replace_store(timeline);
    seg_worker_start(timeline);
    return timeline;
}

void
seg_timeline_free(SegTimeline *timeline)
{
    if (timeline == NULL)
        return;

    SegContents *contents = &timeline->contents;
    seg_inside_lock(timeline);
    timeline->quitting = true;
    if (contents->reading)
        seg_source_stop(seg_session_source(timeline->session));
    if (timeline->surveyor != NULL)
        seg_source_stop(seg_session_source(timeline->surveyor));
    seg_inside_publish(timeline);
    g_thread_join(timeline->thread);

    seg_index_free(contents->index);
    seg_store_free(contents->store);
    for (uint32_t i = 0; i < contents->channel_count; i++)
        g_free(contents->channel_names[i]);
    g_ptr_array_unref(contents->warnings);
    g_free(contents->thinned);
    g_free(contents->defect);
    g_clear_error(&contents->no_chip);
    g_clear_error(&contents->failure);
    g_clear_pointer(&contents->candidates, g_array_unref);
    seg_board_free(timeline->board);
    pthread_cond_destroy(&timeline->changed);
    pthread_mutex_destroy(&timeline->mutex);
    pthread_mutex_destroy(&timeline->turnstile);
    g_free(timeline);
}

bool
seg_contents_are_hopeless(const SegContents *contents)
{
    return contents->failure != NULL &&
           (seg_store_extent(contents->store).empty || contents->refused);
}

bool
seg_timeline_is_identified(const SegTimeline *timeline)
{
    return timeline->identified;
}

bool
seg_timeline_wait(SegTimeline *timeline, int64_t microseconds)
{
    const int64_t end = g_get_real_time() + microseconds;
    const struct timespec deadline = {end / G_USEC_PER_SEC, end % G_USEC_PER_SEC * 1000};
    const SegContents *contents = &timeline->contents;

    seg_inside_lock(timeline);
    while ((contents->reading || contents->indexing) && g_get_real_time() < end)
        pthread_cond_timedwait(&timeline->changed, &timeline->mutex, &deadline);

    const bool done = !contents->reading && !contents->indexing;
    pthread_mutex_unlock(&timeline->mutex);
    return done;
}

const SegContents *
seg_timeline_lock(SegTimeline *timeline)
{
    seg_inside_lock(timeline);
    return &timeline->contents;
}

void
seg_timeline_unlock(SegTimeline *timeline)
{
    pthread_mutex_unlock(&timeline->mutex);
}

bool
seg_timeline_survey(SegTimeline *timeline, const SegRequest *request)
{
    SegContents *contents = &timeline->contents;

    if (contents->surveyed || contents->stream)
        return false;
    if (!contents->surveying)
        timeline->survey_request = *request;
    contents->surveying = true;
    pthread_cond_broadcast(&timeline->changed);
    return true;
}

bool
seg_timeline_choose(SegTimeline *timeline, const SegChoice *choice, GError **error)
{
    SegContents *contents = &timeline->contents;
    const bool thinned = (seg_store_thinned(contents->store) & seg_pins_mask(&choice->pins)) != 0;
    SegBoard *board = NULL;

    if (!seg_choice_check(choice, error))
        return false;
    if (thinned && !contents->reading) {
        g_set_error(
            error, SEG_ERROR, SEG_ERROR_USAGE,
            "the edges of those channels were thinned out, and the source has ended. Run it "
            "again with --pins");
        return false;
    }
    if (choice->chip->digits != SEG_DIGITS_NONE) {
        board = seg_board_open(choice->board, choice->chip, error);
        if (board == NULL)
            return false;
    }

    /* A shift display's board says how its words are framed. */
    const SegChip *chip = board != NULL ? seg_board_chip(board) : choice->chip;
    if (chip == &seg_any_shift_chip) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "shift registers on a stream need a board. Pick one, or run it again with "
                    "--chip shift");
        seg_board_free(board);
        return false;
    }
    timeline->as_identified &= seg_choice_same_bus(choice, &contents->choice);
    g_clear_pointer(&contents->index, seg_index_free);
    seg_board_free(timeline->board);
    if (!timeline->as_identified) {
        g_clear_pointer(&contents->defect, g_free);
        contents->guessed = false;
    }
    contents->choice = *choice;
    contents->choice.chip = timeline->config.chip = chip;
    contents->board = timeline->board = board;
    if (thinned)
        seg_intake_replace_store(timeline);
    seg_intake_replace_index(timeline);
    contents->version++;
    pthread_cond_broadcast(&timeline->changed);
    return true;
}
