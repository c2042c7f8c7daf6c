#include "src/timeline/timeline.h"

#include <pthread.h>
#include <stdatomic.h>

#include "decoders/chips/shift.h"

/* The lock is given up after this many, so that a key never waits for a large batch. */
#define EDGES_PER_LOCK 32768
/* About 16 MB, or several minutes of a display that is refreshed without a pause. */
#define HISTORY_EDGES 4000000
/* What the other channels may take, and all of a file's while none is known to be the bus. */
#define OFF_BUS_EDGES 1000000
#define UNKNOWN_BUS_EDGES 4000000
#define LIKE_WAIT_US 2000

struct SegTimeline {
    SegSession *session;
    SegRequest request;
    SegTimeline *like;
    bool compared;
    GThread *thread;
    atomic_bool quitting;
    atomic_bool identified;

    /* POSIX locks, because ThreadSanitizer cannot see GLib's. */
    pthread_mutex_t turnstile; /* whoever waits for the lock holds this, and so gets it next */
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    SegContents contents;
    SegSourceInfo info; /* a copy that holds still under the lock */
    SegBoard *board;
    SegRequest survey_request;
    SegSession *surveyor; /* while it reads */
    SegTicks last_edge;
    SegGap last_gap;         /* since the last edge */
    SegDecoderConfig config; /* the session's */
    bool as_identified;      /* chip and pins are the session's */
};

static void
lock(SegTimeline *timeline)
{
    pthread_mutex_lock(&timeline->turnstile);
    pthread_mutex_lock(&timeline->mutex);
    pthread_mutex_unlock(&timeline->turnstile);
}

static void
publish(SegTimeline *timeline)
{
    timeline->contents.version++;
    pthread_cond_broadcast(&timeline->changed);
    pthread_mutex_unlock(&timeline->mutex);
}

static void
replace_index(SegTimeline *timeline)
{
    SegContents *contents = &timeline->contents;
    SegDecoderConfig config = timeline->config;

    if (!timeline->as_identified)
        config = (SegDecoderConfig){.chip = contents->choice.chip,
                                    .pins = contents->choice.pins,
                                    .address = contents->choice.address};
    config.has_judge_from = timeline->request.options.window.has_from;
    config.judge_from = seg_store_hidden_before(contents->store);
    config.timebase = contents->timebase;
    config.from_power_on = contents->choice.from_power_on;
    seg_store_ration(contents->store, seg_pins_mask(&config.pins), OFF_BUS_EDGES);
    seg_index_free(contents->index);
    contents->index =
        seg_index_new(contents->store, &config,
                      &(SegIndexOptions){contents->board, &timeline->info, timeline->compared});
    contents->indexing = true;
    contents->generation++;
}

/* The index, if there is one, must be replaced next. */
static void
replace_store(SegTimeline *timeline)
{
    SegContents *contents = &timeline->contents;
    const SegTimeWindow *window = &timeline->request.options.window;

    g_clear_pointer(&contents->index, seg_index_free);
    seg_store_free(contents->store);
    g_clear_pointer(&contents->thinned, g_free);
    contents->store = seg_store_new();
    seg_store_ration(contents->store, seg_pins_mask(&contents->choice.pins),
                     contents->stream ? OFF_BUS_EDGES : UNKNOWN_BUS_EDGES);
    if (window->has_from)
        seg_store_hide_before(contents->store,
                              seg_ns_to_ticks(&contents->timebase, window->from_ns));
    timeline->last_gap = SEG_GAP_NONE;
}

