/* Puts records in time order with bounded memory: what does not fit waits in a temporary file. */
#pragma once

#include "decoders/edges.h"

typedef struct SegSpool SegSpool;

SegSpool *seg_spool_new(size_t memory_bytes);
void seg_spool_free(SegSpool *spool);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegSpool, seg_spool_free)

/* A failure to write shows at the next drain. */
void seg_spool_add(SegSpool *spool, SegTicks time, const void *data, uint32_t size);

typedef void (*SegSpoolFunc)(void *user, const char *data, uint32_t size);

/* Hands out and forgets the records up to `limit`. Those of one time keep their order. */
bool seg_spool_drain(SegSpool *spool, SegTicks limit, SegSpoolFunc func, void *user,
                     GError **error);
