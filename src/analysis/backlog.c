#include "src/analysis/backlog.h"

#define EDGES_MAX (600U * 1024)
#define BATCH_COST 8 /* in edges, so that a stream of tiny batches is bounded too */

struct SegBacklog {
    GQueue batches;
    SegBatch *taken;
    uint64_t size;
    bool begun;
    uint64_t levels; /* of the latest edge that was kept */
    uint64_t lossy;  /* channels */
    SegTicks lost_until[SEG_CHANNEL_MAX];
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

/* Holds the `frozen` channels at `*levels`, and returns how many edges still change anything. */
static size_t
copy_edges(SegEdge *to, const SegBatch *batch, uint64_t frozen, bool opens, uint64_t *levels)
{
    size_t kept = 0;

    if (opens && batch->count > 0)
        *levels = (to[kept++] = batch->edges[0]).levels;

    const uint64_t held = *levels & frozen;
    uint64_t latest = *levels;
    for (size_t i = kept; i < batch->count; i++) {
        const SegEdge edge = {batch->edges[i].time, (batch->edges[i].levels & ~frozen) | held};
        to[kept] = edge;
        kept += edge.levels != latest;
        latest = edge.levels;
    }
    *levels = latest;
    return kept;
}

static void
append(GQueue *batches, SegBatch *batch, uint64_t *size)
{
    SegBatch *last = g_queue_peek_tail(batches);

    if (last != NULL && batch->count == 0 && batch->gap == SEG_GAP_NONE) {
        last->until = batch->until;
        last->period_ns = batch->period_ns;
        free_batch(batch);
        return;
    }
    batch->edges = g_renew(SegEdge, (SegEdge *)batch->edges, MAX(batch->count, 1));
    g_queue_push_tail(batches, batch);
    *size += batch->count + BATCH_COST;
}

/* Returns the channel with the most changes in the older half, and how many batches that is. */
static uint32_t
find_busiest(const SegBacklog *backlog, uint32_t *batches)
{
    uint64_t changes[SEG_CHANNEL_MAX] = {0};
    uint64_t size = 0;
    uint32_t busiest = 0;
    const SegEdge *before = NULL;

    *batches = 0;
    for (const GList *link = backlog->batches.head; size < backlog->size / 2; link = link->next) {
        const SegBatch *batch = link->data;
        for (const SegEdge *edge = batch->edges; edge < batch->edges + batch->count;
             before = edge++) {
            for (uint64_t rest = before != NULL ? edge->levels ^ before->levels : 0; rest != 0;
                 rest &= rest - 1)
                changes[__builtin_ctzll(rest)]++;
        }
        size += batch->count + BATCH_COST;
        ++*batches;
    }
    for (uint32_t channel = 0; channel < SEG_CHANNEL_MAX; channel++)
        busiest = changes[channel] > changes[busiest] ? channel : busiest;
    return busiest;
}

/* Returns whether that made room. */
static bool
thin_out(SegBacklog *backlog)
{
    const uint64_t before = backlog->size;
    uint32_t count = 0;
    const uint32_t channel = find_busiest(backlog, &count);
    GQueue thinned = G_QUEUE_INIT;
    uint64_t size = 0;
    uint64_t levels = 0;

    for (bool begun = false; count-- > 0;) {
        SegBatch *batch = pop(backlog);
        const bool opens = !begun || batch->gap != SEG_GAP_NONE;

        begun = begun || batch->count > 0;
        batch->count =
            copy_edges((SegEdge *)batch->edges, batch, UINT64_C(1) << channel, opens, &levels);
        backlog->lost_until[channel] = batch->until;
        append(&thinned, batch, &size);
    }
    while (thinned.length > 0)
        g_queue_push_head(&backlog->batches, g_queue_pop_tail(&thinned));
    backlog->size += size;
    backlog->lossy |= UINT64_C(1) << channel;
    return backlog->size < before;
}

static void
drop_oldest(SegBacklog *backlog)
{
    SegBatch *oldest = pop(backlog);

    backlog->lossy = UINT64_MAX;
    for (uint32_t channel = 0; channel < SEG_CHANNEL_MAX; channel++)
        backlog->lost_until[channel] = oldest->until;
    free_batch(oldest);
}

void
seg_backlog_add(SegBacklog *backlog, const SegBatch *batch, uint64_t hidden)
{
    SegBatch *copy = g_memdup2(batch, sizeof *batch);
    SegEdge *edges = g_new(SegEdge, batch->count);

    copy->count = copy_edges(edges, batch, hidden, !backlog->begun || batch->gap != SEG_GAP_NONE,
                             &backlog->levels);
    copy->edges = edges;
    copy->gap_text = batch->gap != SEG_GAP_NONE ? g_strdup(batch->gap_text) : NULL;
    backlog->begun = backlog->begun || batch->count > 0;
    append(&backlog->batches, copy, &backlog->size);
    if (backlog->size <= EDGES_MAX)
        return;
    for (bool thins = true; backlog->size > EDGES_MAX / 4 * 3 && backlog->batches.length > 1;) {
        if (!(thins = thins && thin_out(backlog)))
            drop_oldest(backlog);
    }
}

bool
seg_backlog_is_nearly_full(const SegBacklog *backlog)
{
    return backlog->size > EDGES_MAX / 4 * 3;
}

bool
seg_backlog_lost(const SegBacklog *backlog, uint64_t channels, SegTicks *until)
{
    *until = INT64_MIN;
    for (uint64_t rest = channels & backlog->lossy; rest != 0; rest &= rest - 1)
        *until = MAX(*until, backlog->lost_until[__builtin_ctzll(rest)]);
    return (channels & backlog->lossy) != 0;
}

void
seg_backlog_cut(SegBacklog *backlog, SegTicks until, const char *text)
{
    while (backlog->batches.length > 1 &&
           ((const SegBatch *)g_queue_peek_head(&backlog->batches))->until <= until)
        free_batch(pop(backlog));

    SegBatch *first = g_queue_peek_head(&backlog->batches);
    g_free((void *)first->gap_text);
    first->gap = SEG_GAP_LOST;
    first->gap_text = g_strdup(text);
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
