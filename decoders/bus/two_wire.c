/* START, bytes with or without a ninth clock, STOP. */
#include "decoders/bus/ops.h"

/* How many clock periods a line may take to do what only the same frame would do next. */
#define SAME_FRAME_PERIODS 8

typedef struct {
    bool stop_in_doubt;  /* data rose during an ACK: a STOP, unless the clock goes on */
    SegTicks doubt_ends; /* when that is settled */
    bool broken;         /* START or STOP has just cut a byte */
    bool cut_phase;      /* the latest START or STOP came in a clock of a frame */
    SegEvent suspicion;
    SegTicks broken_rise; /* the last clock before that */
    SegTicks broken_period;
} TwoWire;

SEG_BUS_STATE(TwoWire)

static SegTicks
clock_period(const SegFramer *framer)
{
    const SegClockShape *shape = &framer->shape;

    return MIN(shape->high[0], shape->high[1]) + MIN(shape->low[0], shape->low[1]);
}

static SegByte *
last_byte(const SegFramer *framer)
{
    return &framer->bytes[framer->frame.count - 1];
}

static void
take_ninth(SegFramer *framer, SegTicks time, bool level)
{
    SegByte *byte = last_byte(framer);
    const bool host =
        framer->bus.ninth == SEG_NINTH_HIGH || (byte->from_chip && framer->host_acks_reads);

    seg_framer_mark(framer, SEG_MARK_ACK, time, level, !host);
    byte->ack = level ? SEG_ACK_HIGH : SEG_ACK_LOW;
    framer->bit = 0;
    framer->in_ninth = true;
    /* A read is over with a high ninth bit on I²C, and after its one byte elsewhere. */
    if (byte->from_chip && (level || !framer->host_acks_reads))
        framer->claim.reads = false;
}

static inline void
clock_rose(SegFramer *framer, SegTicks time, bool level)
{
    if (G_UNLIKELY(own(framer)->broken)) {
        own(framer)->broken = false;
        /* The clock kept its beat, so the controller did not mean to end the frame. */
        if (seg_span(own(framer)->broken_rise, time) * 4 <= own(framer)->broken_period * 5)
            seg_framer_flag(framer, own(framer)->suspicion.rule, own(framer)->suspicion.start,
                            own(framer)->suspicion.end);
    }
    if (G_LIKELY(framer->open)) {
        seg_framer_time_rise(framer, time, framer->bit < 8 && !framer->claim.reads);
        framer->in_ninth = false;
        if (framer->bit == 8)
            take_ninth(framer, time, level);
        else
            seg_framer_take_bit(framer, time, level);
    }
    framer->rise = time;
    framer->rise_seen = true;
}

static void
first_fall(SegFramer *framer, SegTicks time)
{
    if (framer->release_hold_due)
        seg_timing_record(&framer->timing, SEG_LIMIT_STOP_HOLD, framer->release, time);
    framer->release_hold_due = false;
    if (framer->open) {
        seg_timing_measure(&framer->timing, SEG_LIMIT_START_HOLD, framer->frame.start, time);
        framer->hold_due = true;
    }
}

static inline void
clock_fell(SegFramer *framer, SegTicks time)
{
    if (G_UNLIKELY(own(framer)->stop_in_doubt)) {
        seg_framer_idle(framer, time);
        own(framer)->stop_in_doubt = false;
    }
    if (G_LIKELY(framer->open && framer->rise_in_frame)) {
        seg_framer_phase(framer, SEG_LIMIT_CLK_HIGH, framer->shape.high, framer->rise, time);
        /* The next move of the data line may be the chip's. */
        if (framer->bit == 8)
            framer->hold_due = framer->hold_due && framer->bus.ninth == SEG_NINTH_HIGH;
        else if (G_UNLIKELY(framer->claim.reads) && framer->frame.count == 1 && framer->bit == 0)
            seg_timing_measure(&framer->timing, SEG_LIMIT_READ_WAIT, framer->bytes[0].end, time);
    } else {
        first_fall(framer, time);
    }
    framer->fall = time;
    framer->fall_in_frame = framer->open;
}