/* The source changes its facts as it reads, so the other thread sees only this copy. */
static void
copy_source_facts(SegTimeline *timeline)
{
    const SegSourceInfo *info = seg_session_info(timeline->session);
    SegContents *contents = &timeline->contents;

    timeline->info = *info;
    timeline->info.warnings = NULL;
    contents->timebase = info->timebase;
    contents->samplerate = info->samplerate;
    for (; contents->channel_count < info->channel_count; contents->channel_count++) {
        const char *name = info->channels[contents->channel_count].name;
        contents->channel_names[contents->channel_count] = seg_printable(name);
        contents->channels[contents->channel_count] = g_intern_string(name);
    }
    while (info->warnings != NULL && contents->warnings->len < info->warnings->len)
        g_ptr_array_add(contents->warnings,
                        seg_printable(info->warnings->pdata[contents->warnings->len]));
}

static void
finish_index(SegTimeline *timeline)
{
    SegContents *contents = &timeline->contents;

    if (seg_index_is_outdated(contents->index) && seg_store_first(contents->store).edges == 0) {
        const GArray *limits = seg_index_limits(contents->index);
        for (guint i = 0; i < limits->len; i++) {
            if (g_array_index(limits, SegLimitResult, i).verdict == SEG_VERDICT_VIOLATION) {
                /* Early violations may have passed as unresolved. */
                contents->timebase.period_ns = seg_store_extent(contents->store).period_ns;
                replace_index(timeline);
                return;
            }
        }
    }
    seg_index_finish(contents->index, timeline->as_identified ? timeline->session : NULL);
    contents->indexing = false;
}

/* Called locked. False when there is nothing to do until more is read or chosen. */
static bool
advance_index(SegTimeline *timeline)
{
    SegContents *contents = &timeline->contents;

    if (!contents->indexing)
        return false;

    if (timeline->as_identified)
        seg_index_hear(contents->index, seg_session_source(timeline->session));

    const bool more = seg_index_advance(contents->index);
    if (contents->reading)
        return more;

    const uint64_t first = seg_store_first(contents->store).edges;
    contents->progress = (double)(seg_index_place(contents->index).edges - first) /
                         (double)MAX(seg_store_last(contents->store).edges - first, 1);
    if (!more)
        finish_index(timeline);
    return contents->indexing;
}

static void
catch_up(SegTimeline *timeline)
{
    for (bool more = true; more && !timeline->quitting;) {
        lock(timeline);
        more = advance_index(timeline);
        publish(timeline);
    }
}

static void
bound_history(SegTimeline *timeline)
{
    SegContents *contents = &timeline->contents;
    const uint64_t count = seg_store_last(contents->store).edges;

    if (!contents->stream || count <= HISTORY_EDGES)
        return;

    SegPlace needed = {.edges = count - HISTORY_EDGES};
    if (contents->index != NULL)
        needed = seg_index_forget(contents->index, needed.edges);
    seg_store_forget(contents->store, needed);
}

static void
tell_of_thinning(SegContents *contents)
{
    const uint64_t thinned = seg_store_thinned(contents->store);
    GString *text = g_string_new(NULL);
    SegTicks since = INT64_MAX;

    for (uint32_t channel = 0; channel < contents->channel_count; channel++) {
        if ((thinned >> channel & 1) == 0)
            continue;
        g_string_append_printf(text, "%s%s", text->len > 0 ? ", " : "",
                               contents->channel_names[channel]);
        since = MIN(since, seg_store_thinned_since(contents->store, channel));
    }
    g_string_append_printf(text,
                           " thinned from %s on, to save memory: the waveform shows only where "
                           "there was activity. A channel that is picked as a pin is kept whole",
                           seg_label_moment(&contents->timebase, since).text);
    g_free(contents->thinned);
    contents->thinned = g_string_free(text, FALSE);
}

static void
store_piece(SegTimeline *timeline, const SegBatch *piece)
{
    SegContents *contents = &timeline->contents;
    const uint64_t thinned = seg_store_thinned(contents->store);

    seg_store_append(contents->store, piece);
    bound_history(timeline);
    copy_source_facts(timeline);
    if (seg_store_thinned(contents->store) != thinned)
        tell_of_thinning(contents);
}

