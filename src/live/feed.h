/* A bounded queue from a device's thread, so that a slow consumer does not stall the device. */
#pragma once

#include <glib.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
    GAsyncQueue *queue;
    atomic_size_t bytes;
    size_t limit;
    GThread *thread;
    atomic_bool closing;
    const atomic_bool *stop;
} SegFeed;

/* Runs `acquire` on a thread that takes no signals. It returns soon after seg_feed_stopping(). */
void seg_feed_start(SegFeed *feed, size_t limit, const atomic_bool *stop, GThreadFunc acquire,
                    void *user);
/* Ends the thread and frees what is still queued. The feed may be all zeros. */
void seg_feed_clear(SegFeed *feed);

bool seg_feed_stopping(const SegFeed *feed);
bool seg_feed_is_full(const SegFeed *feed);

/* An item is one block from g_malloc() that starts with its own size, as a size_t. */
void seg_feed_push(SegFeed *feed, void *item);
/* The caller frees the item. NULL after a tenth of a second. */
void *seg_feed_pop(SegFeed *feed);
