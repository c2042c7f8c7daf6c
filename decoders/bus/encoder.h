/* A bus read backwards: frames in, timed pin changes out. */
#pragma once

#include "decoders/chip.h"

/* How long each part of a frame lasts, in ticks. */
typedef struct {
    const SegChip *chip;
    uint32_t tick_ns; /* every limit is met by a tick or more, so a record on this grid proves it */
    SegTicks hold;    /* from the clock's fall to the data change */
    SegTicks setup;   /* from there to the clock's rise */
    SegTicks high;
    SegTicks opening;      /* after START or the strobe's fall */
    SegTicks closing;      /* from the last clock edge to STOP, START or the strobe's rise */
    SegTicks rest;         /* between frames */
    SegTicks read_wait;    /* added before the chip's first bit */
    SegTicks read_stretch; /* added to every clock of a frame that reads */
} SegPace;

/*
 * With `hertz` 0, the clock runs at 100 kHz, or as much slower as leaves a quarter to spare on
 * every limit. A chosen rate is refused if the chip cannot follow it, and is never exceeded.
 */
bool seg_pace_init(SegPace *pace, const SegChip *chip, double hertz, GError **error);
double seg_pace_hertz(const SegPace *pace);
double seg_fastest_clock(const SegChip *chip); /* in Hz */

/* Addressed I²C, where the controller acknowledges what it reads. */
bool seg_bus_is_i2c(const SegChip *chip);
/* Whether the chip may pull the data line low, so that the controller must never drive it high. */
bool seg_bus_shares_data(const SegChip *chip);

typedef enum { SEG_SAMPLE_NONE, SEG_SAMPLE_ACK, SEG_SAMPLE_DATA } SegSample;

/* Sets one line, which may already be at that level, and then waits. */
typedef struct {
    SegTicks hold;
    SegRole line;     /* SEG_ROLE_CLK, SEG_ROLE_DIO or SEG_ROLE_STB */
    bool level;       /* on the wire: in a released slot, what the chip is expected to send */
    bool released;    /* the controller lets go of the data line */
    SegSample sample; /* the data line is read just before this change */
} SegPinStep;

typedef enum {
    SEG_CLOSE_STOP,    /* STOP, or the strobe's rise */
    SEG_CLOSE_RESTART, /* the next START ends it */
    SEG_CLOSE_NOT,     /* the next transfer carries on with it */
} SegClose;

/* One frame as the controller plays it. */
typedef struct {
    const uint8_t *bytes; /* as the chip reads them */
    uint32_t bits;        /* a last partial byte is sent from bit 7 down */
    const uint8_t *reply; /* what the chip is expected to send after that */
    uint32_t reply_bytes;
    SegClose close;
    bool continued;  /* it follows SEG_CLOSE_NOT */
    bool foreign;    /* meant for another device on the bus */
    bool unanswered; /* nothing is there to acknowledge it */
} SegTransfer;

/* What frames are made of. */
typedef enum {
    SEG_SYMBOL_START,
    SEG_SYMBOL_BIT,    /* a clock with the controller's data */
    SEG_SYMBOL_LISTEN, /* a clock with the data line released */
    SEG_SYMBOL_STOP,
    SEG_SYMBOL_RESTART, /* gets ready for a START without a STOP */
    SEG_SYMBOL_SELECT,  /* between the address bytes and the data, on a bus that has them */
} SegSymbol;

/* Both append to a GArray of SegPinStep. */
void seg_encode_symbol(const SegPace *pace, SegSymbol symbol, bool level, GArray *steps);
void seg_encode_transfer(const SegPace *pace, const SegTransfer *transfer, GArray *steps);

/* A line's level between frames. */
bool seg_idle_level(const SegChip *chip, SegRole line);

/* What each byte of a key read is while no key is down. */
uint8_t seg_idle_reply(const SegChip *chip);
