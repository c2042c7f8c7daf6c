/* Timed pin changes, which each kind of bus makes its frames of. */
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

typedef enum { SEG_SAMPLE_NONE, SEG_SAMPLE_ACK, SEG_SAMPLE_DATA } SegSample;

/* Sets one line, which may already be at that level, and then waits. */
typedef struct {
    SegTicks hold;
    SegRole line;     /* SEG_ROLE_CLK, SEG_ROLE_DIO or SEG_ROLE_STB */
    bool level;       /* on the wire: in a released slot, what the chip is expected to send */
    bool released;    /* the controller lets go of the data line */
    SegSample sample; /* the data line is read just before this change */
} SegPinStep;

/* What frames are made of. */
typedef enum {
    SEG_SYMBOL_START,
    SEG_SYMBOL_BIT,    /* a clock with the controller's data */
    SEG_SYMBOL_LISTEN, /* a clock with the data line released */
    SEG_SYMBOL_STOP,
    SEG_SYMBOL_RESTART, /* gets ready for a START without a STOP */
    SEG_SYMBOL_SELECT,  /* between the address bytes and the data, on a bus that has them */
} SegSymbol;

/* Sets a line, and waits. */
void seg_steps_add(GArray *steps, SegRole line, bool level, SegTicks hold);
/* The clock falls, the data moves, and the clock rises and stays for `high`. */
void seg_steps_add_clock(GArray *steps, const SegPace *pace, bool level, bool released,
                         SegTicks high);