static inline void
data_moved(SegFramer *framer, SegTicks time)
{
    if (framer->hold_due && framer->open) {
        if (framer->rise_in_frame)
            seg_timing_measure(&framer->timing, SEG_LIMIT_HOLD, framer->rise, time);
        seg_timing_measure(&framer->timing, SEG_LIMIT_HOLD_FROM_FALL, framer->fall, time);
        if (G_UNLIKELY(time == framer->fall) && framer->bus.steady_at_fall && framer->claim.own)
            seg_framer_flag(framer, SEG_RULE_SAME_SAMPLE, time, time);
    }
    framer->hold_due = false;
    framer->setup_due = true;
    framer->data_change = time;
}

/* Raises the rule at the next clock, if that comes on the beat. */
static void
suspect(SegFramer *framer, SegRule rule, SegTicks start, SegTicks end)
{
    own(framer)->broken = true;
    own(framer)->suspicion = (SegEvent){.rule = rule, .start = start, .end = end};
    own(framer)->broken_rise = framer->rise;
    own(framer)->broken_period = clock_period(framer);
}

/* START or STOP ends the open frame. */
static void
end_frame(SegFramer *framer, SegTicks time, SegFrameEnd ending)
{
    const SegLimit *limits = framer->timing.limits;
    const SegTicks since_rise = seg_span(framer->rise, time);

    framer->frame.ends_in_ack = framer->in_ninth;
    if (framer->claim.own && limits[SEG_LIMIT_STOP_SETUP].basis == SEG_LIMIT_ABSENT &&
        seg_timing_is_violation(&framer->timing, SEG_LIMIT_HOLD, since_rise))
        seg_framer_flag(framer, SEG_RULE_QUICK_CONDITION, framer->rise, time);
    if (framer->bit % 8 > 1)
        suspect(framer, SEG_RULE_DATA_WHILE_HIGH, time, time);
    /* Without a STOP, the bus may have idled for a long time since the frame's last clock. */
    const bool idled = ending == SEG_END_RESTART && framer->rise_in_frame &&
                       since_rise > SAME_FRAME_PERIODS * clock_period(framer);
    seg_framer_close(framer, idled ? framer->rise : time, ending);
}

static void
settle_stop(SegFramer *framer)
{
    own(framer)->stop_in_doubt = false;
    /* A chip lets go at once. A later rise is a STOP that took the place of the ninth clock. */
    framer->frame.ends_in_ack =
        seg_span(framer->rise, framer->data_change) * 4 > framer->shape.high[1];
    seg_framer_mark(framer, SEG_MARK_STOP, framer->data_change, true, false);
    seg_framer_close(framer, framer->data_change, SEG_END_STOP);
}

static bool
is_late_ack(const SegFramer *framer, SegTicks time)
{
    return framer->open && framer->in_ninth && framer->bus.ninth == SEG_NINTH_ACK &&
           last_byte(framer)->ack == SEG_ACK_HIGH &&
           seg_span(framer->rise, time) <= SAME_FRAME_PERIODS * clock_period(framer);
}

static void
start_seen(SegFramer *framer, SegTicks time)
{
    if (own(framer)->stop_in_doubt)
        settle_stop(framer);
    if (is_late_ack(framer, time)) {
        const bool soon = seg_span(framer->rise, time) <= framer->shape.high[1];
        last_byte(framer)->ack = soon ? SEG_ACK_LATE : SEG_ACK_PULLED;
        return;
    }
    if (framer->open)
        end_frame(framer, time, SEG_END_RESTART);
    else
        own(framer)->broken = false; /* STOP and then START is a deliberate abort */

    seg_framer_open(framer, time);
    seg_framer_mark(framer, SEG_MARK_START, time, false, false);
    if (framer->rise_seen)
        seg_timing_measure(&framer->timing, SEG_LIMIT_START_SETUP, framer->rise, time);
    if (framer->after_own)
        seg_timing_measure(&framer->timing, SEG_LIMIT_BUS_FREE, framer->release, time);
}

