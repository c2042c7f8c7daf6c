#include "src/analysis/watch.h"

typedef struct {
    SegMonitor *monitor;
    GPtrArray *due; /* of SegMoment: those still to come, the earliest last */
    bool started;
    SegTicks start;
    SegTicks until;
} Progress;

static int
latest_first(const void *a, const void *b)
{
    const SegTicks one = (*(SegMoment *const *)a)->asked;
    const SegTicks other = (*(SegMoment *const *)b)->asked;
    return (one < other) - (one > other);
}

static SegMoment *
next_due(const Progress *progress)
{
    return progress->due->len > 0 ? progress->due->pdata[progress->due->len - 1] : NULL;
}

static void
take_moment(Progress *progress, bool ended)
{
    SegMoment *moment = g_ptr_array_steal_index(progress->due, progress->due->len - 1);

    moment->place = SEG_MOMENT_INSIDE;
    moment->time = moment->asked;
    if (progress->started && moment->asked < progress->start) {
        moment->place = SEG_MOMENT_BEFORE;
        moment->time = progress->start;
    } else if (ended && moment->asked > progress->until) {
        moment->place = moment->asked == SEG_AT_END ? SEG_MOMENT_INSIDE : SEG_MOMENT_AFTER;
        moment->time = progress->until;
    }
    if (ended)
        moment->state = *seg_decoder_state(seg_monitor_decoder(progress->monitor));
    else
        seg_decoder_peek(seg_monitor_decoder(progress->monitor), &moment->state);
}

/* Pushes the batch in pieces, stopping at each moment that it passes. */
static void
push_batch(Progress *progress, SegBatch rest)
{
    if (!progress->started && rest.count > 0) {
        progress->started = true;
        progress->start = rest.edges[0].time;
    }
    const SegTicks last = rest.count > 0 ? rest.edges[rest.count - 1].time : rest.until;

    for (const SegMoment *moment = next_due(progress);
         moment != NULL && moment->asked < MAX(last, rest.until); moment = next_due(progress)) {
        SegBatch piece = rest;
        piece.until = moment->asked;
        piece.count = 0;
        while (piece.count < rest.count && rest.edges[piece.count].time <= moment->asked)
            piece.count++;
        /* A moment that the earlier batches cover lies before any hole. */
        if (piece.count > 0 || moment->asked > progress->until) {
            seg_monitor_push(progress->monitor, &piece);
            rest.gap = SEG_GAP_NONE;
        }
        if (piece.count > 0) {
            rest.edges += piece.count;
            rest.count -= piece.count;
        }
        take_moment(progress, false);
    }
    seg_monitor_push(progress->monitor, &rest);
    progress->until = rest.until;
}

bool
seg_watch(SegSession *session, const SegWatch *watch, GError **error)
{
    const SegDecoderConfig *config = seg_session_config(session);
    const SegMonitorOptions options = {
        .sink.user = watch->user,
        .reading = watch->reading,
        .every_state = watch->every_state,
        .restates = watch->restates,
        .blinks = seg_session_info(session)->stream ? SEG_BLINKS_LIVE : SEG_BLINKS_HINDSIGHT,
        .board = seg_session_board(session),
        .info = seg_session_info(session),
    };
    SegMonitor *monitor = seg_monitor_new(config, &options);
    g_autoptr(SegMonitor) owned = watch->monitor == NULL ? monitor : NULL;
    g_autoptr(GPtrArray) due = g_ptr_array_new();
    Progress progress = {.monitor = monitor, .due = due};

    if (watch->monitor != NULL)
        *watch->monitor = monitor;
    for (uint32_t i = 0; i < watch->moment_count; i++)
        g_ptr_array_add(due, &watch->moments[i]);
    g_ptr_array_sort(due, latest_first);
    if (!watch->all_channels)
        seg_session_narrow(session);

    SegBatch batch;
    SegRead read = SEG_READ_BATCH;
    while ((read = seg_session_read(session, &batch, error)) == SEG_READ_BATCH) {
        push_batch(&progress, batch);
        if (watch->reading == NULL && owned != NULL && due->len == 0)
            return true;
    }
    if (read == SEG_READ_FAILED)
        return false;

    seg_monitor_finish(monitor, session);
    while (due->len > 0)
        take_moment(&progress, true);
    return true;
}
