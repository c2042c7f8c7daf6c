/* START, bytes with or without a ninth clock, STOP. */
#include "decoders/bus/framer.h"

/* How many clock periods a line may take to do what only the same frame would do next. */
#define SAME_FRAME_PERIODS 8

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
    if (G_UNLIKELY(framer->broken)) {
        framer->broken = false;
        /* The clock kept its beat, so the controller did not mean to end the frame. */
        if (seg_span(framer->broken_rise, time) * 4 <= framer->broken_period * 5)
            seg_framer_flag(framer, SEG_RULE_DATA_WHILE_HIGH, framer->broken_at, framer->broken_at);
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
    if (G_UNLIKELY(framer->stop_in_doubt)) {
        seg_framer_idle(framer, time);
        framer->stop_in_doubt = false;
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
    if (framer->bit % 8 > 1) {
        framer->broken = true;
        framer->broken_at = time;
        framer->broken_rise = framer->rise;
        framer->broken_period = clock_period(framer);
    }
    /* Without a STOP, the bus may have idled for a long time since the frame's last clock. */
    const bool idled = ending == SEG_END_RESTART && framer->rise_in_frame &&
                       since_rise > SAME_FRAME_PERIODS * clock_period(framer);
    seg_framer_close(framer, idled ? framer->rise : time, ending);
}

void
seg_two_wire_settle_stop(SegFramer *framer)
{
    framer->stop_in_doubt = false;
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

/* A START and a STOP this close together, in mid-byte, are one spike on the data line. */
static void
check_spike(SegFramer *framer, SegTicks time)
{
    const SegTicks width = seg_span(framer->data_change, time);

    if (framer->broken && framer->broken_at == framer->data_change &&
        width < framer->shape.glitch_below && width * 16 <= framer->broken_period) {
        framer->broken = false;
        seg_framer_flag(framer, SEG_RULE_GLITCH, framer->data_change, time);
    }
}

static void
start_seen(SegFramer *framer, SegTicks time)
{
    if (framer->stop_in_doubt)
        seg_two_wire_settle_stop(framer);
    if (is_late_ack(framer, time)) {
        last_byte(framer)->ack = SEG_ACK_LATE;
        return;
    }
    check_spike(framer, time);
    if (framer->open)
        end_frame(framer, time, SEG_END_RESTART);
    else
        framer->broken = false; /* STOP and then START is a deliberate abort */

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
        framer->stop_in_doubt = true;
        framer->doubt_ends = time > INT64_MAX - patience ? INT64_MAX : time + patience;
        return;
    }
    check_spike(framer, time);
    if (framer->rise_in_frame)
        seg_timing_measure(&framer->timing, SEG_LIMIT_STOP_SETUP, framer->rise, time);
    seg_framer_mark(framer, SEG_MARK_STOP, time, true, false);
    end_frame(framer, time, SEG_END_STOP);
}

static void
condition_seen(SegFramer *framer, SegTicks time, bool level)
{
    if (level)
        stop_seen(framer, time);
    else
        start_seen(framer, time);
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

void
seg_two_wire_push(SegFramer *framer, const SegEdge *edges, size_t count)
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
            if (clock)
                clock_rose(framer, edge->time, data);
            else
                clock_fell(framer, edge->time);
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
