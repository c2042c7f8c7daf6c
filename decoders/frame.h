/* What a bus delivers: bits, bytes and frames. */
#pragma once

#include "decoders/edges.h"

/* A longer frame is delivered in pieces, which keeps memory flat. */
#define SEG_FRAME_BYTES_MAX 65536

typedef enum {
    SEG_ROLE_CLK,
    SEG_ROLE_DIO,
    SEG_ROLE_STB,
    SEG_ROLE_DOUT,
    SEG_ROLE_RD, /* a clock for read data alone */
    SEG_ROLE_VDD,
    SEG_ROLE_COUNT,
} SegRole;

#define SEG_NO_CHANNEL (-1)

typedef struct {
    int8_t channel[SEG_ROLE_COUNT];
} SegPins;

static inline uint64_t
seg_pin_mask(const SegPins *pins, SegRole role)
{
    return pins->channel[role] < 0 ? 0 : UINT64_C(1) << pins->channel[role];
}

SegPins seg_pins_none(void);
uint64_t seg_pins_mask(const SegPins *pins);
const char *seg_role_name(SegRole role); /* "clk", "dio", "stb", "dout", "rd", "vdd" */

typedef enum {
    SEG_ACK_NONE, /* the bus has no ninth clock, or it did not come */
    SEG_ACK_LOW,
    SEG_ACK_HIGH,
    SEG_ACK_LATE,   /* high at the rising edge, and low soon after: the chip has won a fight */
    SEG_ACK_PULLED, /* low only after a whole high phase: the controller has stopped waiting */
} SegAck;

typedef struct {
    SegTicks start; /* first rising clock edge */
    SegTicks end;   /* eighth rising clock edge: the byte counts from here */
    uint8_t value;  /* as the chip reads it: wire order undone */
    uint8_t ack;    /* a SegAck */
    bool from_chip; /* read data */
} SegByte;

typedef enum {
    SEG_END_STOP,    /* STOP, or the strobe's release */
    SEG_END_RESTART, /* the next START */
    SEG_END_CUT,     /* the capture ends, has a hole, or the supply drops */
    SEG_END_SPLIT,   /* SEG_FRAME_BYTES_MAX was reached; the next frame carries on */
} SegFrameEnd;

typedef struct {
    SegTicks start;
    SegTicks end;
    const SegByte *bytes;
    uint32_t count;
    uint8_t spare_bits;  /* bits after the last whole byte, less a clock that prepares a STOP */
    uint8_t spare_value; /* those bits, the last one sent in bit 0 */
    SegFrameEnd ending;
    bool headless;    /* its beginning is not in the record, so the bytes may be misaligned */
    bool unselected;  /* clocked in while the strobe was high, and not latched */
    bool extra_clock; /* a strobed frame with one rising edge after its last byte */
    bool ends_in_ack; /* STOP or START came during a ninth clock */
    uint32_t glitches;
    SegTicks glitch_time; /* of the first one */
    SegTicks glitch_width;
    SegTicks clock_high; /* the phases of the clock towards the end of the frame */
    SegTicks clock_low;
    uint16_t read_bits; /* taken at a read clock of their own, and so in no byte */
    uint8_t read[32];   /* the first of them is bit 0 */
} SegFrame;

/* Bits as they went over a most-significant-first bus, for chips whose frames count bits. */
uint32_t seg_frame_bit_count(const SegFrame *frame);
bool seg_frame_bit(const SegFrame *frame, uint32_t index);

uint8_t seg_reverse_bits(uint8_t byte);

typedef enum {
    SEG_MARK_START, /* START, or the strobe's assertion */
    SEG_MARK_STOP,
    SEG_MARK_BIT,
    SEG_MARK_ACK, /* a ninth clock */
} SegMarkKind;

/*
 * One step of the framing, for waveform labels and replay. A bit is marked at its rising clock
 * edge; its slot runs from `slot_start`, the falling edge before, to the next falling edge.
 */
typedef struct {
    SegMarkKind kind;
    SegTicks time;
    SegTicks slot_start;
    bool level;
    bool from_chip; /* the chip, not the controller, drives the data line in this slot */
} SegMark;
