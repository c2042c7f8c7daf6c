/*
 * The decoder's marks say in which slots the chip drove the data line, but only after those slots
 * began, so edges wait here until their marks have come.
 */
#include "src/replay/original.h"

#define WAITING_EDGES_MAX 65536
#define STEPS_MAX 4096
#define STEPS_ROOM (STEPS_MAX + 2 * SEG_ROLE_COUNT) /* an edge's steps are never split */
/* After this much quiet on a live bus, no more marks are waited for. */
#define QUIET_NS 100000000
/* A stretch that --from or --until cuts out keeps this much idle bus at that end. */
#define MARGIN_NS 100000

#define LINE(role) (UINT64_C(1) << (role))

typedef enum { DRIVE_NOT_YET, DRIVE_LOW, DRIVE_HIGH, RELEASED_LOW, RELEASED_HIGH } Drive;

typedef struct {
    SegPass *pass;
    uint64_t channel[SEG_ROLE_DOUT + 1]; /* each role's mask in the capture, or 0 */
    bool has_stb;
    bool selects; /* the strobe is a select, which is active at `select_level` */
    bool select_level;
    SegMender mender;
    GArray *edges; /* of SegEdge, with bit n the level of role n */
    GArray *marks; /* of SegMark */
    guint next_mark;
    uint64_t arrived; /* the levels of the newest edge */
    bool marked_open; /* the newest mark is inside a frame */

    /* The capture, up to the last edge that was handled. */
    bool has_levels;
    uint64_t levels;
    bool in_frame;
    bool released;
    SegMark slot;
    uint64_t slots; /* of this frame */
    bool reading;   /* the last bit was the chip's */

    /* The target. */
    bool playing;
    SegTicks now;
    Drive line[SEG_ROLE_STB + 1];
    size_t step_count;
    SegPinStep *steps; /* the last one's hold is open */
} Copier;

static bool
is_slot(const SegMark *mark)
{
    return mark->kind == SEG_MARK_BIT || mark->kind == SEG_MARK_ACK;
}

static SegTicks
mark_start(const SegMark *mark)
{
    return is_slot(mark) ? mark->slot_start : mark->time;
}

static const SegMark *
mark_at(const Copier *self, guint index)
{
    return index < self->marks->len ? &g_array_index(self->marks, SegMark, index) : NULL;
}

static const SegEdge *
edge_at(const Copier *self, guint index)
{
    return &g_array_index(self->edges, SegEdge, index);
}

/* Only the controller makes a START or STOP, so it was driving in a slot that ends in one. */
static bool
ends_in_condition(const Copier *self, guint edge, const SegMark *slot, const SegMark *next)
{
    if (next == NULL || is_slot(next) || !self->pass->config->chip->bus.kind->has_conditions)
        return false;
    for (; edge < self->edges->len && edge_at(self, edge)->time < next->time; edge++) {
        if (edge_at(self, edge)->time > slot->time &&
            (edge_at(self, edge)->levels & LINE(SEG_ROLE_CLK)) == 0)
            return false;
    }
    return true;
}

static void
follow_marks(Copier *self, guint index)
{
    const SegEdge *edge = edge_at(self, index);
    const SegMark *mark = NULL;

    if (edge->time > self->slot.time && (edge->levels & LINE(SEG_ROLE_CLK)) == 0)
        self->released = false;
    while ((mark = mark_at(self, self->next_mark)) != NULL && mark_start(mark) <= edge->time) {
        self->next_mark++;
        self->slot = *mark;
        self->in_frame = mark->kind != SEG_MARK_STOP;
        self->slots = is_slot(mark) ? self->slots + 1 : 0;
        if (self->slots == 8 && self->playing)
            seg_target_count_frame(self->pass->target);
        if (mark->kind == SEG_MARK_BIT)
            self->reading = mark->from_chip;
        self->released = is_slot(mark) && mark->from_chip &&
                         !ends_in_condition(self, index, mark, mark_at(self, self->next_mark));
    }
}

static void
flush_steps(Copier *self)
{
    SegPass *pass = self->pass;

    if (pass->error == NULL)
        seg_target_step(pass->target, self->steps, self->step_count, &pass->error);
    self->step_count = 0;
}

