/* Sanyo's CCB: an address is clocked in while CE is low, and the data while it is high. */
#include <string.h>

#include "decoders/bus/ops.h"

#define ADDRESS_BITS 8
#define NEVER INT64_MIN

/* One clock while CE is low. The clock may not have fallen, or the data moved, before its rise. */
typedef struct {
    SegTicks fall, move, rise;
} Slot;

/*
 * Only CE's rise shows which clocks were an address and which were another device's, so the last
 * eight are kept until then. The frame is open meanwhile, and begins with the oldest rise.
 */
typedef struct {
    Slot slots[ADDRESS_BITS + 1]; /* the last one in use has not risen yet */
    uint8_t count;
    uint8_t levels; /* the latest in bit 0 */
    bool selected;
    bool first_clock_due;
    bool after_release; /* CE has been seen to fall, so no address bit can have been missed */
    SegTicks select;
} Ccb;

SEG_BUS_STATE(Ccb)

static void
await_address(SegFramer *framer)
{
    Ccb *ccb = own(framer);

    ccb->selected = false;
    ccb->count = 0;
    ccb->slots[0] = (Slot){NEVER, NEVER, NEVER};
}

static void
keep_clock(SegFramer *framer, SegTicks time, bool level)
{
    Ccb *ccb = own(framer);

    ccb->slots[ccb->count].rise = time;
    ccb->levels = (uint8_t)(ccb->levels << 1 | level);
    if (ccb->count == ADDRESS_BITS)
        memmove(ccb->slots, ccb->slots + 1, ADDRESS_BITS * sizeof(Slot));
    else
        ccb->count++;
    ccb->slots[ccb->count] = (Slot){NEVER, NEVER, NEVER};
    if (!framer->open)
        seg_framer_open(framer, time);
    framer->frame.start = ccb->slots[0].rise;
}

static inline void
clock_fell(SegFramer *framer, SegTicks time)
{
    if (framer->rise_in_frame)
        seg_framer_phase(framer, SEG_LIMIT_CLK_HIGH, framer->shape.high, framer->rise, time);
    framer->fall = time;
    framer->fall_in_frame = true;
}

static inline void
clock_rose(SegFramer *framer, SegTicks time, bool level)
{
    seg_framer_time_rise(framer, time, !framer->claim.reads);
    seg_framer_take_bit(framer, time, level);
    framer->rise = time;
}

static void
take_address(SegFramer *framer)
{
    Ccb *ccb = own(framer);

    ccb->slots[0].fall = NEVER; /* it may be the bus going idle, long before */
    seg_framer_open(framer, ccb->slots[0].rise);
    seg_framer_mark(framer, SEG_MARK_START, framer->frame.start, false, false);
    framer->setup_due = false;
    for (uint32_t i = 0; i <= ADDRESS_BITS; i++) {
        const Slot *slot = &ccb->slots[i];
        if (slot->fall != NEVER)
            clock_fell(framer, slot->fall);
        if (slot->move != NEVER)
            seg_framer_time_move(framer, slot->move);
        if (i < ADDRESS_BITS)
            clock_rose(framer, slot->rise, (ccb->levels >> (ADDRESS_BITS - 1 - i)) & 1);
    }
}

static void
select_chip(SegFramer *framer, SegTicks time)
{
    Ccb *ccb = own(framer);

    if (ccb->count == ADDRESS_BITS) {
        take_address(framer);
        seg_timing_measure(&framer->timing, SEG_LIMIT_CLK_TO_STB, framer->rise, time);
    } else {
        seg_framer_open(framer, time);
        seg_framer_mark(framer, SEG_MARK_START, time, false, false);
        framer->frame.headless = true;
    }
    ccb->selected = ccb->first_clock_due = true;
    ccb->select = time;
}

static void
release_chip(SegFramer *framer, SegTicks time)
{
    Ccb *ccb = own(framer);

    if (!ccb->first_clock_due)
        seg_timing_measure(&framer->timing, SEG_LIMIT_CLK_TO_STB, framer->rise, time);
    if (framer->frame.headless && !framer->continued && framer->frame.count > 0 &&
        ccb->after_release)
        seg_framer_flag(framer, SEG_RULE_FRAME_LENGTH, framer->frame.start, time);
    seg_framer_mark(framer, SEG_MARK_STOP, time, false, false);
    seg_framer_close(framer, time, SEG_END_STOP);
    ccb->after_release = true;
    await_address(framer);
}

