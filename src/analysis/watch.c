#include "src/analysis/watch.h"

typedef struct {
    SegDecoder *decoder;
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
        moment->state = *seg_decoder_state(progress->decoder);
    else
        seg_decoder_peek(progress->decoder, &moment->state);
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
            seg_decoder_push(progress->decoder, &piece);
            rest.gap = SEG_GAP_NONE;
        }
        if (piece.count > 0) {
            rest.edges += piece.count;
            rest.count -= piece.count;
        }
        take_moment(progress, false);
    }
    seg_decoder_push(progress->decoder, &rest);
    progress->until = rest.until;
}

bool
seg_watch(SegSession *session, const SegWatch *watch, GError **error)
{
    const SegDecoderConfig *config = seg_session_config(session);
    g_autoptr(SegReadings) readings =
        watch->reading != NULL
            ? seg_readings_new(config, watch->every_state, watch->reading, watch->user)
            : NULL;
    const SegSink sink = {
        .frame = seg_readings_frame, .state = seg_readings_state, .user = readings};
    const SegSink silent = {0};
    g_autoptr(SegDecoder) decoder = seg_decoder_new(config, readings != NULL ? &sink : &silent);
    g_autoptr(GPtrArray) due = g_ptr_array_new();
    Progress progress = {.decoder = decoder, .due = due};

    for (uint32_t i = 0; i < watch->moment_count; i++)
        g_ptr_array_add(due, &watch->moments[i]);
    g_ptr_array_sort(due, latest_first);
    if (!watch->all_channels)
        seg_source_watch(seg_session_source(session), seg_pins_mask(&config->pins));

    SegBatch batch;
    SegRead read = SEG_READ_BATCH;
    while ((read = seg_session_read(session, &batch, error)) == SEG_READ_BATCH) {
        push_batch(&progress, batch);
        if (readings != NULL)
            seg_readings_advance(readings, decoder, &batch);
        else if (due->len == 0)
            return true;
    }
    if (read == SEG_READ_FAILED)
        return false;

    seg_session_finish(session, decoder);
    if (readings != NULL)
        seg_readings_finish(readings);
    while (due->len > 0)
        take_moment(&progress, true);
    return true;
}
