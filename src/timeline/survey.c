/* Questions about a span of time. Only the blocks at its ends are ever unpacked. */
#include "src/timeline/pages.h"
#include "src/timeline/store.h"

/* The first page that ends at or after `time`, or the number of pages. */
static guint
page_reaching(const SegStore *store, SegTicks time)
{
    guint low = 0;

    for (guint high = store->pages->len; low < high;) {
        const guint middle = low + (high - low) / 2;
        if (((const SegPage *)store->pages->pdata[middle])->all.last < time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

typedef struct {
    const SegTicks *bounds;
    uint32_t count;
    SegColumn *spans;
    uint32_t span; /* the one being filled */
    uint64_t levels;
} Survey;

static void
close_spans_before(Survey *survey, SegTicks time)
{
    while (survey->span < survey->count && survey->bounds[survey->span + 1] <= time)
        survey->spans[survey->span++].levels = survey->levels;
}

/* Takes in a run of edges as a whole, unless a bound runs through it. */
static bool
absorb(Survey *survey, const SegSummary *run)
{
    close_spans_before(survey, run->first);
    if (survey->span == survey->count)
        return true;
    if (run->last >= survey->bounds[0]) {
        SegColumn *span = &survey->spans[survey->span];
        if (run->first < survey->bounds[0] || run->last >= survey->bounds[survey->span + 1])
            return false;
        span->changed_again |= run->changed_again | (span->changed & run->changed);
        span->changed |= run->changed;
    }
    survey->levels = run->after;
    return true;
}

static void
absorb_edges(Survey *survey, const SegEdge *edges, uint32_t count)
{
    for (uint32_t i = 0; i < count;) {
        close_spans_before(survey, edges[i].time);
        if (survey->span == survey->count)
            return;

        const SegTicks end =
            survey->bounds[edges[i].time < survey->bounds[0] ? 0 : survey->span + 1];
        SegSummary run = {.first = edges[i].time, .after = survey->levels};
        for (; i < count && edges[i].time < end; i++) {
            const uint64_t changed = edges[i].levels ^ run.after;
            run.changed_again |= run.changed & changed;
            run.changed |= changed;
            run.after = edges[i].levels;
        }
        run.last = edges[i - 1].time;
        absorb(survey, &run);
    }
}

static void
absorb_page(Survey *survey, const SegPage *page)
{
    SegEdge edges[SEG_STORE_BLOCK];

    if (absorb(survey, &page->all))
        return;
    for (uint32_t block = 0; block < seg_page_block_count(page); block++) {
        if (absorb(survey, &page->blocks[block]))
            continue;
        seg_page_unpack(page, block, edges);
        absorb_edges(survey, edges, page->blocks[block].count);
    }
}

static void
mark_recorded(const SegStore *store, const SegTicks *bounds, uint32_t count, SegColumn *spans)
{
    const SegStoredGap *gaps = (const SegStoredGap *)store->gaps->data;
    const SegExtent extent = seg_store_extent(store);
    guint gap = 0;

    for (uint32_t i = 0; i < count; i++) {
        while (gap < store->gaps->len && gaps[gap].end < bounds[i + 1])
            gap++;
        const bool in_hole = gap < store->gaps->len && gaps[gap].start < bounds[i];
        spans[i].recorded = !in_hole && bounds[i + 1] > extent.start && bounds[i] <= extent.end;
    }
}

void
seg_store_survey(const SegStore *store, const SegTicks *bounds, uint32_t count, SegColumn *spans)
{
    Survey survey = {bounds, count, spans, 0, store->levels};
    guint page = page_reaching(store, bounds[0]);

    for (uint32_t i = 0; i < count; i++)
        spans[i] = (SegColumn){0};
    if (store->extent.empty)
        return;
    if (page < store->pages->len)
        survey.levels = ((const SegPage *)store->pages->pdata[page])->all.before;
    for (; page < store->pages->len && survey.span < count; page++)
        absorb_page(&survey, store->pages->pdata[page]);
    close_spans_before(&survey, INT64_MAX);
    seg_thinning_survey(&store->thinning, bounds, count, spans);
    mark_recorded(store, bounds, count, spans);
}

typedef struct {
    SegTicks time;
    bool forward;
    uint64_t channels;
} Hunt;

static bool
may_hold(const SegSummary *run, const Hunt *hunt)
{
    return (run->changed & hunt->channels) != 0 &&
           (hunt->forward ? run->last > hunt->time : run->first < hunt->time);
}

static bool
find_in_block(const SegPage *page, uint32_t block, const Hunt *hunt, SegTicks *found)
{
    const SegSummary *summary = &page->blocks[block];
    SegEdge edges[SEG_STORE_BLOCK];

    seg_page_unpack(page, block, edges);
    for (uint32_t n = 0; n < summary->count; n++) {
        const uint32_t i = hunt->forward ? n : summary->count - 1 - n;
        const uint64_t changed = edges[i].levels ^ (i > 0 ? edges[i - 1].levels : summary->before);
        if (may_hold(&(SegSummary){edges[i].time, edges[i].time, .changed = changed}, hunt)) {
            *found = edges[i].time;
            return true;
        }
    }
    return false;
}

bool
seg_store_find_edge(const SegStore *store, SegTicks time, int direction, uint64_t channels,
                    SegTicks *found)
{
    const Hunt hunt = {time, direction > 0, channels};

    if (store->pages->len == 0)
        return false;
    for (int64_t at = MIN(page_reaching(store, time), store->pages->len - 1);
         at >= 0 && at < store->pages->len; at += hunt.forward ? 1 : -1) {
        const SegPage *page = store->pages->pdata[at];
        const uint32_t blocks = may_hold(&page->all, &hunt) ? seg_page_block_count(page) : 0;

        for (uint32_t n = 0; n < blocks; n++) {
            const uint32_t block = hunt.forward ? n : blocks - 1 - n;
            if (may_hold(&page->blocks[block], &hunt) && find_in_block(page, block, &hunt, found))
                return *found >= store->shown_from;
        }
    }
    return false;
}
