/* The batches that the search has read, kept so that decoding can start at the beginning. */
#pragma once

#include "decoders/edges.h"

typedef struct SegBacklog SegBacklog;

SegBacklog *seg_backlog_new(void);
void seg_backlog_free(SegBacklog *backlog);

/*
 * The changes of the `hidden` channels are left out. Past a fixed size, the busiest channels lose
 * their oldest changes too.
 */
void seg_backlog_add(SegBacklog *backlog, const SegBatch *batch, uint64_t hidden);
/* Whether much more would cost a channel its oldest changes. */
bool seg_backlog_is_nearly_full(const SegBacklog *backlog);
/* Whether any of these channels has lost changes that way, and if so up to when. */
bool seg_backlog_lost(const SegBacklog *backlog, uint64_t channels, SegTicks *until);
/* Drops everything up to `until`, leaving a gap of lost edges with this text. */
void seg_backlog_cut(SegBacklog *backlog, SegTicks until, const char *text);

/* The oldest batch, which lasts until the next call; false when there is none. */
bool seg_backlog_take(SegBacklog *backlog, SegBatch *batch);
