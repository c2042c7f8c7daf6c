#include <string.h>

#include "decoders/bus/ops.h"

#define GLITCH_NS 1000.0

void
seg_framer_init(SegFramer *framer, const SegDecoderConfig *config)
{
    const SegPins *pins = &config->pins;
    const uint64_t dout = seg_pin_mask(pins, SEG_ROLE_DOUT);
    const double glitch_ticks = GLITCH_NS / seg_tick_ns(&config->timebase);

    memset(framer, 0, sizeof *framer);
    framer->chip = config->chip;
    framer->bus = config->chip->bus;
    framer->host_acks_reads = config->chip->address != 0 || config->chip->ram_cells == 0;
    framer->clk = seg_pin_mask(pins, SEG_ROLE_CLK);
    framer->dio = seg_pin_mask(pins, SEG_ROLE_DIO);
    framer->stb = seg_pin_mask(pins, SEG_ROLE_STB);
    framer->read_clk = seg_pin_mask(pins, SEG_ROLE_RD);
    framer->read_line = dout != 0 ? dout : framer->dio;
    /* However slow the sampling, a pulse of one sample can be a glitch. */
    framer->shape.glitch_below =
        config->timebase.kind == SEG_TIMES_UNKNOWN ? 2 : (SegTicks)CLAMP(glitch_ticks, 1, 1e15) + 1;
    seg_timing_init(&framer->timing, config);
}

void
seg_framer_clear(SegFramer *framer)
{
    seg_timing_clear(&framer->timing);
    g_free(framer->bytes);
    framer->bytes = NULL;
}

void
seg_framer_copy(SegFramer *copy, const SegFramer *framer)
{
    *copy = *framer;
    copy->capacity = framer->open ? framer->frame.count : 0;
    copy->bytes = g_memdup2(framer->bytes, copy->capacity * sizeof(SegByte));
    copy->timing.histograms = NULL;
}

void
seg_framer_set_hooks(SegFramer *framer, const SegFramerHooks *hooks)
{
    framer->hooks = *hooks;
    framer->timing.violated = hooks->event;
    framer->timing.user = hooks->user;
}

void
seg_framer_push(SegFramer *framer, const SegEdge *edges, size_t count)
{
    const SegBusOps *ops = framer->bus.kind->ops;

    if (count == 0)
        return;
    if (!framer->started) {
        framer->started = true;
        framer->levels = edges->levels;
        if (ops->begin != NULL)
            ops->begin(framer, edges->time);
    }
    ops->push(framer, edges, count);
}

void
seg_framer_idle(SegFramer *framer, SegTicks until)
{
    if (framer->bus.kind->ops->idle != NULL)
        framer->bus.kind->ops->idle(framer, until);
}

static SegTicks
last_activity(const SegFramer *framer)
{
    const SegTicks rise = framer->rise_in_frame ? framer->rise : framer->frame.start;

    return framer->fall_in_frame ? MAX(rise, framer->fall) : rise;
}

bool
seg_framer_trim_lone_clock(const SegFramer *framer, SegFrame *frame)
{
    if (frame->spare_bits != 1 || (framer->levels & framer->clk) == 0 || framer->bus.counts_bits)
        return false;
    frame->spare_bits = 0;
    frame->spare_value = 0;
    return true;
}

static SegFrame
frame_so_far(const SegFramer *framer, SegTicks end, SegFrameEnd ending)
{
    SegFrame frame = framer->frame;

    frame.bytes = framer->bytes;
    frame.spare_bits = (uint8_t)(framer->bit % 8);
    frame.spare_value = (uint8_t)(framer->shift & ((1U << frame.spare_bits) - 1));
    frame.end = end;
    frame.ending = ending;
    frame.clock_high = MIN(framer->shape.high[0], framer->shape.high[1]);
    frame.clock_low = MIN(framer->shape.low[0], framer->shape.low[1]);
    if (framer->bus.kind->ops->trim != NULL)
        framer->bus.kind->ops->trim(framer, &frame);
    return frame;
}

SegFrame
seg_framer_peek(const SegFramer *framer)
{
    return frame_so_far(framer, last_activity(framer), SEG_END_CUT);
}

