/* A bus read backwards: frames in, timed pin changes out. */
#pragma once

#include "decoders/bus/steps.h"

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

/* Both append to a GArray of SegPinStep. */
void seg_encode_symbol(const SegPace *pace, SegSymbol symbol, bool level, GArray *steps);
void seg_encode_transfer(const SegPace *pace, const SegTransfer *transfer, GArray *steps);

/* A line's level between frames. */
bool seg_idle_level(const SegChip *chip, SegRole line);

/* What each byte of a key read is while no key is down. */
uint8_t seg_idle_reply(const SegChip *chip);
