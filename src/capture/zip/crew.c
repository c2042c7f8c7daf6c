#include "src/capture/zip/crew.h"

#include <pthread.h>
#include <signal.h>

typedef struct {
    SegJob job;
    bool ready;
} Slot;

struct SegCrew {
    SegJobPlan plan;
    const GArray *chunks;
    pthread_t *threads;
    uint32_t thread_count;
    Slot *slots; /* chunk n is in slot n % slot_count */
    uint32_t slot_count;

    pthread_mutex_t lock;
    pthread_cond_t changed;
    bool scans;
    SegSamples samples;
    uint32_t claimed; /* chunks that somebody has started on */
    uint32_t handed;  /* chunks that the reader has asked for */
};

/* Call it with the lock held, which it gives up while it works. False if nothing can be started. */
static bool
work_once(SegCrew *crew, bool scans)
{
    const uint32_t index = crew->claimed;

    if (index == crew->chunks->len || index + 1 >= crew->handed + crew->slot_count)
        return false;

    Slot *slot = &crew->slots[index % crew->slot_count];
    const SegChunk *chunk = &g_array_index(crew->chunks, SegChunk, index);
    SegSamples samples = crew->samples;
    crew->claimed++;
    pthread_mutex_unlock(&crew->lock);
    scans = scans && seg_samples_seek(&samples, chunk->start) == 0;
    seg_job_run(&slot->job, &crew->plan, chunk->entry, scans ? &samples : NULL);
    pthread_mutex_lock(&crew->lock);
    slot->ready = true;
    pthread_cond_broadcast(&crew->changed);
    return true;
}

static void *
work(void *user)
{
    SegCrew *crew = user;

    pthread_mutex_lock(&crew->lock);
    while (!crew->plan.cancelled && crew->claimed < crew->chunks->len) {
        if (!work_once(crew, crew->scans))
            pthread_cond_wait(&crew->changed, &crew->lock);
    }
    pthread_mutex_unlock(&crew->lock);
    return NULL;
}

/* Small stacks keep many threads within an address-space limit. Signals stay with the program. */
static void
start_threads(SegCrew *crew, uint32_t count)
{
    pthread_attr_t attributes;
    sigset_t all;
    sigset_t before;

    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, (size_t)1024 * 1024);
    while (crew->thread_count < count &&
           pthread_create(&crew->threads[crew->thread_count], &attributes, work, crew) == 0)
        crew->thread_count++;
    pthread_attr_destroy(&attributes);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

SegCrew *
seg_crew_new(const SegZip *zip, const GArray *chunks, uint32_t unit, size_t room, uint32_t threads)
{
    SegCrew *crew = g_new0(SegCrew, 1);

    crew->plan.zip = zip;
    crew->plan.unit = unit;
    crew->plan.room = room;
    crew->chunks = chunks;
    crew->threads = g_new(pthread_t, threads);
    crew->slot_count = threads > 0 ? threads + 2 : 1;
    crew->slots = g_new0(Slot, crew->slot_count);
    pthread_mutex_init(&crew->lock, NULL);
    pthread_cond_init(&crew->changed, NULL);
    start_threads(crew, threads);
    return crew;
}

void
seg_crew_free(SegCrew *crew)
{
    if (crew == NULL)
        return;
    pthread_mutex_lock(&crew->lock);
    crew->plan.cancelled = true;
    pthread_cond_broadcast(&crew->changed);
    pthread_mutex_unlock(&crew->lock);
    for (uint32_t i = 0; i < crew->thread_count; i++)
        pthread_join(crew->threads[i], NULL);
    for (uint32_t i = 0; i < crew->slot_count; i++)
        seg_job_clear(&crew->slots[i].job);
    pthread_mutex_destroy(&crew->lock);
    pthread_cond_destroy(&crew->changed);
    g_free(crew->slots);
    g_free(crew->threads);
    g_free(crew);
}

SegJob *
seg_crew_next(SegCrew *crew)
{
    pthread_mutex_lock(&crew->lock);
    Slot *slot = &crew->slots[crew->handed++ % crew->slot_count];
    pthread_cond_broadcast(&crew->changed);
    /* Rather than wait, the reader works too. */
    while (!slot->ready) {
        if (!work_once(crew, false))
            pthread_cond_wait(&crew->changed, &crew->lock);
    }
    slot->ready = false;
    pthread_mutex_unlock(&crew->lock);
    return &slot->job;
}

void
seg_crew_watch(SegCrew *crew, const SegSamples *samples)
{
    pthread_mutex_lock(&crew->lock);
    crew->scans = crew->plan.room <= SEG_JOB_ROOM_USUAL;
    crew->samples = *samples;
    pthread_mutex_unlock(&crew->lock);
}
