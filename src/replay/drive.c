#include "src/replay/drive.h"

#include "decoders/chips/shift.h"
#include "src/replay/walk.h"

/* Longer than a full key scan usually takes, and short enough to catch a tap. */
#define KEY_POLL_NS 50000000

typedef struct {
    const SegDrive *job;
    SegTarget *target;
    SegDriver *driver;
    SegWish wish;
    int64_t start_ns;
    uint64_t keys;
    uint64_t lines_read;
    uint64_t skipped;
    int64_t dwell_end_ns; /* on the target's clock */
} Run;

static int64_t
run_time_ns(const Run *run)
{
    return seg_target_now_ns(run->target) - run->start_ns;
}

/* On the target's clock. */
static int64_t
end_ns(const Run *run)
{
    return run->job->duration_ns > 0 ? run->start_ns + run->job->duration_ns : INT64_MAX;
}

static bool
is_over(const Run *run)
{
    return seg_target_stopped(run->target) || seg_target_now_ns(run->target) >= end_ns(run);
}

static bool
is_scanned(const Run *run)
{
    return seg_shift_is_scanned(seg_board_chip(run->job->board));
}

static bool
poll_keys(Run *run, GError **error)
{
    const uint64_t before = run->keys;

    if (!seg_driver_read_keys(run->driver, &run->keys, error))
        return false;
    for (uint32_t key = 0; key < 64; key++) {
        if ((((before ^ run->keys) >> key) & 1U) == 0)
            continue;
        g_autofree char *line = g_strdup_printf("%.3f s  %s %s", (double)run_time_ns(run) / 1e9,
                                                seg_board_key_name(run->job->board, key).text,
                                                (run->keys >> key) & 1U ? "pressed" : "released");
        run->job->print(line);
    }
    return true;
}

static bool
wait_and_poll(void *user, GError **error)
{
    Run *run = user;
    const int64_t rest_ns = run->dwell_end_ns - seg_target_now_ns(run->target);

    return seg_target_wait(run->target, MIN(rest_ns, KEY_POLL_NS), error) && poll_keys(run, error);
}

static bool
poll_until(Run *run, int64_t until_ns, GError **error)
{
    run->dwell_end_ns = until_ns;
    return seg_target_repeat(run->target, SEG_FOR_EVER, until_ns, wait_and_poll, run, error);
}

/* Leaves the display as it is for a while, reading the keys meanwhile if that was asked for. */
static bool
dwell(Run *run, int64_t ns, GError **error)
{
    const int64_t now_ns = seg_target_now_ns(run->target);
    const int64_t until_ns = MIN(now_ns + ns, end_ns(run));

    return run->job->polls_keys ? poll_until(run, until_ns, error)
                                : seg_driver_hold(run->driver, until_ns - now_ns, error);
}

static bool
show_line(Run *run, const char *line, GError **error)
{
    const SegDrive *job = run->job;
    g_autoptr(GError) fault = NULL;

    run->lines_read++;
    if (seg_board_render_chain(job->board, job->units, line, &run->wish.ram, &fault))
        return seg_driver_show(run->driver, &run->wish, error) &&
               dwell(run, job->interval_ns, error);

    seg_line_reader_blame(job->lines, &fault);
    if (!seg_target_is_live(run->target)) {
        g_propagate_error(error, g_steal_pointer(&fault));
        return false;
    }
    job->warn(fault->message);
    run->skipped++;
    return true;
}

static bool
check_shown(const Run *run, GError **error)
{
    if (run->lines_read > 0 || run->job->shows)
        return true;
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                "there was nothing to show. Give --text, or lines on standard input");
    return false;
}