void
seg_framer_cut(SegFramer *framer)
{
    if (framer->bus.kind->ops->cut != NULL)
        framer->bus.kind->ops->cut(framer);
    if (framer->open)
        seg_framer_close(framer, last_activity(framer), SEG_END_CUT);
    framer->started = false;
    framer->rise_seen = false;
    framer->setup_due = false;
    framer->hold_due = false;
    framer->after_own = false;
    framer->release_hold_due = false;
}

void
seg_framer_open(SegFramer *framer, SegTicks time)
{
    framer->open = true;
    framer->frame = (SegFrame){.start = time};
    framer->claim = (SegClaim){0};
    framer->continued = false;
    framer->bit = 0;
    framer->rise_in_frame = false;
    framer->fall_in_frame = false;
    framer->hold_due = false;
    framer->in_ninth = false;
    seg_timing_set_mode(&framer->timing, SEG_TIMING_HOLD_BACK);
}

void
seg_framer_close(SegFramer *framer, SegTicks time, SegFrameEnd ending)
{
    const SegFrame frame = frame_so_far(framer, time, ending);

    if (framer->claim.own && frame.count > 0) {
        const uint32_t clocks = framer->bus.ninth == SEG_NINTH_NONE ? 8 : 9;
        seg_timing_record_mean(&framer->timing, frame.bytes[0].start,
                               frame.bytes[frame.count - 1].end, (frame.count - 1) * clocks + 7);
    }
    framer->open = false;
    framer->hold_due = framer->hold_due && framer->claim.own;
    framer->after_own = framer->claim.own && ending == SEG_END_STOP;
    framer->release_hold_due = framer->after_own;
    framer->release = time;
    seg_timing_set_mode(&framer->timing, SEG_TIMING_IGNORE);
    framer->hooks.frame(framer->hooks.user, &frame);
}

static void
make_room(SegFramer *framer)
{
    if (framer->capacity < SEG_FRAME_BYTES_MAX) {
        framer->capacity = CLAMP(framer->capacity * 2, 64, SEG_FRAME_BYTES_MAX);
        framer->bytes = g_renew(SegByte, framer->bytes, framer->capacity);
        return;
    }

    const SegFrame piece =
        frame_so_far(framer, framer->bytes[framer->frame.count - 1].end, SEG_END_SPLIT);
    framer->hooks.frame(framer->hooks.user, &piece);
    framer->frame = (SegFrame){
        .start = framer->byte_start,
        .headless = true,
        .unselected = piece.unselected,
    };
    framer->continued = true;
}

void
seg_framer_end_byte(SegFramer *framer, SegTicks time)
{
    const uint8_t wire = (uint8_t)framer->shift;
    const uint8_t value = framer->bus.lsb_first ? seg_reverse_bits(wire) : wire;

    if (G_UNLIKELY(framer->frame.count == framer->capacity))
        make_room(framer);
    framer->bytes[framer->frame.count++] = (SegByte){
        .start = framer->byte_start,
        .end = time,
        .value = value,
        .ack = SEG_ACK_NONE,
        .from_chip = framer->claim.reads,
    };
    if (framer->bus.ninth == SEG_NINTH_NONE)
        framer->bit = 0;
    if (framer->frame.count == 1 && !framer->continued) {
        const bool unsure =
            framer->frame.headless || (framer->frame.unselected && !framer->latches_by_pulse);
        if (!unsure)
            framer->claim = framer->hooks.claim(framer->hooks.user, value);
        seg_timing_set_mode(&framer->timing,
                            framer->claim.own ? SEG_TIMING_JUDGE : SEG_TIMING_IGNORE);
    }
}

void
seg_framer_flag(SegFramer *framer, SegRule rule, SegTicks start, SegTicks end)
{
    const SegEvent event = {
        .rule = rule,
        .severity = seg_rule_info(rule)->severity,
        .start = start,
        .end = end,
        .measured_ns = (double)seg_span(start, end) * seg_tick_ns(&framer->timing.timebase),
    };

    framer->hooks.event(framer->hooks.user, &event);
}

void
seg_framer_note_glitch(SegFramer *framer, SegTicks start, SegTicks end)
{
    if (framer->frame.glitches++ == 0) {
        framer->frame.glitch_time = start;
        framer->frame.glitch_width = seg_span(start, end);
    }
}
