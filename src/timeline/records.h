/* What the index knows of one frame, and of one occurrence of a rule. */
#pragma once

#include "decoders/chip.h"

typedef struct {
    SegEvent event;
    SegTicks at; /* where to look: its start, but inside the frame that it belongs to */
} SegOccurrence;

typedef struct {
    uint64_t number;
    SegFrame frame;
    const SegState *before;
    const SegState *after;
    SegEffect effect;
    bool has_fault;
    SegEvent fault; /* its gravest error or warning */
    GArray *events; /* of SegOccurrence: its own and those until the next frame; or NULL */
} SegIndexedFrame;

typedef enum {
    SEG_FRAME_ANY = 1 << 0,
    SEG_FRAME_NOVEL = 1 << 1,  /* not an identical refresh */
    SEG_FRAME_CHANGE = 1 << 2, /* settles a new reading, or shows a key going down or up */
    SEG_FRAME_SIFTED = 1 << 3, /* has passed the filter */
} SegFrameTrait;
