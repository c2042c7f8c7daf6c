#include "src/replay/pass.h"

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

static bool
let_pass(SegPass *pass, int64_t ns)
{
    SegTarget *target = pass->target;

    if (seg_target_config(target)->original == NULL && seg_target_totals(target)->elapsed == 0)
        return seg_target_wait_for_reset(target, ns, &pass->error);
    return pass->driver != NULL ? seg_driver_hold(pass->driver, ns, &pass->error)
                                : seg_target_wait(target, ns, &pass->error);
}

bool
seg_pass_wait_for(SegPass *pass, SegSchedule *schedule, SegTicks time, int64_t least_ns)
{
    SegTarget *target = pass->target;
    int64_t ns = seg_pass_ns(pass, schedule->begun ? schedule->time : pass->from, time);

    if (schedule->begun)
        ns -= seg_target_elapsed_ns(target) - schedule->elapsed_ns;
    ns = MAX(ns, least_ns);

    const bool waited = let_pass(pass, ns);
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

    seg_session_narrow(pass->session);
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
