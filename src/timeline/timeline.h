/* A capture to move about in: a thread loads and indexes it while the caller looks. */
#pragma once

#include "src/timeline/choice.h"
#include "src/timeline/index.h"

typedef struct {
    uint64_t version;    /* changes with anything that may be drawn */
    uint64_t generation; /* changes when the index is replaced */
    bool stream;
    bool identifying;
    bool reading;
    bool indexing; /* the index has not come to the end yet */
    bool surveying;
    bool surveyed;   /* the candidates are those of the whole capture */
    bool refused;    /* the failure came before decoding could start */
    double progress; /* from 0 to 1, or negative where the length is not known */

    SegTimebase timebase;
    double samplerate;
    uint32_t channel_count;
    char *channel_names[SEG_CHANNEL_MAX];      /* printable */
    const char *channels[SEG_CHANNEL_MAX + 1]; /* as the source has them; ends with NULL */
    GPtrArray *warnings;                       /* of char *, printable */
    char *thinned;      /* which channels the store has thinned, in words; or NULL */
    GError *no_chip;    /* why detection found nothing */
    GError *failure;    /* why reading stopped early */
    GArray *candidates; /* of SegCandidate, or NULL */

    SegStore *store;
    SegIndex *index;       /* NULL until there is a chip */
    const SegBoard *board; /* NULL where the chip has no RAM */
    SegChoice choice;
} SegContents;

typedef struct SegTimeline SegTimeline;

typedef struct {
    SegSession *session; /* open, and not identified. It is the timeline's until that is freed */
    SegRequest request;  /* that opened it. Its strings must last */
    /* Prefer this one's chip and pins. It must last until seg_timeline_is_identified(). */
    SegTimeline *like;
    bool compared;
    GArray *candidates; /* to keep, where the same file is decoded another way; or NULL */
    bool surveyed;
} SegTimelineSetup;

/* Starts loading. A stream keeps only its last few million edges. */
SegTimeline *seg_timeline_start(const SegTimelineSetup *setup);
/* Ends a stream in the regular way, so that a recording is complete. */
void seg_timeline_free(SegTimeline *timeline);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegTimeline, seg_timeline_free)

/* The source gave nothing, or the request does not fit it. */
bool seg_contents_are_hopeless(const SegContents *contents);

/* Whether detection is over, with or without a chip. It needs no lock. */
bool seg_timeline_is_identified(const SegTimeline *timeline);

/* Whether everything was loaded and indexed within that time. Call it unlocked. */
bool seg_timeline_wait(SegTimeline *timeline, int64_t microseconds);

/* The contents hold still, and may be used, only between these two. Neither waits for long. */
const SegContents *seg_timeline_lock(SegTimeline *timeline);
void seg_timeline_unlock(SegTimeline *timeline);

/* Decodes the stored edges in another way, in the background. Call it locked. A refusal changes
 * nothing. */
bool seg_timeline_choose(SegTimeline *timeline, const SegChoice *choice, GError **error);

/*
 * Detection stops at the first display. This looks for all of them, in the background, and then
 * replaces the candidates. Call it locked. False if that has been done, or the source is a stream.
 */
bool seg_timeline_survey(SegTimeline *timeline, const SegRequest *request);
