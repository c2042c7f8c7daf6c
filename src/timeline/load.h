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

/* Opens a session that has the channels which `stacks`, from --pd, name. It can take a while. */
SegSession *seg_load_open(const SegRequest *request, const char *const *stacks, GError **error);

SegLoad *seg_load_start(const SegTimelineSetup *setup, const char *const *stacks,
                        bool owns_session);
void seg_load_free(SegLoad *load); /* unlocked */
