#include "src/replay/replay.h"

#include "src/replay/original.h"
#include "src/replay/retime.h"
#include "src/replay/verbatim.h"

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
                    .warn = first ? job->warn : NULL,
                    .from = bound(&config->timebase, job->from_ns),
                    .until = bound(&config->timebase, job->until_ns),
                    .end = INT64_MIN};

    if (job->as.board != NULL)
        seg_play_readings(&pass, &job->as);
    else if (output->original == NULL || output->dry_run)
        seg_play_retimed(&pass);
    else if (seg_can_play_verbatim(&pass))
        seg_play_verbatim(&pass);
    else
        seg_play_original(&pass);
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

typedef struct {
    const SegReplay *job;
    SegSession *session;
    SegTarget *target;
    uint64_t played;
} Rounds;

static bool
next_round(void *user, GError **error)
{
    Rounds *self = user;

    if (self->played++ == 0)
        return play_round(self->job, self->session, self->target, true, error) &&
               check_played(self->job, self->session, self->target, error);
    return seg_session_rewind(self->session, error) &&
           seg_target_wait(self->target, ROUND_GAP_NS, error) &&
           play_round(self->job, self->session, self->target, false, error);
}

static bool
looped_round(void *user, GError **error)
{
    return next_round(user, error) &&
           seg_target_wait(((Rounds *)user)->target, ROUND_GAP_NS, error);
}

bool
seg_replay(const SegReplay *job, SegSession *session, SegTarget *target, GError **error)
{
    Rounds self = {job, session, target};
    const bool looped = job->rounds > 1 && seg_target_loops(target);

    /* Inside the loop, that wait would come in every round. */
    if (looped && seg_target_config(target)->original == NULL &&
        !seg_target_wait_for_reset(target, 0, error))
        return false;
    return seg_target_repeat(target, job->rounds, INT64_MAX, looped ? looped_round : next_round,
                             &self, error);
}
