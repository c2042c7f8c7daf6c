/*
 * Bits into a shift register, and words out of it at a latch's edge or a pause. With no commands to
 * check a word against, one glitch would spoil a reading, so changes wait in a queue until they
 * have lasted long enough.
 */
#include "decoders/chips/shift.h"

#include <string.h>

#include "decoders/bus/ops.h"

#define QUEUE_MAX 8
#define PAUSES_BETWEEN_WORDS 3 /* when sending */

typedef struct {
    SegTicks glitch, latch_glitch, pause;
    uint64_t levels;                   /* after the changes that have left the queue */
    uint64_t clock_level, latch_level; /* just after the edges that count */
    SegTicks last_clock;
    bool framed; /* a word has ended since the record began */
    uint32_t count;
    SegEdge queue[QUEUE_MAX]; /* `levels` holds the lines that change */
} Lines;

SEG_BUS_STATE(Lines)

static void
begin(SegFramer *framer, SegTicks time)
{
    const SegShiftFraming *framing = &seg_shift_format(framer->chip)->framing;
    const SegTimebase *timebase = &framer->timing.timebase;

    *own(framer) = (Lines){
        .glitch = seg_ns_to_ticks(timebase, framing->glitch_ns),
        .latch_glitch = seg_ns_to_ticks(timebase, framing->latch_glitch_ns),
        .pause = framing->latch == SEG_LATCH_NONE
                     ? MAX(seg_ns_to_ticks(timebase, framing->pause_ns), 1)
                     : INT64_MAX,
        .levels = framer->levels,
        .clock_level = framing->clock_falls ? 0 : framer->clk,
        .latch_level = framing->latch == SEG_LATCH_FALLING ? 0 : framer->stb,
    };
}

static bool
holds_a_word(const SegFramer *framer)
{
    return framer->open &&
           framer->frame.count * 8 + framer->bit == seg_shift_format(framer->chip)->framing.bits;
}

static void
end_word(SegFramer *framer, SegTicks time)
{
    if (framer->open) {
        framer->frame.headless |= !own(framer)->framed && !holds_a_word(framer);
        if (framer->stb != 0)
            seg_timing_measure(&framer->timing, SEG_LIMIT_CLK_TO_STB, framer->rise, time);
        seg_framer_mark(framer, SEG_MARK_STOP, time, true, false);
        seg_framer_close(framer, time, SEG_END_STOP);
    }
    own(framer)->framed = true;
}

static inline void
end_word_by_pause(SegFramer *framer, SegTicks now)
{
    const Lines *lines = own(framer);

    if (G_UNLIKELY(seg_span(lines->last_clock, now) >= lines->pause) && framer->open)
        end_word(framer, lines->last_clock);
}

/* The framer calls the edge that takes a bit the rise, whichever way it goes. */
static inline void
clock_moved(SegFramer *framer, SegTicks time)
{
    Lines *lines = own(framer);
    const bool falls = lines->clock_level == 0;

    framer->clk_edges++;
    if (framer->open) {
        SegTicks *phases =
            (lines->levels & framer->clk) != 0 ? framer->shape.low : framer->shape.high;
        phases[1] = phases[0];
        phases[0] = seg_span(lines->last_clock, time);
    }
    lines->last_clock = time;
    if ((lines->levels & framer->clk) != lines->clock_level) {
        if (framer->open)
            seg_timing_measure(&framer->timing, falls ? SEG_LIMIT_CLK_LOW : SEG_LIMIT_CLK_HIGH,
                               framer->rise, time);
        framer->fall = time;
        framer->fall_in_frame = framer->open;
        return;
    }
    if (G_UNLIKELY(!framer->open)) {
        seg_framer_open(framer, time);
        seg_framer_mark(framer, SEG_MARK_START, time, false, false);
    } else {
        seg_timing_measure(&framer->timing, falls ? SEG_LIMIT_CLK_HIGH : SEG_LIMIT_CLK_LOW,
                           framer->fall, time);
        seg_timing_measure(&framer->timing, SEG_LIMIT_CLK_PERIOD, framer->rise, time);
    }
    if (framer->setup_due)
        seg_timing_measure(&framer->timing, SEG_LIMIT_SETUP, framer->data_change, time);
    framer->setup_due = false;
    framer->hold_due = framer->rise_in_frame = true;
    framer->rise = time;
    seg_framer_take_bit(framer, time, (lines->levels & framer->dio) != 0);
}

/* Within one sample the data moves first, then the clock, and then the latch. */
static inline void
take_change(SegFramer *framer, SegTicks time, uint64_t changed)
{
    Lines *lines = own(framer);

    end_word_by_pause(framer, time);
    lines->levels ^= changed;
    if (changed & framer->dio) {
        if (framer->hold_due && framer->open)
            seg_timing_measure(&framer->timing, SEG_LIMIT_HOLD, framer->rise, time);
        framer->dio_edges++;
        framer->hold_due = false;
        framer->setup_due = true;
        framer->data_change = time;
    }
    if (changed & framer->clk)
        clock_moved(framer, time);
    if (G_UNLIKELY(changed & framer->stb)) {
        framer->stb_edges++;
        if ((lines->levels & framer->stb) == lines->latch_level)
            end_word(framer, time);
    }
}

