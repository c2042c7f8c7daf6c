/* Bounds what the channels off the bus may cost, by keeping only when they were active. */
#pragma once

#include "src/timeline/places.h"

/* Edges that came close together. */
typedef struct {
    SegTicks start;
    SegTicks end;
    bool level; /* afterwards */
    bool single;
} SegBurst;

typedef struct {
    GArray *bursts; /* of SegBurst; NULL until the channel is thinned */
    uint64_t pause; /* ticks. Edges no further apart than this are one burst */
    SegTicks since;
    uint64_t kept; /* its edges in the store */
    uint64_t dropped;
} SegThinChannel;

/* All zeros thins nothing. */
typedef struct {
    uint64_t rationed; /* a channel to a bit */
    uint64_t thinned;
    uint64_t ration;
    uint64_t spent;
    uint64_t levels; /* the true ones */
    SegThinChannel channels[SEG_CHANNEL_MAX];
} SegThinning;

void seg_thinning_clear(SegThinning *thinning);

/* Takes note of an edge, and returns the levels to store. `stored` are those stored last. */
uint64_t seg_thinning_pass(SegThinning *thinning, const SegEdge *edge, uint64_t stored);
/* The store has let go of this share of its edges, from 0 to 1. */
void seg_thinning_refund(SegThinning *thinning, double share);

/* Adds what the thinned channels did to a survey of the stored edges. */
void seg_thinning_survey(const SegThinning *thinning, const SegTicks *bounds, uint32_t count,
                         SegColumn *spans);