static void
absorb(SegTimeline *timeline, const SegBatch *batch)
{
    const double progress = seg_source_progress(seg_session_source(timeline->session));
    SegBatch piece = *batch;

    for (size_t done = 0; !timeline->quitting; piece.gap = SEG_GAP_NONE) {
        piece.count = MIN(batch->count - done, EDGES_PER_LOCK);
        done += piece.count;
        piece.until = done < batch->count ? piece.edges[piece.count - 1].time : batch->until;

        lock(timeline);
        store_piece(timeline, &piece);
        timeline->contents.progress = progress;
        publish(timeline);
        catch_up(timeline);
        if (done == batch->count)
            break;
        piece.edges += piece.count;
    }
    if (batch->count > 0)
        timeline->last_edge = batch->edges[batch->count - 1].time;
    if (batch->count > 0 || batch->gap != SEG_GAP_NONE)
        timeline->last_gap = batch->count > 0 ? SEG_GAP_NONE : batch->gap;
}

/* What detection reads is shown at once. After it a stream goes on in the same way. */
static bool
on_arrival(void *user, const SegBatch *batch, GError **error)
{
    SegTimeline *timeline = user;

    if (timeline->contents.stream || timeline->contents.identifying)
        absorb(timeline, batch);
    return true;
}

/* A file is read from its start again after detection. */
static void
absorb_unseen(SegTimeline *timeline, const SegBatch *batch)
{
    SegBatch rest = *batch;

    lock(timeline);
    const SegExtent extent = seg_store_extent(timeline->contents.store);
    pthread_mutex_unlock(&timeline->mutex);

    for (; !extent.empty && rest.count > 0 && rest.edges->time <= timeline->last_edge; rest.count--)
        rest.edges++;
    if (rest.count < batch->count || rest.gap == timeline->last_gap ||
        (rest.count == 0 && rest.until < extent.end))
        rest.gap = SEG_GAP_NONE;
    absorb(timeline, &rest);
}

static void
take_identity(SegTimeline *timeline)
{
    SegContents *contents = &timeline->contents;
    const SegDecoderConfig *config = seg_session_config(timeline->session);
    const uint64_t thinned = seg_store_thinned(contents->store);

    timeline->config = *config;
    timeline->as_identified = true;
    contents->choice = (SegChoice){config->chip,          config->pins,
                                   config->address,       timeline->request.board,
                                   config->from_power_on, timeline->request.chip};
    if (config->chip->digits != SEG_DIGITS_NONE)
        contents->board = seg_session_board(timeline->session);
    /* A file comes again, and is stored better now that the bus is known. */
    if ((contents->stream ? thinned & seg_pins_mask(&config->pins) : thinned) != 0)
        replace_store(timeline);
    replace_index(timeline);
}

static void
follow_like(SegTimeline *timeline)
{
    const SegTimeline *like = timeline->like;

    while (like != NULL && !like->identified && !timeline->quitting)
        g_usleep(LIKE_WAIT_US);
    if (like != NULL && like->identified && seg_session_config(like->session) != NULL)
        seg_session_follow(timeline->session, like->session);
}

static bool
identify(SegTimeline *timeline, GError **failure)
{
    SegContents *contents = &timeline->contents;
    g_autoptr(GError) error = NULL;

    follow_like(timeline);

    const bool found = seg_session_identify(timeline->session, &error);
    const bool readable = found || g_error_matches(error, SEG_ERROR, SEG_ERROR_NO_CHIP);

    lock(timeline);
    copy_source_facts(timeline);
    contents->identifying = false;
    contents->refused = !readable;
    if (!found)
        *(readable ? &contents->no_chip : failure) = g_steal_pointer(&error);
    if (found && contents->candidates == NULL)
        contents->candidates = g_array_ref((GArray *)seg_session_candidates(timeline->session));
    if (found && contents->index == NULL)
        take_identity(timeline);
    timeline->identified = true;
    publish(timeline);
    return readable;
}

