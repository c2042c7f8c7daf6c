/* A .vcd or .sr file of the bus as an analyzer would see it, with the chip's replies. */
#include "src/capture/writer.h"
#include "src/replay/backend.h"

#define BATCH_EDGES 4096

typedef struct {
    SegTarget target;
    SegWriter *writer;
    SegTicks now;
    uint64_t levels;
    uint64_t written_levels;
    size_t count;
    SegEdge edges[BATCH_EDGES];
} CaptureTarget;

static bool
flush(CaptureTarget *self, SegTicks until, GError **error)
{
    const SegBatch batch = {.edges = self->edges,
                            .count = self->count,
                            .until = until,
                            .period_ns = self->target.timebase.period_ns};

    self->count = 0;
    return seg_writer_write(self->writer, &batch, error);
}

static void
note_levels(CaptureTarget *self)
{
    if (self->levels != self->written_levels)
        self->edges[self->count++] = (SegEdge){self->now, self->levels};
    self->written_levels = self->levels;
}

/* Levels are noted only as time moves on, so that changes made at one moment are one edge. */
static inline bool
capture_wait(SegTarget *target, SegTicks ticks, GError **error)
{
    CaptureTarget *self = (CaptureTarget *)target;

    if (ticks == 0)
        return true;
    note_levels(self);
    if (self->count == BATCH_EDGES && !flush(self, self->now, error))
        return false;
    self->now += ticks;
    return true;
}

static bool
capture_step(SegTarget *target, const SegPinStep *step, GError **error)
{
    CaptureTarget *self = (CaptureTarget *)target;
    const bool replies = target->has_dout && step->released;
    const uint64_t mask = UINT64_C(1) << (replies ? SEG_ROLE_DOUT : step->line);

    if (target->has_dout && step->line != SEG_ROLE_CLK)
        self->levels |= UINT64_C(1) << SEG_ROLE_DOUT;
    self->levels = step->level ? self->levels | mask : self->levels & ~mask;
    return capture_wait(target, step->hold, error);
}

static bool
capture_levels(SegTarget *target, const SegEdge *edges, size_t count, SegTicks from,
               SegTicks length, GError **error)
{
    CaptureTarget *self = (CaptureTarget *)target;
    const SegTicks start = self->now;

    for (size_t i = 0; i < count; i++) {
        if (!capture_wait(target, start + (edges[i].time - from) - self->now, error))
            return false;
        self->levels = edges[i].levels;
    }
    return capture_wait(target, start + length - self->now, error);
}

static bool
capture_finish(SegTarget *target, GError **error)
{
    CaptureTarget *self = (CaptureTarget *)target;

    note_levels(self);
    return flush(self, self->now, error) && seg_writer_commit(self->writer, error);
}

static void
capture_report(const SegTarget *target, GPtrArray *lines)
{
    const GPtrArray *warnings = seg_writer_warnings(((const CaptureTarget *)target)->writer);

    for (guint i = 0; i < warnings->len; i++)
        g_ptr_array_add(lines, g_strdup(warnings->pdata[i]));
}

static void
capture_clear(SegTarget *target)
{
    seg_writer_free(((CaptureTarget *)target)->writer);
}

SegTarget *
seg_capture_target_open(const SegTargetConfig *config, GError **error)
{
    static const SegTargetOps ops = {.step = capture_step,
                                     .wait = capture_wait,
                                     .levels = capture_levels,
                                     .finish = capture_finish,
                                     .report = capture_report,
                                     .clear = capture_clear};
    CaptureTarget *self = seg_target_new(sizeof *self, &ops, config);
    g_autoptr(SegTarget) target = &self->target;
    const char *names[SEG_ROLE_COUNT] = {NULL};

    self->written_levels = UINT64_MAX;
    target->has_dout =
        config->reads && target->chip->bus.has_dout && target->chip->bus.kind->dout_apart;
    for (SegRole line = 0; line < seg_line_count(target->chip) + target->has_dout; line++) {
        names[line] = seg_role_name(line);
        self->levels |= (uint64_t)seg_idle_level(target->chip, line) << line;
    }
    self->writer = seg_writer_open(
        config->name, names, &target->timebase,
        config->original != NULL ? config->samplerate : 1e9 / config->pace.tick_ns, error);
    return self->writer != NULL ? g_steal_pointer(&target) : NULL;
}