static bool
follow_lines(Run *run, GError **error)
{
    const SegDrive *job = run->job;
    /* Real time goes on while nothing arrives, and keys, a scan and --duration must keep up with
     * it. */
    const bool busy = seg_target_is_live(run->target) &&
                      (job->polls_keys || job->duration_ns > 0 || is_scanned(run));

    while (!is_over(run)) {
        char *line = NULL;
        const SegLineStatus status = seg_line_reader_next(job->lines, !busy, &line, error);

        if (status == SEG_LINE_END || status == SEG_LINE_FAILED)
            return status == SEG_LINE_END && check_shown(run, error);
        if (status == SEG_LINE_READ ? !show_line(run, line, error)
                                    : !dwell(run, KEY_POLL_NS, error))
            return false;
    }
    return true;
}

static bool
walk(Run *run, GError **error)
{
    const SegDrive *job = run->job;
    g_autoptr(GArray) stops = seg_walk_plan(job->board, &job->wish);

    for (guint i = 0; i < stops->len && !is_over(run); i++) {
        const SegWalkStop *stop = &g_array_index(stops, SegWalkStop, i);
        g_autofree char *line =
            g_strdup_printf("%s  %s", seg_wire_label(stop->wire).text, stop->name);

        seg_walk_light(&run->wish.ram, stop->wire);
        if (!seg_driver_show(run->driver, &run->wish, error))
            return false;
        job->print(line);
        seg_target_say(run->target, line);
        if (!dwell(run, job->interval_ns, error))
            return false;
    }
    seg_walk_light(&run->wish.ram, SEG_NO_WIRE);
    return seg_driver_show(run->driver, &run->wish, error);
}

static bool
play_round(void *user, GError **error)
{
    Run *run = user;
    const SegDrive *job = run->job;

    if (job->shows && !seg_driver_show(run->driver, &run->wish, error))
        return false;
    if (job->script != NULL && !seg_script_play(job->script, run->target, error))
        return false;
    if (job->walks)
        return walk(run, error);
    if (job->lines != NULL)
        return follow_lines(run, error);

    /* Text that is repeated is a refresh, which need not flood the bus. */
    const bool repeats = job->rounds > 1 || seg_target_config(run->target)->forever;
    return job->script != NULL || !repeats || dwell(run, job->interval_ns, error);
}

/* Generated code gets its start-up ahead of the loop, where it would wipe the display each time. */
static bool
play_rounds(Run *run, GError **error)
{
    const SegDrive *job = run->job;
    uint64_t rounds = job->rounds;

    if (rounds > 1 && seg_target_loops(run->target)) {
        if (job->walks || job->lines != NULL) {
            if (!seg_driver_show(run->driver, &run->wish, error))
                return false;
        } else if (job->shows) {
            if (!play_round(run, error))
                return false;
            rounds -= rounds != SEG_FOR_EVER;
            if (is_over(run))
                return true;
        }
    }
    return seg_target_repeat(run->target, rounds, end_ns(run), play_round, run, error);
}

/* What is left to do once all is shown: polling the keys, or keeping a scan going. */
static bool
stay(Run *run, GError **error)
{
    const SegDrive *job = run->job;
    const bool long_stay = job->stays || job->duration_ns > 0;

    if (job->rounds == SEG_FOR_EVER || is_over(run))
        return true;
    if (job->polls_keys)
        return long_stay ? poll_until(run, end_ns(run), error) : dwell(run, KEY_POLL_NS, error);
    if (!is_scanned(run) || !job->shows || job->rounds > 1 || job->script != NULL)
        return true;
    if (job->stays && job->duration_ns == 0)
        return seg_driver_hold(run->driver, INT64_MAX, error);
    return dwell(run, long_stay ? job->duration_ns : job->interval_ns, error);
}

bool
seg_drive(const SegDrive *job, SegTarget *target, uint64_t *skipped, GError **error)
{
    g_autoptr(SegDriver) driver = seg_driver_new(target);
    Run run = {job, target, driver, job->wish, seg_target_now_ns(target)};
    const bool done = seg_target_wait_for_reset(target, 0, error) && play_rounds(&run, error) &&
                      stay(&run, error);

    *skipped = run.skipped;
    return done;
}
