/* The one search, over a whole source: it looks at a window of edges until it is sure. */
#pragma once

#include "src/capture/source.h"
#include "src/search/candidate.h"

typedef struct SegSearch SegSearch;

/* `displays` is how many to look for. The `spared` channels are never ruled out. */
SegSearch *seg_search_new(const SegSourceInfo *info, const SegClues *clues, uint32_t displays,
                          uint64_t spared);
void seg_search_free(SegSearch *search);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegSearch, seg_search_free)

/* For a second reading: no look is taken until one of these has stopped ticking or hissing. */
void seg_search_await(SegSearch *search, uint64_t channels);
bool seg_search_awaits(const SegSearch *search);

/* Returns true once it has seen enough. How the edges are split into batches does not matter. */
bool seg_search_feed(SegSearch *search, const SegBatch *batch);
/* For a live source that has kept it waiting: it looks now. Returns as seg_search_feed() does. */
bool seg_search_hurry(SegSearch *search, bool last_call);
/* Whether a hurried look has found a display, though it is not yet sure. */
bool seg_search_has_lead(const SegSearch *search);

/* The candidates, which the caller now owns. Call it once, when feeding is over. */
GArray *seg_search_finish(SegSearch *search);

/* The channels that were ruled out throughout the latest batch, as clocks, PWM or noise. */
uint64_t seg_search_ruled_out(const SegSearch *search);
/* Gives up on those that have been so for long, and returns all that it has given up on. */
uint64_t seg_search_drop_hopeless(SegSearch *search);
bool seg_search_was_ever_high(const SegSearch *search, uint32_t channel);
/* The channels that have been quiet so far, or that move in the bursts of this clock. */
uint64_t seg_search_neighbours(const SegSearch *search, uint32_t clock);
/* A GArray of SegEdge: what the window holds of these pins. */
GArray *seg_search_edges(const SegSearch *search, const SegPins *pins);
