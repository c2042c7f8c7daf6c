#include <inttypes.h>
#include <math.h>

#include "decoders/chips/shift.h"
#include "src/replay/backend.h"
#include "src/script/script.h"

/* Even a chip with no stated reset time gets an idle bus to start from. */
#define QUIET_START_NS 1000000

void *
seg_target_new(size_t size, const SegTargetOps *ops, const SegTargetConfig *config)
{
    SegTarget *target = g_malloc0(size);
    const uint32_t tick_ns = config->pace.tick_ns;

    target->ops = ops;
    target->config = *config;
    target->chip = config->pace.chip;
    target->timebase = config->original != NULL
                           ? *config->original
                           : (SegTimebase){tick_ns, 1, SEG_TIMES_SAMPLED, tick_ns};
    target->reply = g_byte_array_new();
    target->steps = g_array_new(FALSE, FALSE, sizeof(SegPinStep));
    return target;
}

void
seg_target_free(SegTarget *target)
{
    if (target == NULL)
        return;
    if (target->ops->clear != NULL)
        target->ops->clear(target);
    g_byte_array_unref(target->reply);
    g_array_unref(target->steps);
    g_free(target);
}

/* Far beyond any real wait, and far enough from the end of int64_t for sums to be safe. */
static int64_t
round_up(double value)
{
    return (int64_t)fmin(ceil(value - 1e-6), 0x1p60);
}

int64_t
seg_target_ns(const SegTarget *target, SegTicks ticks)
{
    return round_up((double)ticks * seg_tick_ns(&target->timebase));
}

static bool
advance(SegTarget *target, SegTicks ticks, GError **error)
{
    if (ticks > INT64_MAX / 2 - target->totals.elapsed) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "the traffic would last too long to be timed. Play a shorter part of it");
        return false;
    }
    target->totals.elapsed += ticks;
    return true;
}

static bool
play_steps(SegTarget *target, const SegPinStep *steps, size_t count, bool counted_only,
           GError **error)
{
    for (size_t i = 0; i < count; i++) {
        if (!advance(target, steps[i].hold, error) ||
            (!counted_only && !target->ops->step(target, &steps[i], error)))
            return false;
    }
    return true;
}

static void
print_reply(const SegTarget *target)
{
    if (!target->live || !target->config.print_replies || target->reply->len == 0)
        return;

    g_autoptr(GString) line = g_string_new("read");
    seg_script_append_bytes(line, target->reply->data, target->reply->len);
    target->config.print(line->str);
}

static bool
transmit(SegTarget *target, const SegTransfer *transfer, GError **error)
{
    const bool takes_frames = target->ops->send != NULL;

    g_array_set_size(target->steps, 0);
    seg_encode_transfer(&target->config.pace, transfer, target->steps);
    target->close = transfer->close;
    return play_steps(target, (const SegPinStep *)target->steps->data, target->steps->len,
                      takes_frames, error) &&
           (!takes_frames || target->ops->send(target, transfer, error));
}

bool
seg_target_send(SegTarget *target, const SegTransfer *transfer, GError **error)
{
    g_byte_array_set_size(target->reply, 0);
    if (target->live && seg_target_stopped(target))
        return true;
    if (!target->live)
        g_byte_array_append(target->reply, transfer->reply, transfer->reply_bytes);
    if (!transmit(target, transfer, error))
        return false;
    target->totals.frames += !transfer->continued;
    print_reply(target);
    return true;
}

bool
seg_target_step(SegTarget *target, const SegPinStep *steps, size_t count, GError **error)
{
    g_byte_array_set_size(target->reply, 0);
    if (!play_steps(target, steps, count, false, error))
        return false;
    print_reply(target);
    return true;
}

bool
seg_target_takes_levels(const SegTarget *target)
{
    return target->ops->levels != NULL && !target->has_dout;
}

bool
seg_target_levels(SegTarget *target, const SegEdge *edges, size_t count, SegTicks from,
                  SegTicks until, GError **error)
{
    const SegTicks length = (SegTicks)MIN((uint64_t)until - (uint64_t)from, INT64_MAX);

    return advance(target, length, error) &&
           target->ops->levels(target, edges, count, from, length, error);
}

void
seg_target_count_frame(SegTarget *target)
{
    target->totals.frames++;
}

const GByteArray *
seg_target_reply(const SegTarget *target)
{
    return target->reply;
}

bool
seg_target_wait(SegTarget *target, int64_t ns, GError **error)
{
    const SegTicks ticks = round_up((double)MAX(ns, 0) / seg_tick_ns(&target->timebase));

    return advance(target, ticks, error) && target->ops->wait(target, ticks, error);
}

/* The longest in the family: a relative that takes the same traffic may be what is fitted. */
static int64_t
family_reset_ns(const SegChip *chip)
{
    uint32_t ns = 0;

    for (size_t i = 0; i < seg_chip_count(); i++) {
        if (seg_chip_at(i)->family == chip->family)
            ns = MAX(ns, seg_chip_at(i)->reset_ns);
    }
    return ns;
}

bool
seg_target_wait_for_reset(SegTarget *target, int64_t ns, GError **error)
{
    /* A quarter to spare, since a low supply lengthens the reset. */
    const int64_t reset_ns = family_reset_ns(target->chip) * 5 / 4;
    const int64_t least_ns = MAX(ns, QUIET_START_NS);

    return seg_target_wait(target, MAX(reset_ns, least_ns), error);
}

bool
seg_target_loops(const SegTarget *target)
{
    return target->ops->begin_loop != NULL;
}

