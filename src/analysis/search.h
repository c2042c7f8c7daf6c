/* Detection over a whole source: a window of edges that grows, then slides, until it is sure. */
#pragma once

#include "src/analysis/detect.h"
#include "src/capture/source.h"

typedef struct SegSearch SegSearch;

/* `displays` is how many to look for. */
SegSearch *seg_search_new(const SegSourceInfo *info, const SegClues *clues, uint32_t displays);
void seg_search_free(SegSearch *search);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegSearch, seg_search_free)

/* Returns true once it has seen enough. */
bool seg_search_feed(SegSearch *search, const SegBatch *batch);

/* The candidates, which the caller now owns. Call it once, when feeding is over. */
GArray *seg_search_finish(SegSearch *search);

typedef struct {
    uint64_t edges[SEG_CHANNEL_MAX];
    uint64_t levels;
} SegActivity;

const SegActivity *seg_search_activity(const SegSearch *search);
