/* Removes the pulses that are shorter than a given time, on each channel. */
#pragma once

#include "decoders/edges.h"

typedef struct {
    SegTicks shortest; /* pulse that stays */
    bool started;
    uint64_t levels;  /* as last handed out */
    uint64_t pending; /* channels whose latest change may still turn out a glitch */
    SegTicks since[SEG_CHANNEL_MAX];
    uint64_t removed[SEG_CHANNEL_MAX];
    SegTicks first_removed; /* set once any of `removed` is */
    uint64_t total;
} SegDeglitch;

/*
 * Appends the batch's lasting edges to `out`, a GArray of SegEdge, and returns the time up to which
 * that is complete.
 */
SegTicks seg_deglitch_push(SegDeglitch *filter, const SegBatch *batch, GArray *out);
/* Before a hole and at the end: appends the changes that were held back. */
void seg_deglitch_flush(SegDeglitch *filter, GArray *out);