static void
release_oldest(SegFramer *framer)
{
    Lines *lines = own(framer);
    const SegEdge oldest = lines->queue[0];

    memmove(lines->queue, lines->queue + 1, --lines->count * sizeof oldest);
    take_change(framer, oldest.time, oldest.levels);
}

static inline void
release_lasting(SegFramer *framer, SegTicks now)
{
    const Lines *lines = own(framer);

    while (lines->count > 0 && seg_span(lines->queue[0].time, now) >= lines->glitch)
        release_oldest(framer);
}

/* A change that undoes a recent one cancels it. */
static void
enqueue(SegFramer *framer, SegTicks time, uint64_t changed)
{
    Lines *lines = own(framer);

    for (uint32_t i = lines->count; i-- > 0;) {
        SegEdge *waiting = &lines->queue[i];
        const bool spares_latch = seg_span(waiting->time, time) >= lines->latch_glitch;
        const uint64_t undone =
            waiting->levels & changed & (spares_latch ? ~framer->stb : UINT64_MAX);
        if (undone != 0)
            seg_framer_flag(framer, SEG_RULE_GLITCH, waiting->time, time);
        waiting->levels ^= undone;
        changed ^= undone;
    }
    if (changed == 0)
        return;
    if (lines->count == QUEUE_MAX)
        release_oldest(framer);
    lines->queue[lines->count++] = (SegEdge){time, changed};
}

static void
push(SegFramer *framer, const SegEdge *edges, size_t count)
{
    const Lines *lines = own(framer);
    const uint64_t watched = framer->clk | framer->dio | framer->stb;

    for (const SegEdge *edge = edges; edge < edges + count; edge++) {
        const uint64_t changed = (edge->levels ^ framer->levels) & watched;

        framer->levels = edge->levels;
        if (changed == 0)
            continue;
        release_lasting(framer, edge->time);
        if (lines->count == 0 && edge + 1 < edges + count &&
            seg_span(edge->time, edge[1].time) >= lines->glitch)
            take_change(framer, edge->time, changed);
        else
            enqueue(framer, edge->time, changed);
    }
}

static void
idle(SegFramer *framer, SegTicks until)
{
    if (!framer->started)
        return;
    release_lasting(framer, until);
    end_word_by_pause(framer, own(framer)->count > 0 ? own(framer)->queue[0].time : until);
}

static void
cut(SegFramer *framer)
{
    while (own(framer)->count > 0)
        release_oldest(framer);
    if (framer->stb == 0 && holds_a_word(framer))
        end_word(framer, own(framer)->last_clock);
}

/* To a look at the open frame, a whole word counts if its latch waits in the queue, or needs none.
 */
static void
trim(const SegFramer *framer, SegFrame *frame)
{
    const Lines *lines = own_const(framer);
    const bool latching = ((lines->levels ^ framer->levels) & framer->stb) != 0 &&
                          (framer->levels & framer->stb) == lines->latch_level;

    if (frame->ending == SEG_END_CUT && holds_a_word(framer) && (latching || framer->stb == 0))
        frame->ending = SEG_END_STOP;
}

/* A bit's data outlasts the clock's fall, so the same bits suit either clock edge. */
static void
encode(const SegPace *pace, SegSymbol symbol, bool level, GArray *steps)
{
    const SegShiftFraming *framing = &seg_shift_format(pace->chip)->framing;
    const bool rises = framing->latch == SEG_LATCH_RISING;

    if (symbol != SEG_SYMBOL_STOP && symbol != SEG_SYMBOL_RESTART)
        return;
    if (framing->latch == SEG_LATCH_NONE) {
        const SegTicks pause = MAX(framing->pause_ns / pace->tick_ns + 1, 2 * pace->rest);
        seg_steps_add(steps, SEG_ROLE_CLK, false, PAUSES_BETWEEN_WORDS * pause);
        return;
    }
    seg_steps_add(steps, SEG_ROLE_CLK, false, pace->closing);
    seg_steps_add(steps, SEG_ROLE_STB, rises, pace->high);
    seg_steps_add(steps, SEG_ROLE_STB, !rises, pace->rest);
}

static const SegBusOps ops = {
    .push = push, .encode = encode, .begin = begin, .idle = idle, .cut = cut, .trim = trim};

const SegBusKind seg_latched_bus = {.id = "latched", .lines = 3, .latches = true, .ops = &ops};
const SegBusKind seg_paused_bus = {.id = "pause-framed", .lines = 2, .ops = &ops};
