#include "src/capture/zip/job.h"

#include "src/capture/busy.h"

#define EDGES_SPARE 1024

/* Gives up where the edges would take more room than the samples, as beside a clock. */
static void
scan_piece(SegJob *job, const SegJobPlan *plan, const SegPiece *piece)
{
    const size_t capacity = MIN(job->edge_count + piece->length / sizeof(SegEdge) + EDGES_SPARE,
                                plan->room / sizeof(SegEdge));

    if (piece->length > 0)
        job->scanned = seg_samples_feed(&job->samples, piece->data, piece->length, job->edges,
                                        &job->edge_count, capacity) == piece->length;
    job->samples.scan.time += (SegTicks)piece->repeats;
    /* A chunk that starts with few edges mostly goes on so. If not, it is unpacked twice. */
    if (!job->scanned)
        seg_member_take_back(job->member);
}

void
seg_job_run(SegJob *job, const SegJobPlan *plan, const SegZipEntry *entry,
            const SegSamples *samples)
{
    if (job->member == NULL) {
        job->member = seg_member_new(plan->room);
        job->pieces = g_array_new(FALSE, FALSE, sizeof(SegPiece));
    }
    g_array_set_size(job->pieces, 0);
    job->next_piece = 0;
    job->edge_count = 0;
    job->scanned = samples != NULL;
    seg_member_start(job->member, plan->zip, entry, plan->unit);
    if (samples != NULL) {
        job->samples = *samples;
        job->edges = seg_member_lend(job->member);
    }
    do {
        SegPiece piece;
        job->verdict = seg_member_next(job->member, &piece);
        if (job->scanned)
            scan_piece(job, plan, &piece);
        if (seg_member_holds_all(job->member))
            g_array_append_val(job->pieces, piece);
        else if (plan->room > SEG_JOB_ROOM_USUAL)
            seg_busy("checking", seg_member_place(job->member));
    } while (job->verdict == SEG_MEMBER_MORE && !plan->cancelled);

    const bool sound = job->verdict == SEG_MEMBER_SOUND || job->verdict == SEG_MEMBER_CUT;
    const bool held = seg_member_holds_all(job->member);
    job->scanned &= sound && job->edge_count > 0;
    if (!sound || !held)
        g_array_set_size(job->pieces, 0);
    job->rereading = sound && !held && !job->scanned ? SEG_MEMBER_MORE : SEG_MEMBER_SOUND;
    if (job->rereading == SEG_MEMBER_MORE)
        seg_member_start(job->member, plan->zip, entry, plan->unit);
}

bool
seg_job_take(SegJob *job, SegPiece *piece)
{
    if (job->rereading == SEG_MEMBER_MORE)
        job->rereading = seg_member_next(job->member, piece);
    else if (job->next_piece < job->pieces->len)
        *piece = g_array_index(job->pieces, SegPiece, job->next_piece++);
    else
        return false;
    return true;
}

void
seg_job_clear(SegJob *job)
{
    g_clear_pointer(&job->pieces, g_array_unref);
    g_clear_pointer(&job->member, seg_member_free);
}
