/* A capture to move about in: a thread loads and indexes it while the caller looks. */
#pragma once

#include "src/timeline/choice.h"
#include "src/timeline/index.h"

/* About 16 MB, or several minutes of a display that is refreshed without a pause. */
#define SEG_HISTORY_EDGES 4000000

typedef struct {
    uint64_t version;    /* changes with anything that may be drawn */
    uint64_t generation; /* changes when the index is replaced */
    bool stream;
    bool identifying;
    bool reading;
    bool indexing; /* the index has not come to the end yet */
    bool surveying;
    bool refused;    /* the failure came before decoding could start */
    double progress; /* from 0 to 1, or negative where the length is not known */

    SegTimebase timebase;
    double samplerate;
    uint32_t channel_count;
    char *channel_names[SEG_CHANNEL_MAX]; /* printable */
    GPtrArray *warnings;                  /* of char *, printable */
    GError *no_chip;                      /* why detection found nothing */
    GError *failure;                      /* why reading stopped early */
    const GArray *candidates;             /* of SegCandidate, or NULL */

    SegStore *store;
    SegIndex *index;       /* NULL until there is a chip */
    const SegBoard *board; /* NULL where the chip has no RAM */
    SegChoice choice;
} SegContents;

typedef struct SegTimeline SegTimeline;

/*
 * Starts loading. The session belongs to the timeline's thread until the timeline is freed. A
 * stream keeps only about its last `history` edges.
 */
SegTimeline *seg_timeline_start(SegSession *session, const SegRequest *request, uint64_t history);
/* Ends a stream in the regular way, so that a recording is complete. */
void seg_timeline_free(SegTimeline *timeline);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegTimeline, seg_timeline_free)

/* Whether everything was loaded and indexed within that time. Call it unlocked. */
bool seg_timeline_wait(SegTimeline *timeline, int64_t microseconds);

/* The contents hold still, and may be used, only between these two. Neither waits for long. */
const SegContents *seg_timeline_lock(SegTimeline *timeline);
void seg_timeline_unlock(SegTimeline *timeline);

/* Decodes again in another way, in the background. Call it locked. A refusal changes nothing. */
bool seg_timeline_choose(SegTimeline *timeline, const SegChoice *choice, GError **error);

/*
 * Detection stops at the first display. This looks for all of them, in the background, and then
 * replaces the candidates. Call it locked. False if that has been done, or the source is live.
 */
bool seg_timeline_survey(SegTimeline *timeline);
