/* The batches that detection has read, kept so that decoding can start at the beginning. */
#pragma once

#include "decoders/edges.h"

typedef struct SegBacklog SegBacklog;

SegBacklog *seg_backlog_new(void);
void seg_backlog_free(SegBacklog *backlog);

/* Past a fixed size, the oldest batches are dropped. */
void seg_backlog_add(SegBacklog *backlog, const SegBatch *batch);
uint64_t seg_backlog_dropped(const SegBacklog *backlog); /* edges */

/* The oldest batch, which lasts until the next call; false when there is none. */
bool seg_backlog_take(SegBacklog *backlog, SegBatch *batch);
