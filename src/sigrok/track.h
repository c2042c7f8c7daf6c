/* Annotations to look up by time, made by a thread of their own. Any thread may ask. */
#pragma once

#include "src/analysis/session.h"
#include "src/sigrok/host.h"

typedef struct SegPdTrack SegPdTrack;

/*
 * Returns at once. Call it before the session reads anything: a file is opened a second time,
 * and a stream is followed through a tap, so it must keep every channel watched.
 */
SegPdTrack *seg_pd_track_start(SegSession *session, const SegRequest *request,
                               const char *const *stacks);
/* The stream has no more batches, so the decoders can finish. On a file this does nothing. */
void seg_pd_track_end(SegPdTrack *track);
void seg_pd_track_free(SegPdTrack *track); /* before the session; accepts NULL */
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegPdTrack, seg_pd_track_free)

typedef struct {
    bool running;
    double progress;  /* from 0 to 1, or negative where the length is not known */
    uint64_t version; /* changes whenever there is something new to draw */
    bool failed;      /* a stack could not start, or has stopped */
} SegPdStatus;

SegPdStatus seg_pd_track_status(SegPdTrack *track);
/* Failures and notes so far, failures first; each is one printable line. */
GStrv seg_pd_track_messages(SegPdTrack *track);

/* The rows that have annotations so far, in the decoders' order. They last as long as the track. */
uint32_t seg_pd_track_row_count(SegPdTrack *track);
const SegPdRow *seg_pd_track_row(SegPdTrack *track, uint32_t row);

/*
 * The row's first annotation that ends after `time`, in logarithmic time. To draw a row, ask from
 * the left edge, then from the later of the span's end and the next free column.
 */
bool seg_pd_track_find(SegPdTrack *track, uint32_t row, SegTicks time, SegPdSpan *span);
