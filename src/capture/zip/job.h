/* Turns one chunk into blocks of edges, and vouches for them before any is used. */
#pragma once

#include <pthread.h>

#include "src/capture/samples.h"
#include "src/capture/zip/chunks.h"
#include "src/capture/zip/member.h"

#define SEG_BLOCK_EDGES 4000

typedef struct SegBlock {
    struct SegBlock *next;
    size_t count;
    SegTicks until;
    SegEdge edges[SEG_BLOCK_EDGES];
} SegBlock;

/* The blocks that a lane's jobs share, from any thread. */
typedef struct {
    pthread_mutex_t lock;
    SegBlock *spare;
    GSList *slabs; /* what the blocks are cut from */
    uint32_t made;
    atomic_uint used;
    uint32_t limit; /* past it, each job makes do with one block at a time */
    atomic_bool cancelled;
} SegBlockPool;

void seg_block_pool_init(SegBlockPool *pool, uint32_t limit);
void seg_block_pool_give(SegBlockPool *pool, SegBlock *block); /* accepts NULL */
void seg_block_pool_clear(SegBlockPool *pool);

/* All zeros is a job that can be started. */
typedef struct {
    const SegZip *zip;
    const SegChunk *chunk;
    SegSamples samples;
    uint32_t skip; /* bytes left of a sample that began before the chunk */
    SegMember *member;
    SegPiece piece;
    SegMemberStatus reading;
    SegMemberStatus verdict; /* on the whole chunk; known after the first fill */
    bool finished;
    SegBlock *first;
    SegBlock *last;
} SegJob;

/* With `continues`, `samples` is where the chunk before left off; otherwise it is only a model. */
void seg_job_start(SegJob *job, const SegZip *zip, const SegChunk *chunk, const SegSamples *samples,
                   bool continues);
/* Makes at least one block, unless the chunk is unsound: then it finishes without any. */
void seg_job_fill(SegJob *job, SegBlockPool *pool);
/* Fills it again where that is needed. NULL at the chunk's end. */
SegBlock *seg_job_take(SegJob *job, SegBlockPool *pool);
void seg_job_clear(SegJob *job, SegBlockPool *pool);
