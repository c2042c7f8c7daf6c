#include "src/timeline/timeline.h"

#include <pthread.h>
#include <string.h>

/* The lock is given up after this many, so that a key never waits for a large batch. */
#define EDGES_PER_LOCK 32768

struct SegTimeline {
    SegSession *session;
    uint64_t history;
    GThread *thread;
    atomic_bool quitting;

    /* POSIX locks, because ThreadSanitizer cannot see GLib's. */
    pthread_mutex_t turnstile; /* whoever waits for the lock holds this, and so gets it next */
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    SegContents contents;
    SegBoard *board;
    char *board_name;
    GArray *displays; /* what the last survey found */
    SegTicks last_edge;
    SegGap last_gap;    /* since the last edge */
    bool as_identified; /* chip and pins are the session's */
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
    const SegDecoderConfig config = {
        .chip = contents->choice.chip,
        .pins = contents->choice.pins,
        .address = contents->choice.address,
        .timebase = contents->timebase,
        .from_power_on = contents->choice.from_power_on,
    };

    seg_index_free(contents->index);
    contents->index = seg_index_new(contents->store, &config);
    contents->indexing = true;
    contents->generation++;
}

/* The source changes its facts as it reads, so the other thread sees only this copy. */
static void
copy_source_facts(SegTimeline *timeline)
{
    const SegSourceInfo *info = seg_session_info(timeline->session);
    SegContents *contents = &timeline->contents;

    contents->timebase = info->timebase;
    contents->samplerate = info->samplerate;
    for (; contents->channel_count < info->channel_count; contents->channel_count++)
        contents->channel_names[contents->channel_count] =
            seg_printable(info->channels[contents->channel_count].name);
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

    if (!contents->stream || count <= timeline->history)
        return;

    SegPlace needed = {.edges = count - timeline->history};
    if (contents->index != NULL)
        needed = seg_index_forget(contents->index, needed.edges);
    seg_store_forget(contents->store, needed);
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
        seg_store_append(timeline->contents.store, &piece);
        bound_history(timeline);
        copy_source_facts(timeline);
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
    const SegExtent extent = seg_store_extent(timeline->contents.store);
    SegBatch rest = *batch;

    for (; !extent.empty && rest.count > 0 && rest.edges->time <= timeline->last_edge; rest.count--)
        rest.edges++;
    if (rest.count < batch->count || rest.gap == timeline->last_gap ||
        (rest.count == 0 && rest.until < extent.end))
        rest.gap = SEG_GAP_NONE;
    absorb(timeline, &rest);
}

static bool
identify(SegTimeline *timeline, GError **failure)
{
    SegContents *contents = &timeline->contents;
    g_autoptr(GError) error = NULL;
    const bool found = seg_session_identify(timeline->session, &error);
    const bool readable = found || g_error_matches(error, SEG_ERROR, SEG_ERROR_NO_CHIP);

    lock(timeline);
    copy_source_facts(timeline);
    contents->identifying = false;
    contents->refused = !readable;
    if (!found)
        *(readable ? &contents->no_chip : failure) = g_steal_pointer(&error);
    else
        contents->candidates = seg_session_candidates(timeline->session);
    if (found && contents->index == NULL) {
        const SegDecoderConfig *config = seg_session_config(timeline->session);
        contents->choice = (SegChoice){config->chip, config->pins, config->address,
                                       timeline->board_name, config->from_power_on};
        if (config->chip->digits != SEG_DIGITS_NONE)
            contents->board = seg_session_board(timeline->session);
        timeline->as_identified = true;
        replace_index(timeline);
    }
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

static void
survey_displays(SegTimeline *timeline)
{
    SegContents *contents = &timeline->contents;
    GArray *found = seg_store_find_displays(contents->store, seg_session_info(timeline->session),
                                            &timeline->quitting);

    lock(timeline);
    contents->candidates = timeline->displays = found;
    contents->surveying = false;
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
seg_timeline_start(SegSession *session, const SegRequest *request, uint64_t history)
{
    SegTimeline *timeline = g_new0(SegTimeline, 1);

    timeline->session = session;
    timeline->history = history;
    timeline->board_name = g_strdup(request->board);
    timeline->contents = (SegContents){
        .stream = seg_session_info(session)->stream,
        .identifying = true,
        .reading = true,
        .progress = -1,
        .warnings = g_ptr_array_new_with_free_func(g_free),
        .store = seg_store_new(),
        .choice = {.pins = seg_pins_none(),
                   .address = request->address,
                   .board = timeline->board_name,
                   .from_power_on = request->from_power_on},
    };
    /* If detection fails, what the user gave is still where a choice by hand starts. */
    seg_pins_parse(request->pins, seg_session_info(session), &timeline->contents.choice.pins, NULL);
    pthread_mutex_init(&timeline->turnstile, NULL);
    pthread_mutex_init(&timeline->mutex, NULL);
    pthread_cond_init(&timeline->changed, NULL);
    copy_source_facts(timeline);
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
    publish(timeline);
    g_thread_join(timeline->thread);

    seg_index_free(contents->index);
    seg_store_free(contents->store);
    for (uint32_t i = 0; i < contents->channel_count; i++)
        g_free(contents->channel_names[i]);
    g_ptr_array_unref(contents->warnings);
    g_clear_error(&contents->no_chip);
    g_clear_error(&contents->failure);
    g_clear_pointer(&timeline->displays, g_array_unref);
    seg_board_free(timeline->board);
    g_free(timeline->board_name);
    pthread_cond_destroy(&timeline->changed);
    pthread_mutex_destroy(&timeline->mutex);
    pthread_mutex_destroy(&timeline->turnstile);
    g_free(timeline);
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
seg_timeline_survey(SegTimeline *timeline)
{
    SegContents *contents = &timeline->contents;

    if (timeline->displays != NULL || (contents->stream && contents->reading))
        return false;
    contents->surveying = true;
    pthread_cond_broadcast(&timeline->changed);
    return true;
}

bool
seg_timeline_choose(SegTimeline *timeline, const SegChoice *choice, GError **error)
{
    SegContents *contents = &timeline->contents;
    const SegChoice *old = &contents->choice;
    SegBoard *board = NULL;

    if (!seg_choice_check(choice, error))
        return false;
    if (choice->chip->digits != SEG_DIGITS_NONE) {
        board = seg_board_open(choice->board, choice->chip, error);
        if (board == NULL)
            return false;
    }

    const bool same_bus =
        choice->chip == old->chip && choice->address == old->address &&
        memcmp(choice->pins.channel, old->pins.channel, sizeof old->pins.channel) == 0;
    const bool same_decoding = same_bus && choice->from_power_on == old->from_power_on;
    char *board_name = g_strdup(choice->board);

    seg_board_free(timeline->board);
    g_free(timeline->board_name);
    contents->choice = *choice;
    contents->board = timeline->board = board;
    contents->choice.board = timeline->board_name = board_name;
    timeline->as_identified &= same_bus;
    if (!same_decoding)
        replace_index(timeline);
    contents->version++;
    pthread_cond_broadcast(&timeline->changed);
    return true;
}