static void
stop_seen(SegFramer *framer, SegTicks time)
{
    if (!framer->open)
        return;
    if (framer->in_ninth && framer->bus.ack_ends_early) {
        const SegTicks patience = SAME_FRAME_PERIODS * clock_period(framer);
        own(framer)->stop_in_doubt = true;
        own(framer)->doubt_ends = time > INT64_MAX - patience ? INT64_MAX : time + patience;
        return;
    }
    if (framer->rise_in_frame)
        seg_timing_measure(&framer->timing, SEG_LIMIT_STOP_SETUP, framer->rise, time);
    seg_framer_mark(framer, SEG_MARK_STOP, time, true, false);
    end_frame(framer, time, SEG_END_STOP);
}

static void
condition_seen(SegFramer *framer, SegTicks time, bool level)
{
    const SegTicks width = seg_span(framer->data_change, time);
    const SegTicks period = clock_period(framer);
    /* Two of them this close together, in one high phase of a frame, may be a spike on the data. */
    const bool spike = own(framer)->cut_phase && framer->data_change > framer->rise &&
                       width < framer->shape.glitch_below && width * 16 <= period;

    own(framer)->cut_phase = framer->open && framer->rise_in_frame;
    if (level)
        stop_seen(framer, time);
    else
        start_seen(framer, time);
    if (spike)
        suspect(framer, SEG_RULE_GLITCH, framer->data_change, time);
    framer->setup_due = false;
    framer->hold_due = false;
    framer->data_change = time;
}

/* Both lines moved in one sample. The data is taken to move while the clock is low. */
static void
both_moved(SegFramer *framer, SegTicks time, bool clock, bool data)
{
    if (!clock) {
        clock_fell(framer, time);
        data_moved(framer, time);
    } else if (framer->open || data) {
        data_moved(framer, time);
        clock_rose(framer, time, data);
    } else {
        clock_rose(framer, time, data);
        condition_seen(framer, time, data);
    }
}

static bool
is_steady(const SegFramer *framer)
{
    return framer->bit < 8 && framer->open && framer->rise_in_frame && !framer->claim.reads &&
           !own_const(framer)->broken && !own_const(framer)->stop_in_doubt && !framer->setup_due &&
           framer->hooks.mark == NULL;
}

static inline bool
is_watched(const SegFramer *framer, SegLimitKind kind, SegTicks start, SegTicks end)
{
    return (uint64_t)end - (uint64_t)start < (uint64_t)framer->timing.watch[kind];
}

/*
 * Most of a capture is plain bits: the clock falls, the data may move, the clock rises, and no time
 * is new or odd. This takes those up to the byte's end, without a branch on the data, and leaves
 * the state as the functions above would. It starts with the clock high.
 */
static const SegEdge *
take_plain_bits(SegFramer *framer, const SegEdge *edge, const SegEdge *end)
{
    const uint64_t clk = framer->clk;
    const uint64_t dio = framer->dio;
    SegClockShape *shape = &framer->shape;
    const SegEdge *const first = edge;
    const uint32_t first_bit = framer->bit;
    uint32_t bit = first_bit;

    for (; bit < 8 && end - edge >= 3; bit++) {
        const bool moves = ((edge[1].levels ^ edge[0].levels) & (clk | dio)) == dio;
        const SegEdge *before_rise = edge + moves;
        const SegTicks fall = edge->time;
        const SegTicks rise = before_rise[1].time;
        const SegTicks high = seg_span(framer->rise, fall);
        const SegTicks low = seg_span(fall, rise);
        /* Without a move, the setup is the low phase and the holds reach to the rise. */
        if (((edge->levels ^ framer->levels) & (clk | dio)) != clk ||
            ((before_rise[1].levels ^ before_rise->levels) & (clk | dio)) != clk ||
            is_watched(framer, SEG_LIMIT_CLK_HIGH, framer->rise, fall) ||
            is_watched(framer, SEG_LIMIT_CLK_LOW, fall, rise) ||
            is_watched(framer, SEG_LIMIT_CLK_PERIOD, framer->rise, rise) ||
            is_watched(framer, SEG_LIMIT_SETUP, before_rise->time, rise) ||
            is_watched(framer, SEG_LIMIT_HOLD, framer->rise, edge[1].time) ||
            is_watched(framer, SEG_LIMIT_HOLD_FROM_FALL, fall, edge[1].time) ||
            high * 8 <= shape->high[0] || low * 8 <= shape->low[0])
            break;
        shape->high[1] = shape->high[0];
        shape->high[0] = high;
        shape->low[1] = shape->low[0];
        shape->low[0] = low;
        framer->data_change ^= (framer->data_change ^ edge[1].time) & -(SegTicks)moves;
        framer->fall = fall;
        framer->rise = rise;
        if (bit == 0)
            framer->byte_start = rise;
        framer->levels = before_rise[1].levels;
        framer->shift = framer->shift << 1 | ((framer->levels & dio) != 0);
        edge = before_rise + 2;
    }
    if (bit > first_bit) {
        const uint32_t clk_edges = 2 * (bit - first_bit);
        framer->clk_edges += clk_edges;
        framer->dio_edges += (uint64_t)(edge - first) - clk_edges;
        framer->fall_in_frame = framer->hold_due = true;
        framer->in_ninth = false;
        framer->bit = bit;
        if (bit == 8)
            seg_framer_end_byte(framer, framer->rise);
    }
    return edge;
}

