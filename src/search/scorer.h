/* What running a trial's frames gathers: score.c fills it in, and bits.c puts a price on it. */
#pragma once

#include "src/search/trial.h"

#define SEG_FITS_BELOW 0.45 /* a frame with more misfit is no evidence for the chip */
#define SEG_COMMANDS_MAX 64

typedef struct {
    uint32_t key;
    uint32_t count;
    double misfit; /* the least of any such frame */
} SegCommandSeen;

typedef struct {
    const SegTrial *trial;
    SegFit *fit;
    SegState state;
    uint32_t seen; /* frames, other devices' included */
    double frame_misfit;
    uint32_t extra_bytes;
    double misfit;
    uint32_t junk; /* frames that are neither the chip's nor a working device's */
    uint32_t lone_unanswered;
    uint64_t neighbours[2]; /* first bytes of other devices' frames */
    uint64_t orders[4];     /* first bytes of frames that only change settings */
    uint32_t command_count;
    SegCommandSeen commands[SEG_COMMANDS_MAX];
    uint64_t patterns[2]; /* written to RAM, without the dot */
    int last_start;
    uint32_t reach;   /* the end of the cells that are written */
    uint32_t longest; /* write from the first cell */
    bool spills;      /* digits go to the wrong command */
    bool misplaced;   /* data goes to cells that hold no digit */
    bool fills;
    bool writes_zero;
} SegScorer;
