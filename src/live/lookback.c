#include "src/live/lookback.h"

#include <string.h>

typedef struct {
    SegBatch batch;
    char *gap_text;
    SegEdge edges[];
} Kept;

static size_t
kept_size(size_t count)
{
    return sizeof(Kept) + count * sizeof(SegEdge);
}

static void
forget_oldest(SegLookback *lookback)
{
    Kept *kept = g_queue_pop_head(&lookback->batches);

    lookback->bytes -= kept_size(kept->batch.count) + sizeof(GList);
    g_free(kept->gap_text);
    g_free(kept);
}

void
seg_lookback_clear(SegLookback *lookback)
{
    while (lookback->batches.length > 0)
        forget_oldest(lookback);
}

void
seg_lookback_add(SegLookback *lookback, const SegBatch *batch)
{
    lookback->until = batch->until;
    if (batch->count == 0 && batch->gap == SEG_GAP_NONE)
        return;

    Kept *kept = g_malloc(kept_size(batch->count));
    kept->gap_text = g_strdup(batch->gap == SEG_GAP_NONE ? NULL : batch->gap_text);
    kept->batch = *batch;
    kept->batch.edges = kept->edges;
    kept->batch.gap_text = kept->gap_text;
    if (batch->count > 0)
        memcpy(kept->edges, batch->edges, batch->count * sizeof(SegEdge));
    g_queue_push_tail(&lookback->batches, kept);
    lookback->bytes += kept_size(batch->count) + sizeof(GList);
}

static SegTicks
start_of(const Kept *kept)
{
    return kept->batch.count > 0 ? kept->edges[0].time : kept->batch.until;
}

void
seg_lookback_trim(SegLookback *lookback, SegTicks time)
{
    while (lookback->batches.length > 1 && (lookback->bytes > SEG_LOOKBACK_BYTES_MAX ||
                                            start_of(lookback->batches.head->next->data) <= time))
        forget_oldest(lookback);
}

SegTicks
seg_lookback_start(const SegLookback *lookback)
{
    return lookback->batches.head ? start_of(lookback->batches.head->data) : lookback->until;
}

bool
seg_lookback_save(const SegLookback *lookback, SegRecording *recording, GError **error)
{
    SegBatch idle = {.until = lookback->until};

    for (const GList *link = lookback->batches.head; link; link = link->next) {
        const Kept *kept = link->data;

        idle.period_ns = kept->batch.period_ns;
        if (!seg_recording_add(recording, &kept->batch, error))
            return false;
    }
    return seg_recording_add(recording, &idle, error);
}