/* Ends a loop of which one round has been added to the totals since `before`. */
static void
end_loop(SegTarget *target, const SegTargetTotals *before, uint64_t rounds, int64_t end_ns)
{
    SegTargetTotals *totals = &target->totals;
    const SegTicks length = totals->elapsed - before->elapsed;

    if (end_ns != INT64_MAX) {
        const double left_ns = (double)(end_ns - seg_target_ns(target, before->elapsed));
        const double fitting = ceil(left_ns / fmax((double)seg_target_ns(target, length), 1));
        rounds = MIN(rounds, (uint64_t)CLAMP(fitting, 1, UINT32_MAX));
    }
    target->ops->end_loop(target, rounds);
    target->endless = target->endless || rounds == SEG_FOR_EVER;
    if (rounds == SEG_FOR_EVER)
        return;
    totals->frames += (totals->frames - before->frames) * (rounds - 1);
    totals->elapsed += (SegTicks)fmin((double)length * (double)(rounds - 1), 0x1p58);
}

bool
seg_target_repeat(SegTarget *target, uint64_t rounds, int64_t end_ns,
                  bool (*round)(void *user, GError **error), void *user, GError **error)
{
    const SegTargetTotals before = target->totals;

    if (rounds > 1 && seg_target_loops(target)) {
        target->ops->begin_loop(target);
        if (!round(user, error))
            return false;
        end_loop(target, &before, rounds, end_ns);
        return true;
    }
    for (uint64_t played = 1; round(user, error); played++) {
        if (played >= rounds || seg_target_stopped(target) || seg_target_now_ns(target) >= end_ns)
            return true;
    }
    return false;
}

void
seg_target_say(SegTarget *target, const char *line)
{
    if (target->ops->say != NULL)
        target->ops->say(target, line);
}

bool
seg_target_close_frame(SegTarget *target, GError **error)
{
    /* A clock that got ready for a START needs one, or it would count as the start of a byte. */
    const SegTransfer stop = {.continued = target->close == SEG_CLOSE_NOT};

    return target->close == SEG_CLOSE_STOP || transmit(target, &stop, error);
}

/* Left selected, a multiplexed digit would carry several times its usual current. */
static bool
darken_scan(SegTarget *target, GError **error)
{
    g_autoptr(GArray) words = g_array_new(FALSE, TRUE, sizeof(SegMessage));

    if (!(target->live || target->sketch) || target->endless || target->config.original != NULL ||
        !seg_shift_is_scanned(target->chip))
        return true;
    seg_chip_encode(target->chip, SEG_STEP_RAM, &(SegWish){.ram.size = target->chip->ram_cells},
                    words);
    for (guint i = 0; i < words->len; i++) {
        const SegMessage *word = &g_array_index(words, SegMessage, i);
        if (!transmit(target, &(SegTransfer){word->bytes, word->bits}, error))
            return false;
    }
    return true;
}

bool
seg_target_finish(SegTarget *target, GError **error)
{
    return seg_target_close_frame(target, error) && darken_scan(target, error) &&
           (target->ops->finish == NULL || target->ops->finish(target, error));
}

const SegTargetConfig *
seg_target_config(const SegTarget *target)
{
    return &target->config;
}

const SegTargetTotals *
seg_target_totals(const SegTarget *target)
{
    return &target->totals;
}

int64_t
seg_target_elapsed_ns(const SegTarget *target)
{
    return seg_target_ns(target, target->totals.elapsed);
}

int64_t
seg_target_now_ns(const SegTarget *target)
{
    return target->live ? target->ops->now_ns(target) : seg_target_elapsed_ns(target);
}

bool
seg_target_is_live(const SegTarget *target)
{
    return target->live;
}

bool
seg_target_stopped(const SegTarget *target)
{
    return target->config.stop != NULL && atomic_load(target->config.stop);
}

bool
seg_target_went_unanswered(const SegTarget *target)
{
    return target->chip->bus.ninth == SEG_NINTH_ACK && target->totals.acks_missed > 0;
}

static char *
summary(const SegTarget *target)
{
    const SegTargetConfig *config = &target->config;
    const uint64_t frames = target->totals.frames;
    const char *verb = target->live ? "sent" : "wrote";

    return g_strdup_printf("%s %" PRIu64 " frame%s for the %s to %s%s",
                           config->dry_run ? "dry run: nothing was touched; would send" : verb,
                           frames, frames == 1 ? "" : "s", target->chip->name, config->name,
                           target->endless ? ", ending in a loop that goes on for ever" : "");
}

GStrv
seg_target_report(const SegTarget *target)
{
    const SegTargetTotals *totals = &target->totals;
    GPtrArray *lines = g_ptr_array_new();

    g_ptr_array_add(lines, summary(target));
    if (target->ops->report != NULL)
        target->ops->report(target, lines);
    if (seg_target_went_unanswered(target))
        g_ptr_array_add(lines,
                        g_strdup_printf("%" PRIu64 " of %" PRIu64 " bytes were not acknowledged. "
                                        "Check the chip's supply and ground, and that clk and dio "
                                        "are not swapped",
                                        totals->acks_missed, totals->acks_read));
    else if (totals->acks_read > 0)
        g_ptr_array_add(lines,
                        g_strdup_printf("%" PRIu64 " of %" PRIu64 " bytes were acknowledged%s",
                                        totals->acks_read - totals->acks_missed, totals->acks_read,
                                        target->chip->bus.ninth == SEG_NINTH_ACK
                                            ? ""
                                            : "; this chip is not expected to answer"));
    g_ptr_array_add(lines, NULL);
    return (GStrv)g_ptr_array_free(lines, FALSE);
}