static void
push(SegFramer *framer, const SegEdge *edges, size_t count)
{
    const uint64_t clk = framer->clk;
    const uint64_t dio = framer->dio;
    uint64_t clk_edges = 0;
    uint64_t dio_edges = 0;

    for (const SegEdge *edge = edges; edge < edges + count; edge++) {
        const uint64_t changed = (edge->levels ^ framer->levels) & (clk | dio);
        const bool clock = (edge->levels & clk) != 0;
        const bool data = (edge->levels & dio) != 0;

        framer->levels = edge->levels;
        if (changed == clk) {
            clk_edges++;
            if (!clock) {
                clock_fell(framer, edge->time);
                continue;
            }
            clock_rose(framer, edge->time, data);
            if (is_steady(framer))
                edge = take_plain_bits(framer, edge + 1, edges + count) - 1;
        } else if (changed == dio) {
            dio_edges++;
            if (G_UNLIKELY(clock))
                condition_seen(framer, edge->time, data);
            else
                data_moved(framer, edge->time);
        } else if (changed != 0) {
            clk_edges++;
            dio_edges++;
            both_moved(framer, edge->time, clock, data);
        }
    }
    framer->clk_edges += clk_edges;
    framer->dio_edges += dio_edges;
}

static void
idle(SegFramer *framer, SegTicks until)
{
    if (own(framer)->stop_in_doubt && until > own(framer)->doubt_ends)
        settle_stop(framer);
}

static void
cut(SegFramer *framer)
{
    if (own(framer)->stop_in_doubt)
        settle_stop(framer);
    own(framer)->broken = false;
}

/* The rising edge that prepares a STOP or START is framing, not a bit. */
static void
trim(const SegFramer *framer, SegFrame *frame)
{
    if (!seg_framer_trim_lone_clock(framer, frame) && frame->spare_bits > 1 &&
        frame->ending < SEG_END_CUT) {
        frame->spare_bits--;
        frame->spare_value >>= 1;
    }
}

static void
encode(const SegPace *pace, SegSymbol symbol, bool level, GArray *steps)
{
    if (symbol == SEG_SYMBOL_START)
        seg_steps_add(steps, SEG_ROLE_DIO, false, pace->opening);
    else if (symbol != SEG_SYMBOL_SELECT)
        seg_steps_add_clock(steps, pace, symbol == SEG_SYMBOL_RESTART, false, pace->closing);
    if (symbol == SEG_SYMBOL_STOP)
        seg_steps_add(steps, SEG_ROLE_DIO, true, pace->rest);
}

const SegBusKind seg_two_wire_bus = {
    .id = "two-wire",
    .lines = 2,
    .has_conditions = true,
    .ops =
        &(const SegBusOps){.push = push, .encode = encode, .idle = idle, .cut = cut, .trim = trim},
};
