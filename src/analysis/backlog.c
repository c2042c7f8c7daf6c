#include "src/analysis/backlog.h"

#define EDGES_MAX (600U * 1024)
#define BATCH_COST 8 /* in edges, so that a stream of tiny batches is bounded too */

struct SegBacklog {
    GQueue batches;
    SegBatch *taken;
    uint64_t size;
    uint64_t dropped;
};

static void
free_batch(void *data)
{
    SegBatch *batch = data;

    if (batch == NULL)
        return;
    g_free((void *)batch->edges);
    g_free((void *)batch->gap_text);
    g_free(batch);
}

SegBacklog *
seg_backlog_new(void)
{
    return g_new0(SegBacklog, 1);
}

void
seg_backlog_free(SegBacklog *backlog)
{
    if (backlog == NULL)
        return;
    g_queue_clear_full(&backlog->batches, free_batch);
    free_batch(backlog->taken);
    g_free(backlog);
}

static SegBatch *
pop(SegBacklog *backlog)
{
    SegBatch *batch = g_queue_pop_head(&backlog->batches);

    if (batch != NULL)
        backlog->size -= batch->count + BATCH_COST;
    return batch;
}

void
seg_backlog_add(SegBacklog *backlog, const SegBatch *batch)
{
    SegBatch *last = g_queue_peek_tail(&backlog->batches);

    if (last != NULL && batch->count == 0 && batch->gap == SEG_GAP_NONE) {
        last->until = batch->until;
        last->period_ns = batch->period_ns;
        return;
    }

    SegBatch *copy = g_memdup2(batch, sizeof *batch);
    copy->edges = g_memdup2(batch->edges, batch->count * sizeof(SegEdge));
    copy->gap_text = batch->gap != SEG_GAP_NONE ? g_strdup(batch->gap_text) : NULL;
    g_queue_push_tail(&backlog->batches, copy);
    backlog->size += batch->count + BATCH_COST;
    while (backlog->size > EDGES_MAX && backlog->batches.length > 1) {
        SegBatch *oldest = pop(backlog);
        backlog->dropped += MAX(oldest->count, 1);
        free_batch(oldest);
    }
}

uint64_t
seg_backlog_dropped(const SegBacklog *backlog)
{
    return backlog->dropped;
}

bool
seg_backlog_take(SegBacklog *backlog, SegBatch *batch)
{
    free_batch(backlog->taken);
    backlog->taken = pop(backlog);
    if (backlog->taken != NULL)
        *batch = *backlog->taken;
    return backlog->taken != NULL;
}
