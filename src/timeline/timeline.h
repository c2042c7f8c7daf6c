/* A capture to move about in: a thread loads and indexes it while the caller looks. */
#pragma once

#include "src/timeline/contents.h"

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
