/* Every edge of a capture in a few bytes, with summaries that answer any zoom at once. */
#pragma once

#include "decoders/edges.h"

typedef struct SegStore SegStore;

SegStore *seg_store_new(void);
void seg_store_free(SegStore *store);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegStore, seg_store_free)

void seg_store_append(SegStore *store, const SegBatch *batch);

/* A point in the record: how many edges and gaps lie before it. */
typedef struct {
    uint64_t edges;
    uint64_t gaps;
} SegPlace;

SegPlace seg_store_first(const SegStore *store);
SegPlace seg_store_last(const SegStore *store);
/* Lets go of what lies before `place`, in whole pages. */
void seg_store_forget(SegStore *store, SegPlace place);

typedef struct {
    bool empty;
    SegTicks start;
    SegTicks end;
    double period_ns;
} SegExtent;

SegExtent seg_store_extent(const SegStore *store);
uint64_t seg_store_changes(const SegStore *store, uint32_t channel); /* forgotten ones included */
size_t seg_store_bytes(const SegStore *store);

#define SEG_STORE_BLOCK 512

/*
 * Hands back the next few edges from `*place` as the source gave them, and moves `*place` on.
 * False at `end`. The batch points into `edges`, and is complete up to its last edge.
 */
bool seg_store_read(const SegStore *store, SegPlace *place, SegPlace end,
                    SegEdge edges[SEG_STORE_BLOCK], SegBatch *batch);

/* What each channel, one to a bit, did during a span of time. */
typedef struct {
    uint64_t changed;
    uint64_t changed_again;
    uint64_t levels; /* at the end */
    bool recorded;   /* false outside the capture and inside a hole */
} SegColumn;

/* Span n runs from bounds[n] to just before bounds[n + 1]. The bounds must not fall. */
void seg_store_survey(const SegStore *store, const SegTicks *bounds, uint32_t count,
                      SegColumn *spans);

/* The nearest change of one of `channels` after `time`, or before it for a negative direction. */
bool seg_store_find_edge(const SegStore *store, SegTicks time, int direction, uint64_t channels,
                         SegTicks *found);
