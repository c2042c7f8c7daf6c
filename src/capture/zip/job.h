/* Unpacks one chunk, and vouches for it before any of it is used. */
#pragma once

#include <stdatomic.h>

#include "src/capture/samples.h"
#include "src/capture/zip/member.h"

#define SEG_JOB_ROOM_USUAL                                                                         \
    ((size_t)4 << 20) /* sigrok's chunks; only far longer ones take a while */

/* What the jobs of one lane have in common. */
typedef struct {
    const SegZip *zip;
    uint32_t unit; /* bytes in a sample */
    size_t room;   /* for a chunk's samples, idle stretches aside; one that needs more is unpacked
                      twice */
    atomic_bool cancelled;
} SegJobPlan;

/* All zeros is a job that can be run. */
typedef struct {
    SegMember *member;
    SegMemberStatus verdict;
    GArray *pieces; /* of SegPiece, while the member still holds them all */
    guint next_piece;
    SegMemberStatus rereading; /* SEG_MEMBER_MORE: the pieces come from a second unpacking */

    /* Where a thread had time for it, and they are few: all of the chunk's edges. */
    bool scanned;
    SegSamples samples; /* as they stand after the chunk */
    SegEdge *edges;     /* in the member's buffer, since fresh memory is slow to come by */
    size_t edge_count;
} SegJob;

/* Any thread may do this. With `samples`, set to the chunk's start, it tries to find the edges. */
void seg_job_run(SegJob *job, const SegJobPlan *plan, const SegZipEntry *entry,
                 const SegSamples *samples);
/* The piece lasts until the next call. False at the chunk's end, and at once if it is unsound. */
bool seg_job_take(SegJob *job, SegPiece *piece);
void seg_job_clear(SegJob *job);
