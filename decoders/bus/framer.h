/* Turns edges into frames and measures their timing. Each kind of bus has its own loop. */
#pragma once

#include "decoders/bus/timing.h"

#define SEG_BUS_STATE_MAX 256

/* What a frame's first byte says about the rest. */
typedef struct {
    bool own;   /* meant for this chip, so its timing counts */
    bool reads; /* the following bytes come from the device */
} SegClaim;

typedef struct {
    SegClaim (*claim)(void *user, uint8_t first_byte);
    void (*frame)(void *user, const SegFrame *frame);
    void (*event)(void *user, const SegEvent *event);
    void (*mark)(void *user, const SegMark *mark); /* may be NULL */
    void *user;
} SegFramerHooks;

/* The shape of the clock inside frames, from which slow edges and glitches are inferred. */
typedef struct {
    SegTicks glitch_below; /* no longer phase is taken for a glitch */
    SegTicks high[2];      /* the last two phases of each level */
    SegTicks low[2];
} SegClockShape;

typedef struct {
    const SegChip *chip;
    SegBus bus; /* the chip's */
    bool host_acks_reads;
    uint64_t clk, dio, stb, read_line, read_clk; /* channel masks */
    SegFramerHooks hooks;

    bool started; /* `levels` is valid */
    uint64_t levels;
    uint64_t clk_edges, dio_edges, stb_edges;

    /* The latest edges. Each is used only while its flag is set. */
    SegTicks rise, fall, data_change, release;
    bool rise_seen;     /* ever */
    bool rise_in_frame; /* and no START since */
    bool fall_in_frame;
    bool setup_due; /* the data line has moved since the last rising edge */
    bool hold_due;  /* the controller drove the last bit and has not moved the line since */
    bool after_own; /* `release` ended a frame for this chip */
    bool release_hold_due;
    SegClockShape shape;

    bool open;
    SegClaim claim;
    SegFrame frame;
    SegByte *bytes;
    uint32_t capacity;
    bool continued; /* the frame carries on from one that was split */
    uint32_t bit;   /* bits of the current byte so far; 8 while its ninth clock is due */
    uint32_t shift;
    SegTicks byte_start;

    bool in_ninth;         /* from a ninth rising edge to the next rising edge */
    bool latches_by_pulse; /* this driver shifts with the strobe high, then pulses it */

    /* What only this kind of bus needs, in a layout of its own. It starts as zeros. */
    _Alignas(8) unsigned char own[SEG_BUS_STATE_MAX];

    SegTiming timing;
} SegFramer;

void seg_framer_init(SegFramer *framer, const SegDecoderConfig *config);
void seg_framer_clear(SegFramer *framer);
void seg_framer_copy(SegFramer *copy, const SegFramer *framer);
void seg_framer_set_hooks(SegFramer *framer, const SegFramerHooks *hooks);

void seg_framer_push(SegFramer *framer, const SegEdge *edges, size_t count);
/* Nothing has happened up to `until`. */
void seg_framer_idle(SegFramer *framer, SegTicks until);
/* The record ends or breaks: an open frame is delivered, and the next edge only gives levels. */
void seg_framer_cut(SegFramer *framer);
/* The open frame as it would be if the record ended now. */
SegFrame seg_framer_peek(const SegFramer *framer);

/* ---- For the loops ---- */

/* Declares own() and own_const(), which give a framer's `own` bytes as the bus's `Type`. */
#define SEG_BUS_STATE(Type)                                                                        \
    typedef Type SegBusOwn;                                                                        \
    G_STATIC_ASSERT(sizeof(Type) <= SEG_BUS_STATE_MAX);                                            \
    G_GNUC_UNUSED static inline SegBusOwn *own(SegFramer *framer)                                  \
    {                                                                                              \
        return (void *)framer->own;                                                                \
    }                                                                                              \
    G_GNUC_UNUSED static inline const SegBusOwn *own_const(const SegFramer *framer)                \
    {                                                                                              \
        return (const void *)framer->own;                                                          \
    }

void seg_framer_open(SegFramer *framer, SegTicks time);
void seg_framer_close(SegFramer *framer, SegTicks time, SegFrameEnd ending);
void seg_framer_end_byte(SegFramer *framer, SegTicks time);
void seg_framer_flag(SegFramer *framer, SegRule rule, SegTicks start, SegTicks end);
void seg_framer_note_glitch(SegFramer *framer, SegTicks start, SegTicks end);

static inline void
seg_framer_mark(const SegFramer *framer, SegMarkKind kind, SegTicks time, bool level, bool chip)
{
    if (G_UNLIKELY(framer->hooks.mark != NULL)) {
        const bool clocked = kind == SEG_MARK_BIT || kind == SEG_MARK_ACK;
        const SegTicks begun = framer->fall_in_frame ? framer->fall : framer->frame.start;
        const SegMark mark = {kind, time, clocked ? begun : time, level, chip};
        framer->hooks.mark(framer->hooks.user, &mark);
    }
}

static inline void
seg_framer_take_bit(SegFramer *framer, SegTicks time, bool level)
{
    seg_framer_mark(framer, SEG_MARK_BIT, time, level, framer->claim.reads);
    if (framer->bit == 0)
        framer->byte_start = time;
    framer->shift = framer->shift << 1 | level;
    if (++framer->bit == 8)
        seg_framer_end_byte(framer, time);
}

/* A phase of the clock inside a frame. `recent` holds the last two of the same level. */
static inline void
seg_framer_phase(SegFramer *framer, SegLimitKind kind, SegTicks recent[2], SegTicks start,
                 SegTicks end)
{
    const SegTicks length = seg_span(start, end);

    seg_timing_measure(&framer->timing, kind, start, end);
    if (G_UNLIKELY(length * 8 <= recent[0]) && length * 8 <= recent[1] &&
        length < framer->shape.glitch_below)
        seg_framer_note_glitch(framer, start, end);
    recent[1] = recent[0];
    recent[0] = length;
}

/* What a rising edge inside a frame measures on either bus. */
static inline void
seg_framer_time_rise(SegFramer *framer, SegTicks time, bool host_drives)
{
    if (framer->fall_in_frame)
        seg_framer_phase(framer, SEG_LIMIT_CLK_LOW, framer->shape.low, framer->fall, time);
    if (framer->rise_in_frame) {
        seg_timing_measure(&framer->timing, SEG_LIMIT_CLK_PERIOD, framer->rise, time);
        if (framer->claim.reads && framer->bit > 0)
            seg_timing_measure(&framer->timing, SEG_LIMIT_READ_PERIOD, framer->rise, time);
    }
    if (framer->setup_due && host_drives)
        seg_timing_measure(&framer->timing, SEG_LIMIT_SETUP, framer->data_change, time);
    framer->setup_due = false;
    framer->hold_due = host_drives;
    framer->rise_in_frame = true;
}

/* What a move of the data line measures on a bus with a strobe. */
static inline void
seg_framer_time_move(SegFramer *framer, SegTicks time)
{
    if (framer->hold_due && framer->open)
        seg_timing_measure(&framer->timing, SEG_LIMIT_HOLD, framer->rise, time);
    else if (framer->hold_due)
        seg_timing_record(&framer->timing, SEG_LIMIT_HOLD, framer->rise, time);
    framer->hold_due = false;
    framer->setup_due = true;
    framer->data_change = time;
}
