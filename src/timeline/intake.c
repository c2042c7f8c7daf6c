#include "src/timeline/intake.h"

/* The lock is given up after this many, so that a key never waits for a large batch. */
#define EDGES_PER_LOCK 32768
/* About 16 MB, or several minutes of a display that is refreshed without a pause. */
#define HISTORY_EDGES 4000000
/* What the other channels may take, and all of a file's while none is known to be the bus. */
#define OFF_BUS_EDGES 1000000
#define UNKNOWN_BUS_EDGES 4000000

void
seg_intake_replace_index(SegTimeline *timeline)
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

void
seg_intake_replace_store(SegTimeline *timeline)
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

void
seg_intake_copy_facts(SegTimeline *timeline)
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
                seg_intake_replace_index(timeline);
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

void
seg_intake_catch_up(SegTimeline *timeline)
{
    for (bool more = true; more && !timeline->quitting;) {
        seg_inside_lock(timeline);
        more = advance_index(timeline);
        seg_inside_publish(timeline);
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
    seg_intake_copy_facts(timeline);
    if (seg_store_thinned(contents->store) != thinned)
        tell_of_thinning(contents);
}

void
seg_intake_absorb(SegTimeline *timeline, const SegBatch *batch)
{
    const double progress = seg_source_progress(seg_session_source(timeline->session));
    SegBatch piece = *batch;

    for (size_t done = 0; !timeline->quitting; piece.gap = SEG_GAP_NONE) {
        piece.count = MIN(batch->count - done, EDGES_PER_LOCK);
        done += piece.count;
        piece.until = done < batch->count ? piece.edges[piece.count - 1].time : batch->until;

        seg_inside_lock(timeline);
        store_piece(timeline, &piece);
        timeline->contents.progress = progress;
        seg_inside_publish(timeline);
        seg_intake_catch_up(timeline);
        if (done == batch->count)
            break;
        piece.edges += piece.count;
    }
    if (batch->count > 0)
        timeline->last_edge = batch->edges[batch->count - 1].time;
    if (batch->count > 0 || batch->gap != SEG_GAP_NONE)
        timeline->last_gap = batch->count > 0 ? SEG_GAP_NONE : batch->gap;
}

void
seg_intake_absorb_unseen(SegTimeline *timeline, const SegBatch *batch)
{
    SegBatch rest = *batch;

    seg_inside_lock(timeline);
    const SegExtent extent = seg_store_extent(timeline->contents.store);
    pthread_mutex_unlock(&timeline->mutex);

    for (; !extent.empty && rest.count > 0 && rest.edges->time <= timeline->last_edge; rest.count--)
        rest.edges++;
    if (rest.count < batch->count || rest.gap == timeline->last_gap ||
        (rest.count == 0 && rest.until < extent.end))
        rest.gap = SEG_GAP_NONE;
    seg_intake_absorb(timeline, &rest);
}
