/* Undoes a known defect of a bus ahead of the chip, so that it reads what the driver meant. */
#pragma once

#include "decoders/chip.h"

/* All zeros changes nothing. */
typedef struct {
    uint64_t inverted; /* channels */
    SegTicks bounce;   /* edges this soon after another on the same line are the analyzer's */
    bool skips;        /* the lines only chatter up to `skip_until`, and are held still */
    SegTicks skip_until;
    SegTicks pause; /* the strobe is dead, and a clock that rests this long ends a frame */
    bool reversed;  /* the bits of each byte */
    bool regroups;  /* the frames' bounds mean nothing, so the chip's commands set them */
} SegMends;

typedef void (*SegEdgeFunc)(void *user, const SegEdge *edges, size_t count);

/* Mends edges. Plain data, so a checkpoint is a copy. */
typedef struct {
    SegMends mends;
    uint64_t line[SEG_ROLE_STB + 1]; /* channel masks */
    bool strobe_high;
    bool started;
    bool skipping;
    bool selected; /* by the strobe that stands in for a dead one */
    uint64_t raw;
    SegEdge out;                     /* the latest that was handed on */
    SegTicks calm[SEG_ROLE_STB + 1]; /* when each line will have stopped bouncing */
    SegTicks release;
} SegMender;

static inline bool
seg_mends_touch_edges(const SegMends *mends)
{
    return mends->inverted != 0 || mends->bounce > 0 || mends->skips || mends->pause > 0;
}

void seg_mender_init(SegMender *mender, const SegMends *mends, const SegChip *chip,
                     const SegPins *pins);
/* Hands the batch's edges to `take`, mended, in any number of calls. */
void seg_mender_push(SegMender *mender, const SegBatch *batch, SegEdgeFunc take, void *user);

#define SEG_REGROUP_BYTES_MAX 64

typedef void (*SegFrameFunc)(void *user, const SegFrame *frame);

/* Gathers bytes into the longest frames that the chip takes without complaint. Plain data. */
typedef struct {
    uint32_t count;
    uint32_t cells; /* that the gathered bytes write */
    SegByte bytes[SEG_REGROUP_BYTES_MAX];
} SegRegrouper;

/* `take` must apply each frame to `state` before it returns. */
void seg_regrouper_push(SegRegrouper *regrouper, const SegChip *chip, const SegState *state,
                        const SegFrame *frame, SegFrameFunc take, void *user);
void seg_regrouper_flush(SegRegrouper *regrouper, SegFrameFunc take, void *user);
