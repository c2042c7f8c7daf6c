#include "src/live/history.h"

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
forget_oldest(SegHistory *history)
{
    Kept *kept = g_queue_pop_head(&history->batches);

    history->bytes -= kept_size(kept->batch.count) + sizeof(GList);
    g_free(kept->gap_text);
    g_free(kept);
}

void
seg_history_clear(SegHistory *history)
{
    while (history->batches.length > 0)
        forget_oldest(history);
}

void
seg_history_add(SegHistory *history, const SegBatch *batch)
{
    history->until = batch->until;
    if (batch->count == 0 && batch->gap == SEG_GAP_NONE)
        return;

    Kept *kept = g_malloc(kept_size(batch->count));
    kept->gap_text = g_strdup(batch->gap == SEG_GAP_NONE ? NULL : batch->gap_text);
    kept->batch = *batch;
    kept->batch.edges = kept->edges;
    kept->batch.gap_text = kept->gap_text;
    if (batch->count > 0)
        memcpy(kept->edges, batch->edges, batch->count * sizeof(SegEdge));
    g_queue_push_tail(&history->batches, kept);
    history->bytes += kept_size(batch->count) + sizeof(GList);
}

static SegTicks
start_of(const Kept *kept)
{
    return kept->batch.count > 0 ? kept->edges[0].time : kept->batch.until;
}

void
seg_history_trim(SegHistory *history, SegTicks time)
{
    while (history->batches.length > 1 && (history->bytes > SEG_HISTORY_BYTES_MAX ||
                                           start_of(history->batches.head->next->data) <= time))
        forget_oldest(history);
}

SegTicks
seg_history_start(const SegHistory *history)
{
    return history->batches.head ? start_of(history->batches.head->data) : history->until;
}

bool
seg_history_save(const SegHistory *history, SegRecording *recording, GError **error)
{
    SegBatch idle = {.until = history->until};

    for (const GList *link = history->batches.head; link; link = link->next) {
        const Kept *kept = link->data;

        idle.period_ns = kept->batch.period_ns;
        if (!seg_recording_add(recording, &kept->batch, error))
            return false;
    }
    return seg_recording_add(recording, &idle, error);
}
