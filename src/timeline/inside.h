/* The inside of a timeline, and its lock. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "src/timeline/contents.h"

typedef struct SegTimeline SegTimeline;

struct SegTimeline {
    SegSession *session;
    SegRequest request;
    SegTimeline *like;
    bool compared;
    GThread *thread;
    atomic_bool quitting;
    atomic_bool identified;

    /* POSIX locks, because ThreadSanitizer cannot see GLib's. */
    pthread_mutex_t turnstile; /* whoever waits for the lock holds this, and so gets it next */
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    SegContents contents;
    SegSourceInfo info; /* a copy that holds still under the lock */
    SegBoard *board;
    SegRequest survey_request;
    SegSession *surveyor; /* while it reads */
    SegTicks last_edge;
    SegGap last_gap;         /* since the last edge */
    SegDecoderConfig config; /* the session's */
    bool as_identified;      /* chip and pins are the session's */
};

static inline void
seg_inside_lock(SegTimeline *timeline)
{
    pthread_mutex_lock(&timeline->turnstile);
    pthread_mutex_lock(&timeline->mutex);
    pthread_mutex_unlock(&timeline->turnstile);
}

/* Unlocks, and tells of a change. */
static inline void
seg_inside_publish(SegTimeline *timeline)
{
    timeline->contents.version++;
    pthread_cond_broadcast(&timeline->changed);
    pthread_mutex_unlock(&timeline->mutex);
}
