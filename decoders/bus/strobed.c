/* Bits at rising clock edges while the strobe is active. */
#include "decoders/bus/ops.h"

typedef struct {
    SegTicks select;
    SegTicks read_rise;
    bool first_edge_due;
} Strobed;

SEG_BUS_STATE(Strobed)

static inline bool
is_selected(const SegFramer *framer, uint64_t levels)
{
    return ((levels & framer->stb) != 0) == framer->bus.strobe_high;
}

static void
begin(SegFramer *framer, SegTicks time)
{
    own(framer)->first_edge_due = false;
    if (is_selected(framer, framer->levels)) {
        seg_framer_open(framer, time);
        framer->frame.headless = true;
    }
}

static void
open_selected(SegFramer *framer)
{
    seg_framer_open(framer, own(framer)->select);
    seg_framer_mark(framer, SEG_MARK_START, own(framer)->select, false, false);
    if (framer->after_own)
        seg_timing_measure(&framer->timing, SEG_LIMIT_STB_HIGH, framer->release,
                           own(framer)->select);
}

static void
selected(SegFramer *framer, SegTicks time)
{
    const SegTicks width = seg_span(framer->release, time);
    const SegClockShape *shape = &framer->shape;

    if (framer->after_own && framer->bit > 1 && !framer->bus.counts_bits &&
        width < shape->glitch_below && width * 8 <= MIN(shape->high[0], shape->low[0]))
        seg_framer_flag(framer, SEG_RULE_GLITCH, framer->release, time);
    own(framer)->select = time;
    own(framer)->first_edge_due = true;
    /* Bits that a free-running chip took unselected are latched if no clock comes in this pulse. */
    if (!framer->open)
        open_selected(framer);
}

static void
deselected(SegFramer *framer, SegTicks time)
{
    if (!framer->open)
        return;
    if (framer->frame.count > 0)
        framer->latches_by_pulse = framer->frame.unselected;
    framer->frame.unselected = false;
    if (framer->rise_in_frame)
        seg_timing_measure(&framer->timing, SEG_LIMIT_CLK_TO_STB, framer->rise, time);
    seg_framer_mark(framer, SEG_MARK_STOP, time, true, false);
    own(framer)->first_edge_due = false;
    seg_framer_close(framer, time, SEG_END_STOP);
}

static void
first_clock_edge(SegFramer *framer, SegTicks time)
{
    if (framer->frame.unselected) {
        seg_framer_close(framer, framer->rise, SEG_END_RESTART);
        open_selected(framer);
    }
    seg_timing_measure(&framer->timing, SEG_LIMIT_STB_TO_CLK, own(framer)->select, time);
    own(framer)->first_edge_due = false;
}

static inline void
clock_rose(SegFramer *framer, SegTicks time, uint64_t levels)
{
    if (G_UNLIKELY(framer->release_hold_due)) {
        seg_timing_record(&framer->timing, SEG_LIMIT_LOAD_TO_CLK, framer->release, time);
        framer->release_hold_due = false;
    }
    if (G_UNLIKELY(!framer->open)) {
        if (!framer->bus.free_running)
            return;
        seg_framer_open(framer, time);
        framer->frame.unselected = true;
    }
    if (G_UNLIKELY(own(framer)->first_edge_due))
        first_clock_edge(framer, time);

    const uint64_t line = framer->claim.reads ? framer->read_line : framer->dio;
    seg_framer_time_rise(framer, time, !framer->claim.reads);
    seg_framer_take_bit(framer, time, (levels & line) != 0);
    framer->rise = time;
}

static inline void
clock_fell(SegFramer *framer, SegTicks time)
{
    if (G_UNLIKELY(!framer->open))
        return;
    if (G_UNLIKELY(own(framer)->first_edge_due) && !framer->frame.unselected)
        first_clock_edge(framer, time);
    if (framer->rise_in_frame) {
        seg_framer_phase(framer, SEG_LIMIT_CLK_HIGH, framer->shape.high, framer->rise, time);
        if (G_UNLIKELY(framer->claim.reads) && framer->frame.count == 1 && framer->bit == 0)
            seg_timing_measure(&framer->timing, SEG_LIMIT_READ_WAIT, framer->rise, time);
    }
    framer->fall = time;
    framer->fall_in_frame = true;
}

/* Read data that has a clock of its own is kept apart from the controller's bits. */
static void
read_clock_rose(SegFramer *framer, SegTicks time, bool level)
{
    SegFrame *frame = &framer->frame;

    if (!framer->open || frame->read_bits == 8 * sizeof frame->read)
        return;
    if (frame->read_bits > 0)
        seg_timing_measure(&framer->timing, SEG_LIMIT_READ_PERIOD, own(framer)->read_rise, time);
    own(framer)->read_rise = time;
    frame->read[frame->read_bits / 8] |= (uint8_t)(level << (frame->read_bits % 8));
    frame->read_bits++;
}

/*
 * Within one sample selection comes first and release last, and data moves before the clock rises.
 * The exception is a clock that returns to idle together with the strobe, after a whole byte.
 */
static void
push(SegFramer *framer, const SegEdge *edges, size_t count)
{
    for (const SegEdge *edge = edges; edge < edges + count; edge++) {
        const uint64_t changed = edge->levels ^ framer->levels;
        const uint64_t rose = changed & edge->levels;
        const bool released = (changed & framer->stb) != 0 && !is_selected(framer, edge->levels);

        framer->levels = edge->levels;
        if (G_UNLIKELY(changed & framer->stb)) {
            framer->stb_edges++;
            if (!released)
                selected(framer, edge->time);
        }
        if (changed & framer->dio) {
            framer->dio_edges++;
            seg_framer_time_move(framer, edge->time);
        }
        if (changed & framer->clk) {
            framer->clk_edges++;
            if ((rose & framer->clk) == 0)
                clock_fell(framer, edge->time);
            else if (!released || framer->bit != 0)
                clock_rose(framer, edge->time, edge->levels);
        }
        if (G_UNLIKELY(rose & framer->read_clk) && !released)
            read_clock_rose(framer, edge->time, (edge->levels & framer->dio) != 0);
        if (G_UNLIKELY(released))
            deselected(framer, edge->time);
    }
}

static void
trim(const SegFramer *framer, SegFrame *frame)
{
    frame->extra_clock = seg_framer_trim_lone_clock(framer, frame) && frame->count > 0;
}

static void
encode(const SegPace *pace, SegSymbol symbol, bool level, GArray *steps)
{
    const SegBus *bus = &pace->chip->bus;

    if (symbol == SEG_SYMBOL_START) {
        seg_steps_add(steps, SEG_ROLE_STB, bus->strobe_high, pace->opening);
    } else if (symbol != SEG_SYMBOL_SELECT) {
        seg_steps_add(steps, SEG_ROLE_CLK, !bus->clock_idles_low, pace->closing);
        seg_steps_add(steps, SEG_ROLE_STB, !bus->strobe_high, pace->rest);
    }
}

const SegBusKind seg_strobed_bus = {
    .id = "strobed",
    .lines = 3,
    .selects = true,
    .ops = &(const SegBusOps){.push = push, .encode = encode, .begin = begin, .trim = trim},
};
