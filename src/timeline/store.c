#include "src/timeline/store.h"

#include <string.h>

#include "src/timeline/pages.h"

/*
 * An edge is the time since the one before, as a varint, and then the number of the channel that
 * changed. Where there is not exactly one, it is ANY_CHANNELS and their mask as a varint.
 */
#define ANY_CHANNELS SEG_CHANNEL_MAX
#define EDGE_BYTES_MAX 21

static uint8_t *
put_varint(uint8_t *at, uint64_t value)
{
    for (; value >= 0x80; value >>= 7)
        *at++ = (uint8_t)(value | 0x80);
    *at++ = (uint8_t)value;
    return at;
}

static inline uint64_t
take_varint(const uint8_t **at)
{
    uint64_t value = 0;

    for (uint32_t shift = 0;; shift += 7) {
        const uint8_t byte = *(*at)++;
        value |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return value;
    }
}

void
seg_page_unpack(const SegPage *page, uint32_t block, SegEdge edges[SEG_STORE_BLOCK])
{
    const SegSummary *summary = &page->blocks[block];
    const uint8_t *at = page->bytes + summary->offset;
    uint64_t time = (uint64_t)summary->first;
    uint64_t levels = summary->before;

    for (uint32_t i = 0; i < summary->count; i++) {
        time += take_varint(&at);
        const uint8_t code = *at++;
        levels ^= code < ANY_CHANNELS ? UINT64_C(1) << code : take_varint(&at);
        edges[i] = (SegEdge){(SegTicks)time, levels};
    }
}

static void
free_page(gpointer page)
{
    g_free(((SegPage *)page)->bytes);
    g_free(page);
}

static void
clear_gap(gpointer gap)
{
    g_free(((SegStoredGap *)gap)->text);
}

SegStore *
seg_store_new(void)
{
    SegStore *store = g_new0(SegStore, 1);

    store->pages = g_ptr_array_new_with_free_func(free_page);
    store->gaps = g_array_new(FALSE, FALSE, sizeof(SegStoredGap));
    g_array_set_clear_func(store->gaps, clear_gap);
    store->starting = true;
    store->extent.empty = true;
    store->shown_from = INT64_MIN;
    return store;
}

void
seg_store_free(SegStore *store)
{
    if (store == NULL)
        return;
    g_ptr_array_unref(store->pages);
    g_array_unref(store->gaps);
    seg_thinning_clear(&store->thinning);
    g_free(store);
}

void
seg_store_ration(SegStore *store, uint64_t bus, uint64_t edges)
{
    SegThinning *thinning = &store->thinning;

    thinning->rationed = ~bus;
    thinning->ration = edges;
    thinning->spent = 0;
}

uint64_t
seg_store_thinned(const SegStore *store)
{
    return store->thinning.thinned;
}

SegTicks
seg_store_thinned_since(const SegStore *store, uint32_t channel)
{
    return store->thinning.channels[channel].since;
}

void
seg_store_hide_before(SegStore *store, SegTicks time)
{
    store->shown_from = time;
}

SegTicks
seg_store_hidden_before(const SegStore *store)
{
    return store->shown_from;
}

/* The page being filled has room for the worst case. A full one swaps that for an exact fit. */
static SegPage *
open_page(SegStore *store)
{
    SegPage *last = store->pages->len > 0 ? store->pages->pdata[store->pages->len - 1] : NULL;

    if (last != NULL && last->all.count < SEG_PAGE_EDGES)
        return last;

    SegPage *page = g_new0(SegPage, 1);
    if (last != NULL) {
        page->bytes = last->bytes;
        last->bytes = g_memdup2(last->bytes, last->length);
    } else {
        page->bytes = g_malloc(SEG_PAGE_EDGES * EDGE_BYTES_MAX);
    }
    g_ptr_array_add(store->pages, page);
    return page;
}

static inline void
summarise(SegSummary *summary, const SegEdge *edge, uint64_t changed, uint32_t offset)
{
    if (summary->count == 0)
        *summary =
            (SegSummary){.first = edge->time, .before = edge->levels ^ changed, .offset = offset};
    summary->count++;
    summary->last = edge->time;
    summary->after = edge->levels;
    summary->changed_again |= summary->changed & changed;
    summary->changed |= changed;
}

static void
append_edge(SegStore *store, const SegEdge *edge)
{
    const uint64_t changed = edge->levels ^ store->levels;
    SegPage *page = open_page(store);
    SegSummary *block = &page->blocks[page->all.count / SEG_STORE_BLOCK];
    const uint64_t delay = block->count > 0 ? (uint64_t)edge->time - (uint64_t)block->last : 0;
    uint8_t *at = put_varint(page->bytes + page->length, delay);

    if (changed != 0 && (changed & (changed - 1)) == 0) {
        *at++ = (uint8_t)__builtin_ctzll(changed);
    } else {
        *at++ = ANY_CHANNELS;
        at = put_varint(at, changed);
    }
    summarise(block, edge, changed, page->length);
    summarise(&page->all, edge, changed, 0);
    page->length = (uint32_t)(at - page->bytes);
    for (uint64_t rest = changed; rest != 0; rest &= rest - 1)
        store->changes[__builtin_ctzll(rest)]++;
    store->levels = edge->levels;
    store->edge_count++;
}

