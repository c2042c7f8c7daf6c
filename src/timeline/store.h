/* Every edge of a capture in a few bytes, with summaries that answer any zoom at once. */
#pragma once

#include "src/timeline/places.h"

typedef struct SegStore SegStore;

SegStore *seg_store_new(void);
void seg_store_free(SegStore *store);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegStore, seg_store_free)

/*
 * From now on the channels outside `bus` may take about `edges` edges in all. Beyond that the
 * busiest is thinned: only when it was active is kept, and it reads back as a steady level.
 */
void seg_store_ration(SegStore *store, uint64_t bus, uint64_t edges);
uint64_t seg_store_thinned(const SegStore *store); /* a channel to a bit */
SegTicks seg_store_thinned_since(const SegStore *store, uint32_t channel);

/* What lies before `time` can still be read, but is outside the extent. */
void seg_store_hide_before(SegStore *store, SegTicks time);
SegTicks seg_store_hidden_before(const SegStore *store);

void seg_store_append(SegStore *store, const SegBatch *batch);

SegPlace seg_store_first(const SegStore *store);
SegPlace seg_store_last(const SegStore *store);
/* Lets go of what lies before `place`, in whole pages. */
void seg_store_forget(SegStore *store, SegPlace place);

SegExtent seg_store_extent(const SegStore *store);
uint64_t seg_store_changes(const SegStore *store, uint32_t channel); /* forgotten ones included */
size_t seg_store_bytes(const SegStore *store);

/*
 * Hands back the next few edges from `*place` as the source gave them, and moves `*place` on.
 * False at `end`. The batch points into `edges`, and is complete up to its last edge.
 */
bool seg_store_read(const SegStore *store, SegPlace *place, SegPlace end,
                    SegEdge edges[SEG_STORE_BLOCK], SegBatch *batch);

/* Span n runs from bounds[n] to just before bounds[n + 1]. The bounds must not fall. */
void seg_store_survey(const SegStore *store, const SegTicks *bounds, uint32_t count,
                      SegColumn *spans);

/* The nearest change of one of `channels` after `time`, or before it for a negative direction. */
bool seg_store_find_edge(const SegStore *store, SegTicks time, int direction, uint64_t channels,
                         SegTicks *found);
