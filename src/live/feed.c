#include "src/live/feed.h"

#include <signal.h>

#define IDLE_US 100000

void
seg_feed_start(SegFeed *feed, size_t limit, const atomic_bool *stop, GThreadFunc acquire,
               void *user)
{
    sigset_t all;
    sigset_t previous;

    feed->queue = g_async_queue_new_full(g_free);
    feed->limit = limit;
    feed->stop = stop;

    /* Drivers take an interrupted system call for a device error. */
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &previous);
    feed->thread = g_thread_new("acquire", acquire, user);
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
}

void
seg_feed_clear(SegFeed *feed)
{
    atomic_store(&feed->closing, true);
    if (feed->thread)
        g_thread_join(g_steal_pointer(&feed->thread));
    g_clear_pointer(&feed->queue, g_async_queue_unref);
}

bool
seg_feed_stopping(const SegFeed *feed)
{
    return atomic_load(&feed->closing) || (feed->stop && atomic_load(feed->stop));
}

bool
seg_feed_is_full(const SegFeed *feed)
{
    return atomic_load(&feed->bytes) >= feed->limit;
}

void
seg_feed_push(SegFeed *feed, void *item)
{
    atomic_fetch_add(&feed->bytes, *(const size_t *)item);
    g_async_queue_push(feed->queue, item);
}

void *
seg_feed_pop(SegFeed *feed)
{
    void *item = g_async_queue_timeout_pop(feed->queue, IDLE_US);

    if (item)
        atomic_fetch_sub(&feed->bytes, *(const size_t *)item);
    return item;
}