static void
resume(SegStore *store, const SegEdge *edge)
{
    if (store->extent.empty) {
        store->extent = (SegExtent){.start = edge->time, .end = edge->time};
        store->levels = edge->levels;
    }
    for (guint i = store->gaps->len; i-- > 0;) {
        SegStoredGap *gap = &g_array_index(store->gaps, SegStoredGap, i);
        if (gap->end != INT64_MAX)
            break;
        gap->end = edge->time;
        gap->start = gap->edges == 0 ? edge->time : gap->start;
    }
    store->starting = false;
    append_edge(store, edge);
}

void
seg_store_append(SegStore *store, const SegBatch *batch)
{
    if (batch->gap != SEG_GAP_NONE) {
        const SegStoredGap gap = {store->edge_count, store->extent.end, INT64_MAX, batch->gap,
                                  g_strdup(batch->gap_text)};
        g_array_append_val(store->gaps, gap);
        store->starting = true;
    }
    for (size_t i = 0; i < batch->count; i++) {
        SegEdge edge = batch->edges[i];

        edge.levels = seg_thinning_pass(&store->thinning, &edge, store->levels);
        if (store->starting)
            resume(store, &edge);
        else if (edge.levels != store->levels)
            append_edge(store, &edge);
    }
    if (batch->count > 0)
        store->extent.end = MAX(store->extent.end, batch->edges[batch->count - 1].time);
    if (!store->extent.empty)
        store->extent.end = MAX(store->extent.end, batch->until);
    store->extent.period_ns = batch->period_ns;
}

SegPlace
seg_store_first(const SegStore *store)
{
    return store->first;
}

SegPlace
seg_store_last(const SegStore *store)
{
    return (SegPlace){store->edge_count, store->first.gaps + store->gaps->len};
}

void
seg_store_forget(SegStore *store, SegPlace place)
{
    while (store->pages->len > 1 && store->first.edges + SEG_PAGE_EDGES <= place.edges) {
        seg_thinning_refund(&store->thinning, 1.0 / store->pages->len);
        g_ptr_array_remove_index(store->pages, 0);
        store->first.edges += SEG_PAGE_EDGES;
        store->extent.start = ((const SegPage *)store->pages->pdata[0])->all.first;
    }

    guint old = 0;
    while (old < store->gaps->len &&
           g_array_index(store->gaps, SegStoredGap, old).edges < store->first.edges)
        old++;
    if (old > 0)
        g_array_remove_range(store->gaps, 0, old);
    store->first.gaps += old;
}

SegExtent
seg_store_extent(const SegStore *store)
{
    SegExtent extent = store->extent;

    extent.start = CLAMP(store->shown_from, extent.start, extent.end);
    return extent;
}

uint64_t
seg_store_changes(const SegStore *store, uint32_t channel)
{
    return store->changes[channel] + store->thinning.channels[channel].dropped;
}

size_t
seg_store_bytes(const SegStore *store)
{
    size_t bytes = store->gaps->len * sizeof(SegStoredGap);

    for (guint i = 0; i < store->pages->len; i++)
        bytes += sizeof(SegPage) + ((const SegPage *)store->pages->pdata[i])->length;
    return bytes;
}

static const SegStoredGap *
next_gap(const SegStore *store, SegPlace place, SegPlace end)
{
    if (place.gaps >= end.gaps)
        return NULL;
    return &g_array_index(store->gaps, SegStoredGap, place.gaps - store->first.gaps);
}

bool
seg_store_read(const SegStore *store, SegPlace *place, SegPlace end, SegEdge edges[SEG_STORE_BLOCK],
               SegBatch *batch)
{
    const SegStoredGap *gap = next_gap(store, *place, end);

    *batch = (SegBatch){.edges = edges, .period_ns = store->extent.period_ns};
    if (gap != NULL && gap->edges == place->edges) {
        batch->gap = gap->kind;
        batch->gap_text = gap->text;
        batch->until = gap->start;
        place->gaps++;
        gap = next_gap(store, *place, end);
    }

    const uint64_t stop = gap != NULL ? MIN(gap->edges, end.edges) : end.edges;
    if (place->edges >= stop)
        return batch->gap != SEG_GAP_NONE;

    const uint64_t position = place->edges - store->first.edges;
    const uint64_t skipped = position % SEG_STORE_BLOCK;
    seg_page_unpack(store->pages->pdata[position / SEG_PAGE_EDGES],
                    (uint32_t)(position % SEG_PAGE_EDGES / SEG_STORE_BLOCK), edges);
    batch->edges = edges + skipped;
    batch->count = MIN(SEG_STORE_BLOCK - skipped, stop - place->edges);
    place->edges += batch->count;
    batch->until = batch->edges[batch->count - 1].time;
    if (gap != NULL && gap->edges == place->edges)
        batch->until = MAX(batch->until, gap->start);
    return true;
}
