#include "src/timeline/worker.h"

#include "src/firmware/firmware.h"
#include "src/timeline/intake.h"

#define LIKE_WAIT_US 2000

/* What detection reads is shown at once. After it a stream goes on in the same way. */
static bool
on_arrival(void *user, const SegBatch *batch, GError **error)
{
    SegTimeline *timeline = user;

    if (timeline->contents.stream || timeline->contents.identifying)
        seg_intake_absorb(timeline, batch);
    return true;
}

static void
take_identity(SegTimeline *timeline)
{
    SegContents *contents = &timeline->contents;
    const SegDecoderConfig *config = seg_session_config(timeline->session);
    const char *defect = seg_session_defect(timeline->session);
    const uint64_t thinned = seg_store_thinned(contents->store);

    timeline->config = *config;
    timeline->as_identified = true;
    contents->guessed = seg_session_is_guess(timeline->session);
    contents->defect = defect != NULL ? seg_printable(defect) : NULL;
    contents->choice = (SegChoice){config->chip,          config->pins,
                                   config->address,       timeline->request.board,
                                   config->from_power_on, timeline->request.chip};
    if (config->chip->digits != SEG_DIGITS_NONE)
        contents->board = seg_session_board(timeline->session);
    /* A file comes again, and is stored better now that the bus is known. */
    if ((contents->stream ? thinned & seg_pins_mask(&config->pins) : thinned) != 0)
        seg_intake_replace_store(timeline);
    seg_intake_replace_index(timeline);
}

static void
follow_like(SegTimeline *timeline)
{
    const SegTimeline *like = timeline->like;

    while (like != NULL && !like->identified && !timeline->quitting)
        g_usleep(LIKE_WAIT_US);
    if (like != NULL && like->identified && seg_session_config(like->session) != NULL &&
        !seg_session_is_guess(like->session))
        seg_session_follow(timeline->session, like->session);
}

static bool
identify(SegTimeline *timeline, GError **failure)
{
    SegContents *contents = &timeline->contents;
    g_autoptr(GError) error = NULL;

    follow_like(timeline);

    const bool found = seg_session_identify(timeline->session, &error) ||
                       (g_error_matches(error, SEG_ERROR, SEG_ERROR_NO_CHIP) &&
                        seg_session_take_suspect(timeline->session));
    const bool readable = found || g_error_matches(error, SEG_ERROR, SEG_ERROR_NO_CHIP);

    /* A capture that only replaces another is judged by itself, as the commands would. */
    if (!timeline->compared)
        seg_session_follow(timeline->session, NULL);
    seg_inside_lock(timeline);
    seg_intake_copy_facts(timeline);
    contents->identifying = false;
    /* Firmware that crashes has still shown something, and its next build is awaited. */
    contents->refused =
        !readable && seg_source_firmware(seg_session_source(timeline->session)) == NULL;
    if (!found)
        *(readable ? &contents->no_chip : failure) = g_steal_pointer(&error);
    if (found && contents->candidates == NULL)
        contents->candidates = g_array_ref((GArray *)seg_session_candidates(timeline->session));
    if (found && contents->index == NULL)
        take_identity(timeline);
    timeline->identified = true;
    seg_inside_publish(timeline);
    return readable;
}

static void
read_source(SegTimeline *timeline)
{
    GError *failure = NULL;
    SegBatch batch;

    if (identify(timeline, &failure)) {
        seg_intake_catch_up(timeline);

        while (seg_session_read(timeline->session, &batch, &failure) == SEG_READ_BATCH) {
            if (!timeline->contents.stream)
                seg_intake_absorb_unseen(timeline, &batch);
        }
    }
    seg_inside_lock(timeline);
    seg_intake_copy_facts(timeline);
    timeline->contents.failure = failure;
    timeline->contents.reading = false;
    seg_inside_publish(timeline);
}

/* The store may be thinned, so the search gets the file itself. */
static void
survey_displays(SegTimeline *timeline)
{
    SegContents *contents = &timeline->contents;
    g_autoptr(SegSession) session = seg_session_open(&timeline->survey_request, NULL);

    seg_inside_lock(timeline);
    timeline->surveyor = session;
    seg_inside_publish(timeline);

    const bool read = session != NULL && !timeline->quitting && seg_session_survey(session, NULL);

    seg_inside_lock(timeline);
    if (read) {
        g_clear_pointer(&contents->candidates, g_array_unref);
        contents->candidates = g_array_ref((GArray *)seg_session_candidates(session));
    }
    timeline->surveyor = NULL;
    contents->surveying = false;
    contents->surveyed = true;
    seg_inside_publish(timeline);
}

static gpointer
work(gpointer data)
{
    SegTimeline *timeline = data;
    const SegContents *contents = &timeline->contents;

    read_source(timeline);
    while (!timeline->quitting) {
        seg_intake_catch_up(timeline);
        pthread_mutex_lock(&timeline->mutex);
        while (!timeline->quitting && !contents->indexing && !contents->surveying)
            pthread_cond_wait(&timeline->changed, &timeline->mutex);

        const bool survey = contents->surveying && !contents->indexing;
        pthread_mutex_unlock(&timeline->mutex);
        if (survey)
            survey_displays(timeline);
    }
    return NULL;
}

void
seg_worker_start(SegTimeline *timeline)
{
    seg_session_add_tap(timeline->session, &(SegTap){.point = SEG_TAP_ARRIVING,
                                                     .all_channels = true,
                                                     .batch = on_arrival,
                                                     .user = timeline});
    timeline->thread = g_thread_new("timeline", work, timeline);
}