static void
read_source(SegTimeline *timeline)
{
    GError *failure = NULL;
    SegBatch batch;

    if (identify(timeline, &failure)) {
        catch_up(timeline);

        while (seg_session_read(timeline->session, &batch, &failure) == SEG_READ_BATCH) {
            if (!timeline->contents.stream)
                absorb_unseen(timeline, &batch);
        }
    }
    lock(timeline);
    copy_source_facts(timeline);
    timeline->contents.failure = failure;
    timeline->contents.reading = false;
    publish(timeline);
}

/* The store may be thinned, so the search gets the file itself. */
static void
survey_displays(SegTimeline *timeline)
{
    SegContents *contents = &timeline->contents;
    g_autoptr(SegSession) session = seg_session_open(&timeline->survey_request, NULL);

    lock(timeline);
    timeline->surveyor = session;
    publish(timeline);

    const bool read = session != NULL && !timeline->quitting && seg_session_survey(session, NULL);

    lock(timeline);
    if (read) {
        g_clear_pointer(&contents->candidates, g_array_unref);
        contents->candidates = g_array_ref((GArray *)seg_session_candidates(session));
    }
    timeline->surveyor = NULL;
    contents->surveying = false;
    contents->surveyed = true;
    publish(timeline);
}

static gpointer
work(gpointer data)
{
    SegTimeline *timeline = data;
    const SegContents *contents = &timeline->contents;

    read_source(timeline);
    while (!timeline->quitting) {
        catch_up(timeline);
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
    if (setup->candidates != NULL) {
        timeline->contents.candidates = g_array_ref(setup->candidates);
        timeline->contents.surveyed = setup->surveyed;
    }
    /* If detection fails, what the user gave is still where a choice by hand starts. */
    seg_pins_parse(request->pins, seg_session_info(session), &timeline->contents.choice.pins, NULL);
    pthread_mutex_init(&timeline->turnstile, NULL);
    pthread_mutex_init(&timeline->mutex, NULL);
    pthread_cond_init(&timeline->changed, NULL);
    copy_source_facts(timeline);
    replace_store(timeline);
    seg_session_add_tap(session, &(SegTap){.point = SEG_TAP_ARRIVING,
                                           .all_channels = true,
                                           .batch = on_arrival,
                                           .user = timeline});
    timeline->thread = g_thread_new("timeline", work, timeline);
    return timeline;
}

void
seg_timeline_free(SegTimeline *timeline)
{
    if (timeline == NULL)
        return;

    SegContents *contents = &timeline->contents;
    lock(timeline);
    timeline->quitting = true;
    if (contents->reading)
        seg_source_stop(seg_session_source(timeline->session));
    if (timeline->surveyor != NULL)
        seg_source_stop(seg_session_source(timeline->surveyor));
    publish(timeline);
    g_thread_join(timeline->thread);

    seg_index_free(contents->index);
    seg_store_free(contents->store);
    for (uint32_t i = 0; i < contents->channel_count; i++)
        g_free(contents->channel_names[i]);
    g_ptr_array_unref(contents->warnings);
    g_free(contents->thinned);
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

    lock(timeline);
    while ((contents->reading || contents->indexing) && g_get_real_time() < end)
        pthread_cond_timedwait(&timeline->changed, &timeline->mutex, &deadline);

    const bool done = !contents->reading && !contents->indexing;
    pthread_mutex_unlock(&timeline->mutex);
    return done;
}

const SegContents *
seg_timeline_lock(SegTimeline *timeline)
{
    lock(timeline);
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
    contents->choice = *choice;
    contents->choice.chip = timeline->config.chip = chip;
    contents->board = timeline->board = board;
    if (thinned)
        replace_store(timeline);
    replace_index(timeline);
    contents->version++;
    pthread_cond_broadcast(&timeline->changed);
    return true;
}