static void
hold_until(Copier *self, SegTicks time)
{
    SegPass *pass = self->pass;
    SegTicks hold = 0;

    if (time <= self->now || pass->error != NULL)
        return;
    if (self->step_count > 0)
        self->steps[self->step_count - 1].hold +=
            __builtin_sub_overflow(time, self->now, &hold) ? INT64_MAX : hold;
    else
        seg_target_wait(pass->target, seg_pass_ns(pass, self->now, time), &pass->error);
    self->now = time;
}

static inline void
set_line(Copier *self, SegRole line, bool level, bool released, SegSample sample)
{
    const Drive drive = (Drive)((released ? RELEASED_LOW : DRIVE_LOW) + level);

    if (self->line[line] == drive)
        return;
    self->line[line] = drive;
    self->steps[self->step_count++] = (SegPinStep){0, line, level, released, sample};
}

static SegSample
sample_at(const Copier *self, SegTicks time)
{
    if (!self->released || time != self->slot.time)
        return SEG_SAMPLE_NONE;
    if (self->slot.kind == SEG_MARK_BIT)
        return SEG_SAMPLE_DATA;
    return self->reading ? SEG_SAMPLE_NONE : SEG_SAMPLE_ACK;
}

/* Lines that changed in one sample move in the order that makes no false START, STOP or bit. */
static void
set_lines(Copier *self, SegTicks time)
{
    const SegRole data =
        self->released && self->channel[SEG_ROLE_DOUT] != 0 ? SEG_ROLE_DOUT : SEG_ROLE_DIO;
    const bool stb = self->levels & LINE(SEG_ROLE_STB);
    const bool clk = self->levels & LINE(SEG_ROLE_CLK);
    const bool stb_leads = self->selects && stb == self->select_level;

    if (stb_leads)
        set_line(self, SEG_ROLE_STB, stb, false, SEG_SAMPLE_NONE);
    if (!clk)
        set_line(self, SEG_ROLE_CLK, false, false, SEG_SAMPLE_NONE);
    set_line(self, SEG_ROLE_DIO, self->levels & LINE(data), self->released, SEG_SAMPLE_NONE);
    if (clk)
        set_line(self, SEG_ROLE_CLK, true, false, sample_at(self, time));
    if (self->has_stb && !stb_leads)
        set_line(self, SEG_ROLE_STB, stb, false, SEG_SAMPLE_NONE);
}

static SegTicks
margin(const Copier *self)
{
    return MAX(seg_ns_to_ticks(&self->pass->config->timebase, MARGIN_NS), 1);
}

static bool
starts_frame(const Copier *self, SegTicks time)
{
    const SegMark *mark = mark_at(self, self->next_mark);

    return mark != NULL && mark->kind == SEG_MARK_START && mark->time <= time;
}

/* Takes up the levels that stand before the edge at `time`. */
static void
begin_before(Copier *self, SegTicks time)
{
    const SegTicks from = MAX(self->pass->from, self->now);

    self->released = false;
    self->now = time - from >= margin(self) ? from : time - margin(self);
    set_lines(self, self->now);
    self->playing = true;
}

static void
play_edge(Copier *self, guint index)
{
    SegPass *pass = self->pass;
    const SegEdge *edge = edge_at(self, index);
    const bool between_frames = !self->in_frame || starts_frame(self, edge->time);

    if (between_frames && (edge->time > pass->until || seg_target_stopped(pass->target))) {
        pass->done = true;
        return;
    }
    if (!self->playing && self->has_levels && between_frames && edge->time >= pass->from)
        begin_before(self, edge->time);
    if (self->playing)
        hold_until(self, edge->time);
    if (between_frames || self->step_count >= STEPS_MAX)
        flush_steps(self);

    follow_marks(self, index);
    self->levels = edge->levels;
    self->now = edge->time;
    if (self->playing || (!self->has_levels && edge->time >= pass->from)) {
        set_lines(self, edge->time);
        self->playing = true;
    }
    self->has_levels = true;
}

