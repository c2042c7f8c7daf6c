#include "src/replay/player.h"

/* Between rounds, since a capture may end on its last edge and begin on its first. */
#define ROUND_GAP_NS 1000000

bool
seg_pass_is_over(const SegPass *pass)
{
    return pass->done || pass->error != NULL;
}

int64_t
seg_pass_ns(const SegPass *pass, SegTicks from, SegTicks to)
{
    const SegTimebase *timebase = &pass->config->timebase;
    SegTicks ticks = 0;

    if (timebase->kind == SEG_TIMES_UNKNOWN || to <= from)
        return 0;
    return seg_ticks_to_ns(timebase, __builtin_sub_overflow(to, from, &ticks) ? INT64_MAX : ticks);
}

bool
seg_pass_wait_for(SegPass *pass, SegSchedule *schedule, SegTicks time, int64_t least_ns)
{
    SegTarget *target = pass->target;
    int64_t ns = seg_pass_ns(pass, schedule->begun ? schedule->time : pass->from, time);

    if (schedule->begun)
        ns -= seg_target_elapsed_ns(target) - schedule->elapsed_ns;
    ns = MAX(ns, least_ns);

    const bool own_timing = seg_target_config(target)->original == NULL;
    const bool waited = pass->first && !schedule->begun && own_timing
                            ? seg_target_wait_for_reset(target, ns, &pass->error)
                            : seg_target_wait(target, ns, &pass->error);
    *schedule = (SegSchedule){true, time, seg_target_elapsed_ns(target)};
    return waited;
}

void
seg_pass_wait_out(SegPass *pass, SegSchedule *schedule)
{
    if (schedule->begun && pass->error == NULL)
        seg_pass_wait_for(pass, schedule, MIN(pass->until, pass->end), 0);
}

void
seg_pass_run(SegPass *pass, const SegPlayer *player)
{
    g_autoptr(SegDecoder) decoder = seg_decoder_new(pass->config, &player->sink);
    SegBatch batch;

    while (!seg_pass_is_over(pass) && !seg_target_stopped(pass->target) &&
           seg_session_read(pass->session, &batch, &pass->error) == SEG_READ_BATCH) {
        if (pass->end == INT64_MIN && batch.count > 0)
            pass->from = MAX(pass->from, batch.edges[0].time);
        if (pass->end != INT64_MIN || batch.count > 0)
            pass->end = batch.until;
        if (player->before != NULL)
            player->before(player->sink.user, &batch);
        seg_decoder_push(decoder, &batch);
        if (player->after != NULL)
            player->after(player->sink.user, decoder, &batch);
    }
    seg_decoder_finish(decoder);
    if (pass->error == NULL)
        player->finish(player->sink.user);
}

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
    SegPass pass = {.job = job,
                    .session = session,
                    .target = target,
                    .config = config,
                    .first = first,
                    .from = bound(&config->timebase, job->from_ns),
                    .until = bound(&config->timebase, job->until_ns),
                    .end = INT64_MIN};

    if (job->board != NULL)
        seg_play_readings(&pass);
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
                seg_session_name(session), job->board != NULL ? "reading" : "frame",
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
