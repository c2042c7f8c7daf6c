#include "src/replay/replay.h"

#include "src/replay/original.h"
#include "src/replay/retime.h"

/* Between rounds, since a capture may end on its last edge and begin on its first. */
#define ROUND_GAP_NS 1000000

static SegTicks
bound(const SegTimebase *timebase, int64_t ns)
{
    return ns == INT64_MIN || ns == INT64_MAX ? ns : seg_ns_to_ticks(timebase, ns);
}

static bool
play_round(const SegReplay *job, SegSession *session, SegTarget *target, bool first, GError **error)
{
    const SegTargetConfig *output = seg_target_config(target);
    const SegDecoderConfig *config = seg_session_config(session);
    SegPass pass = {.session = session,
                    .target = target,
                    .config = config,
                    .first = first,
                    .warn = first ? job->warn : NULL,
                    .from = bound(&config->timebase, job->from_ns),
                    .until = bound(&config->timebase, job->until_ns),
                    .end = INT64_MIN};

    if (job->as.board != NULL)
        seg_play_readings(&pass, &job->as);
    else if (output->original != NULL && !output->dry_run)
        seg_play_original(&pass);
    else
        seg_play_retimed(&pass);
    if (pass.error == NULL)
        return true;
    g_propagate_error(error, pass.error);
    return false;
}

static bool
check_played(const SegReplay *job, SegSession *session, const SegTarget *target, GError **error)
{
    const bool whole = job->from_ns == INT64_MIN && job->until_ns == INT64_MAX;

    if (seg_target_totals(target)->frames > 0 || seg_target_stopped(target))
        return true;
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "%s has no %s to replay%s",
                seg_session_name(session), job->as.board != NULL ? "reading" : "frame",
                whole ? ". Check --chip and --pins against what segscope detect finds"
                      : " in that stretch. segscope decode lists the frames with their times");
    return false;
}

bool
seg_replay(const SegReplay *job, SegSession *session, SegTarget *target, GError **error)
{
    if (!play_round(job, session, target, true, error) ||
        !check_played(job, session, target, error))
        return false;
    for (uint64_t round = 1; round < job->rounds && !seg_target_stopped(target); round++) {
        if (!seg_session_rewind(session, error) || !seg_target_wait(target, ROUND_GAP_NS, error) ||
            !play_round(job, session, target, false, error))
            return false;
    }
    return true;
}