static void
play_before(Copier *self, SegTicks horizon)
{
    guint count = 0;

    for (; count < self->edges->len && edge_at(self, count)->time < horizon &&
           !seg_pass_is_over(self->pass);
         count++)
        play_edge(self, count);
    g_array_remove_range(self->edges, 0, count);
    g_array_remove_range(self->marks, 0, self->next_mark);
    self->next_mark = 0;
}

static void
take_edges(void *user, const SegEdge *edges, size_t count)
{
    Copier *self = user;
    const uint64_t pins = self->channel[SEG_ROLE_CLK] | self->channel[SEG_ROLE_DIO] |
                          self->channel[SEG_ROLE_STB] | self->channel[SEG_ROLE_DOUT];
    guint kept = self->edges->len;

    g_array_set_size(self->edges, kept + (guint)count);
    for (size_t i = 0; i < count; i++) {
        uint64_t levels = 0;

        if ((edges[i].levels & pins) == self->arrived)
            continue;
        self->arrived = edges[i].levels & pins;
#pragma GCC unroll 4
        for (SegRole role = 0; role <= SEG_ROLE_DOUT; role++)
            levels |= (uint64_t)((edges[i].levels & self->channel[role]) != 0) << role;
        g_array_index(self->edges, SegEdge, kept++) = (SegEdge){edges[i].time, levels};
    }
    g_array_set_size(self->edges, kept);
}

static void
before(void *user, const SegBatch *batch)
{
    Copier *self = user;

    if (seg_mends_touch_edges(&self->mender.mends))
        seg_mender_push(&self->mender, batch, take_edges, self);
    else
        take_edges(self, batch->edges, batch->count);
}

static void
on_mark(void *user, const SegMark *mark)
{
    Copier *self = user;
    SegMark copy = *mark;

    /* A chip that shifts whatever its strobe does has frames that begin with their first bit. */
    if (!self->marked_open)
        copy.slot_start = copy.time;
    self->marked_open = mark->kind != SEG_MARK_STOP;
    g_array_append_val(self->marks, copy);
}

static void
after(void *user, const SegDecoder *decoder, const SegBatch *batch)
{
    Copier *self = user;
    SegPass *pass = self->pass;
    const bool live = seg_target_is_live(pass->target);

    if (self->edges->len == 0)
        return;

    const SegTicks newest = edge_at(self, self->edges->len - 1)->time;
    const bool quiet = seg_session_info(pass->session)->stream && live &&
                       seg_pass_ns(pass, newest, batch->until) > QUIET_NS;

    if (self->marks->len > 0)
        play_before(self, mark_start(mark_at(self, self->marks->len - 1)));
    if (quiet || self->edges->len > WAITING_EDGES_MAX)
        play_before(self, INT64_MAX);
    if (live)
        flush_steps(self);
}

static void
finish(void *user)
{
    Copier *self = user;
    const SegPass *pass = self->pass;

    play_before(self, INT64_MAX);
    if (!self->playing)
        return;
    if (pass->until < pass->end)
        hold_until(self, MAX(pass->until, self->now + margin(self)));
    else
        hold_until(self, pass->end);
    flush_steps(self);
}

void
seg_play_original(SegPass *pass)
{
    g_autoptr(GArray) edges = g_array_new(FALSE, FALSE, sizeof(SegEdge));
    g_autoptr(GArray) marks = g_array_new(FALSE, FALSE, sizeof(SegMark));
    g_autofree SegPinStep *steps = g_new(SegPinStep, STEPS_ROOM);
    const SegChip *chip = pass->config->chip;
    Copier self = {.pass = pass,
                   .edges = edges,
                   .marks = marks,
                   .steps = steps,
                   .has_stb = seg_chip_has_role(chip, SEG_ROLE_STB),
                   .selects = chip->bus.kind->selects,
                   .select_level = !seg_idle_level(chip, SEG_ROLE_STB),
                   .arrived = UINT64_MAX};
    const SegPlayer player = {.sink = {.mark = on_mark, .user = &self},
                              .before = before,
                              .after = after,
                              .finish = finish};

    for (SegRole role = 0; role <= SEG_ROLE_DOUT; role++)
        self.channel[role] = seg_pin_mask(&pass->config->pins, role);
    seg_mender_init(&self.mender, &pass->config->mends, chip, &pass->config->pins);
    seg_pass_run(pass, &player);
}
