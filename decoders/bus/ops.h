/* What a kind of bus implements: edges to frames, and frames to edges. */
#pragma once

#include "decoders/bus/framer.h"
#include "decoders/bus/steps.h"

struct SegBusOps {
    void (*push)(SegFramer *framer, const SegEdge *edges, size_t count);
    /* Appends the pin changes, if any, of a symbol other than BIT and LISTEN. */
    void (*encode)(const SegPace *pace, SegSymbol symbol, bool level, GArray *steps);

    /* The rest may be NULL. */
    /* The record starts or resumes, with `framer->levels`. */
    void (*begin)(SegFramer *framer, SegTicks time);
    /* Nothing has happened up to `until`. */
    void (*idle)(SegFramer *framer, SegTicks until);
    /* The record ends or breaks. A frame that is still open afterwards is delivered as cut. */
    void (*cut)(SegFramer *framer);
    /* Takes the clocks that were only framing off the spare bits of a frame that ends. */
    void (*trim)(const SegFramer *framer, SegFrame *frame);
};

/* For `trim`: drops a lone spare bit whose clock is still high, and says whether there was one. */
bool seg_framer_trim_lone_clock(const SegFramer *framer, SegFrame *frame);