static inline void
take_selected(SegFramer *framer, const SegEdge *edge, uint64_t changed)
{
    if (changed & framer->dio)
        seg_framer_time_move(framer, edge->time);
    if ((changed & framer->clk) == 0)
        return;
    if ((edge->levels & framer->clk) == 0) {
        clock_fell(framer, edge->time);
        return;
    }
    if (G_UNLIKELY(own(framer)->first_clock_due)) {
        own(framer)->first_clock_due = false;
        seg_timing_measure(&framer->timing, SEG_LIMIT_STB_TO_CLK, own(framer)->select, edge->time);
    }
    /* DO is never joined to DI, so without it a read is one that nobody answers. */
    if (framer->claim.reads)
        clock_rose(framer, edge->time,
                   framer->read_line == framer->dio || (edge->levels & framer->read_line) != 0);
    else
        clock_rose(framer, edge->time, (edge->levels & framer->dio) != 0);
}

static inline void
take_unselected(SegFramer *framer, const SegEdge *edge, uint64_t changed)
{
    Slot *slot = &own(framer)->slots[own(framer)->count];

    if (changed & framer->dio)
        slot->move = edge->time;
    if (changed & edge->levels & framer->clk)
        keep_clock(framer, edge->time, (edge->levels & framer->dio) != 0);
    else if (changed & framer->clk)
        slot->fall = edge->time;
}

/*
 * A clock that rises in the sample in which CE does belongs to the address if that lacks it. One
 * that rises as CE falls belongs to the data if a byte lacks it, and is otherwise going idle.
 */
static void
take_with_ce(SegFramer *framer, const SegEdge *edge, uint64_t changed)
{
    const bool rises = (changed & edge->levels & framer->clk) != 0;

    if (own(framer)->selected) {
        take_selected(framer, edge, rises && framer->bit == 0 ? changed & ~framer->clk : changed);
        release_chip(framer, edge->time);
    } else if (own(framer)->count < ADDRESS_BITS) {
        take_unselected(framer, edge, changed);
        select_chip(framer, edge->time);
    } else {
        select_chip(framer, edge->time);
        take_selected(framer, edge, changed);
    }
}

static void
push(SegFramer *framer, const SegEdge *edges, size_t count)
{
    for (const SegEdge *edge = edges; edge < edges + count; edge++) {
        const uint64_t changed = edge->levels ^ framer->levels;

        framer->levels = edge->levels;
        framer->clk_edges += (changed & framer->clk) != 0;
        framer->dio_edges += (changed & framer->dio) != 0;
        if (G_UNLIKELY(changed & framer->stb)) {
            framer->stb_edges++;
            take_with_ce(framer, edge, changed);
        } else if (own(framer)->selected) {
            take_selected(framer, edge, changed);
        } else {
            take_unselected(framer, edge, changed);
        }
    }
}

static void
begin(SegFramer *framer, SegTicks time)
{
    await_address(framer);
    own(framer)->after_release = false;
    if (framer->levels & framer->stb)
        select_chip(framer, time);
}

/* Clocks that no rise of CE has followed are no frame. */
static void
cut(SegFramer *framer)
{
    framer->open = framer->open && own(framer)->selected;
}

static void
trim(const SegFramer *framer, SegFrame *frame)
{
    frame->extra_clock = seg_framer_trim_lone_clock(framer, frame) && frame->count > 0;
}

static void
encode(const SegPace *pace, SegSymbol symbol, bool level, GArray *steps)
{
    if (symbol != SEG_SYMBOL_START)
        seg_steps_add(steps, SEG_ROLE_CLK, !pace->chip->bus.clock_idles_low, pace->closing);
    seg_steps_add(steps, SEG_ROLE_STB, symbol == SEG_SYMBOL_SELECT,
                  symbol == SEG_SYMBOL_SELECT || symbol == SEG_SYMBOL_START ? pace->opening
                                                                            : pace->rest);
}

const SegBusKind seg_ccb_bus = {
    .id = "CCB",
    .lines = 3,
    .dout_apart = true,
    .address_bytes = 1,
    .ops = &(
        const SegBusOps){.push = push, .encode = encode, .begin = begin, .cut = cut, .trim = trim},
};
