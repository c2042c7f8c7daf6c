#include "src/capture/zip/job.h"

#include <stdlib.h>
#include <sys/mman.h>

#define HUGE_PAGE ((size_t)2 << 20)
#define SMALL_SLABS 8

void
seg_block_pool_init(SegBlockPool *pool, uint32_t limit)
{
    *pool = (SegBlockPool){.limit = limit};
    pthread_mutex_init(&pool->lock, NULL);
}

/* A busy capture goes through megabytes of blocks, where one huge page saves 500 page faults. */
static void
add_slab(SegBlockPool *pool)
{
    const bool huge = pool->made >= SMALL_SLABS && pool->limit > SMALL_SLABS;
    SegBlock *slab = huge ? aligned_alloc(HUGE_PAGE, HUGE_PAGE) : NULL;
    const uint32_t count = slab != NULL ? HUGE_PAGE / sizeof(SegBlock) : 1;

    if (slab != NULL)
        madvise(slab, HUGE_PAGE, MADV_HUGEPAGE);
    else
        slab = g_new(SegBlock, 1);
    for (uint32_t i = 0; i < count; i++) {
        slab[i].next = pool->spare;
        pool->spare = &slab[i];
    }
    pool->slabs = g_slist_prepend(pool->slabs, slab);
    pool->made += count;
}

static SegBlock *
take_block(SegBlockPool *pool)
{
    pthread_mutex_lock(&pool->lock);
    if (pool->spare == NULL)
        add_slab(pool);
    SegBlock *block = pool->spare;
    pool->spare = block->next;
    pthread_mutex_unlock(&pool->lock);

    pool->used++;
    block->next = NULL;
    block->count = 0;
    return block;
}

void
seg_block_pool_give(SegBlockPool *pool, SegBlock *block)
{
    if (block == NULL)
        return;
    pool->used--;
    pthread_mutex_lock(&pool->lock);
    block->next = pool->spare;
    pool->spare = block;
    pthread_mutex_unlock(&pool->lock);
}

void
seg_block_pool_clear(SegBlockPool *pool)
{
    g_slist_free_full(pool->slabs, free);
    pthread_mutex_destroy(&pool->lock);
}

static uint32_t
run_unit(const SegJob *job)
{
    return job->samples.bitstream ? 0 : job->samples.unit;
}

void
seg_job_start(SegJob *job, const SegZip *zip, const SegChunk *chunk, const SegSamples *samples,
              bool continues)
{
    *job = (SegJob){
        .zip = zip,
        .chunk = chunk,
        .samples = *samples,
        .member = job->member != NULL ? job->member : seg_member_new(),
    };
    if (!continues)
        job->skip = seg_samples_seek(&job->samples, chunk->start);
    seg_member_start(job->member, zip, chunk->entry, run_unit(job));
}

static void
fill_block(SegJob *job, SegBlock *block, const SegBlockPool *pool)
{
    SegPiece *piece = &job->piece;

    while (!job->finished && block->count + SEG_SCAN_ROOM <= SEG_BLOCK_EDGES) {
        if (piece->length > 0) {
            size_t used = MIN(job->skip, piece->length);
            job->skip -= (uint32_t)used;
            used += seg_samples_feed(&job->samples, piece->data + used, piece->length - used,
                                     block->edges, &block->count, SEG_BLOCK_EDGES);
            piece->data += used;
            piece->length -= used;
            continue;
        }
        job->samples.scan.time += (SegTicks)piece->repeats;
        piece->repeats = 0;
        job->finished = job->reading != SEG_MEMBER_MORE || pool->cancelled;
        if (!job->finished)
            job->reading = seg_member_next(job->member, piece);
    }
    block->until = job->samples.scan.time;
}

/* For a chunk with too many edges to hold until its CRC is known: it is unpacked twice. */
static SegMemberStatus
check_ahead(const SegJob *job, const SegBlockPool *pool)
{
    g_autoptr(SegMember) member = seg_member_new();
    SegMemberStatus status = SEG_MEMBER_MORE;
    SegPiece piece;

    seg_member_start(member, job->zip, job->chunk->entry, run_unit(job));
    while (status == SEG_MEMBER_MORE && !pool->cancelled)
        status = seg_member_next(member, &piece);
    return status;
}

static SegBlock *
pop_block(SegJob *job)
{
    SegBlock *block = job->first;

    if (block != NULL)
        job->first = block->next;
    return block;
}

static void
drop_blocks(SegJob *job, SegBlockPool *pool)
{
    while (job->first != NULL)
        seg_block_pool_give(pool, pop_block(job));
}

void
seg_job_fill(SegJob *job, SegBlockPool *pool)
{
    uint32_t made = 0;

    do {
        SegBlock *block = take_block(pool);
        fill_block(job, block, pool);
        *(job->first == NULL ? &job->first : &job->last->next) = block;
        job->last = block;
    } while (!job->finished && job->verdict == SEG_MEMBER_MORE && pool->used < pool->limit &&
             ++made < pool->limit / 3);

    if (job->reading != SEG_MEMBER_MORE)
        job->verdict = job->reading;
    else if (job->verdict == SEG_MEMBER_MORE)
        job->verdict = check_ahead(job, pool);
    if (job->verdict != SEG_MEMBER_SOUND && job->verdict != SEG_MEMBER_CUT) {
        drop_blocks(job, pool);
        job->finished = true;
    }
}

SegBlock *
seg_job_take(SegJob *job, SegBlockPool *pool)
{
    if (job->first == NULL && !job->finished)
        seg_job_fill(job, pool);
    return pop_block(job);
}

void
seg_job_clear(SegJob *job, SegBlockPool *pool)
{
    drop_blocks(job, pool);
    g_clear_pointer(&job->member, seg_member_free);
}
