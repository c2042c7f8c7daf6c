#include "src/replay/bitbang.h"

#include "src/replay/backend.h"

typedef struct {
    SegTarget target;
    const SegPortOps *ops;
    void *port;
    bool high[SEG_ROLE_COUNT];
    bool timed; /* what is due ends a step, not to a pause of open length */
    uint8_t byte;
    uint8_t byte_bits;
    uint64_t intervals;
    int64_t late_sum_ns;
    int64_t late_worst_ns;
} Bitbang;

static bool
sample(Bitbang *self, SegSample kind, GError **error)
{
    SegTarget *target = &self->target;
    bool high = true;

    if (kind != SEG_SAMPLE_NONE && !self->ops->get_data(self->port, &high, error))
        return false;
    if (kind == SEG_SAMPLE_ACK) {
        target->totals.acks_read++;
        target->totals.acks_missed += high;
    }
    if (kind != SEG_SAMPLE_DATA) {
        self->byte_bits = 0;
        return true;
    }
    self->byte = (uint8_t)(target->chip->bus.lsb_first ? self->byte >> 1 | high << 7
                                                       : self->byte << 1 | high);
    if (++self->byte_bits == 8) {
        g_byte_array_append(target->reply, &self->byte, 1);
        self->byte_bits = 0;
    }
    return true;
}

static void
note_lateness(Bitbang *self, int64_t now_ns)
{
    if (!self->timed || now_ns < self->target.due_ns)
        return;
    self->intervals++;
    self->late_sum_ns += now_ns - self->target.due_ns;
    self->late_worst_ns = MAX(self->late_worst_ns, now_ns - self->target.due_ns);
}

static bool
bitbang_step(SegTarget *target, const SegPinStep *step, GError **error)
{
    Bitbang *self = (Bitbang *)target;
    const bool high = step->level || step->released;

    self->ops->sleep_until(self->port, self->target.due_ns, target->config.stop);
    if (step->line == SEG_ROLE_CLK && high && !sample(self, step->sample, error))
        return false;
    if (high != self->high[step->line] && !self->ops->set(self->port, step->line, high, error))
        return false;
    self->high[step->line] = high;

    const int64_t now_ns = self->ops->now_ns(self->port);
    note_lateness(self, now_ns);
    /* Counted from when this change was done, so that a late one never shortens the next. */
    self->target.due_ns = now_ns + seg_target_ns(target, step->hold);
    self->timed = true;
    return true;
}

static bool
bitbang_wait(SegTarget *target, SegTicks ticks, GError **error)
{
    Bitbang *self = (Bitbang *)target;

    self->target.due_ns += seg_target_ns(target, ticks);
    self->timed = false;
    self->ops->sleep_until(self->port, self->target.due_ns, target->config.stop);
    return true;
}

static int64_t
bitbang_now_ns(const SegTarget *target)
{
    const Bitbang *self = (const Bitbang *)target;

    return self->ops->now_ns(self->port);
}

static bool
bitbang_finish(SegTarget *target, GError **error)
{
    return bitbang_wait(target, 0, error);
}

static void
bitbang_report(const SegTarget *target, GPtrArray *lines)
{
    const Bitbang *self = (const Bitbang *)target;

    if (self->intervals == 0)
        return;
    g_ptr_array_add(
        lines, g_strdup_printf(
                   "pin changes came later than asked by %s on average and %s at worst",
                   seg_label_duration((double)self->late_sum_ns / (double)self->intervals).text,
                   seg_label_duration((double)self->late_worst_ns).text));
}

static void
bitbang_clear(SegTarget *target)
{
    Bitbang *self = (Bitbang *)target;

    self->ops->release(self->port);
}

SegTarget *
seg_bitbang_new(const SegTargetConfig *config, const SegPortOps *ops, void *port)
{
    static const SegTargetOps target_ops = {.step = bitbang_step,
                                            .wait = bitbang_wait,
                                            .now_ns = bitbang_now_ns,
                                            .finish = bitbang_finish,
                                            .report = bitbang_report,
                                            .clear = bitbang_clear};
    Bitbang *self = seg_target_new(sizeof *self, &target_ops, config);

    self->target.live = true;
    self->ops = ops;
    self->port = port;
    for (SegRole line = SEG_ROLE_CLK; line <= SEG_ROLE_STB; line++)
        self->high[line] = seg_idle_level(config->pace.chip, line);
    /* Taking the lines may have moved them, which the chip must not take for part of a frame. */
    self->target.due_ns = ops->now_ns(port) + config->pace.rest * config->pace.tick_ns;
    return &self->target;
}
