/* One reading of a source: its session, its timeline, and sigrok's annotations of it. */
#pragma once

#include "src/sigrok/track.h"
#include "src/timeline/timeline.h"

typedef struct {
    SegTimeline *timeline;
    SegPdTrack *track; /* or NULL */
    SegSession *session;
    bool owns_session;
    SegRequest request;
} SegLoad;

/* Without a session in `setup`, it opens one, and only that can fail. `stacks` may be NULL. */
SegLoad *seg_load_start(const SegTimelineSetup *setup, const char *const *stacks, GError **error);
void seg_load_free(SegLoad *load); /* unlocked */
