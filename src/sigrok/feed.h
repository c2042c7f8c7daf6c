/* Feeds one stack: turns its channels' edges into samples, and starts it afresh after a hole. */
#pragma once

#include "src/sigrok/annotation.h"
#include "src/sigrok/stack.h"

typedef struct SegPdFeed SegPdFeed;

/*
 * Takes over `stack`, which is connected. Its decoders' rows are numbered from `first_row`.
 * `name` starts each message. `info` and `sink` must outlive the feed.
 */
SegPdFeed *seg_pd_feed_new(SegPdStack *stack, const char *name, uint32_t first_row,
                           const SegSourceInfo *info, const SegPdSink *sink);
void seg_pd_feed_free(SegPdFeed *feed);

uint64_t seg_pd_feed_channels(const SegPdFeed *feed); /* none once it has stopped */

/* A look at the whole capture before it is pushed. */
void seg_pd_feed_survey(SegPdFeed *feed, const SegBatch *batch);
void seg_pd_feed_end_survey(SegPdFeed *feed);

void seg_pd_feed_push(SegPdFeed *feed, const SegBatch *batch);
void seg_pd_feed_finish(SegPdFeed *feed);
