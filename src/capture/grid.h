/* Estimates a sample period from timestamps: the coarsest grid that they all fit. */
#pragma once

#include "decoders/edges.h"

#define SEG_GRID_LENGTHS_MAX 512

/* Distinct, and shortest first. */
typedef struct {
    uint64_t ticks[SEG_GRID_LENGTHS_MAX];
    uint32_t count;
} SegGridLengths;

/* The periods, in ticks, that every interval so far fits to within `slack`. */
typedef struct {
    double low;
    double high;
    double slack;
} SegGridFit;

typedef struct {
    double tick_ns;
    double period; /* in ticks; it only ever shrinks */
    bool settled;  /* before that, `period` is only an upper bound */
    bool started;
    SegTicks last;
    uint64_t intervals;
    uint64_t divisor; /* of all intervals */
    bool rounded;     /* the grid is `fit`, and not `divisor` */
    SegGridFit fit;
    SegGridLengths witnesses; /* the first intervals, and each that refuted a grid */
    /* Those, and spans from the first edge: intervals that fit one by one can still drift. */
    SegGridLengths evidence;
    uint64_t span;
} SegGrid;

void seg_grid_init(SegGrid *grid, double tick_ns);
/* The result does not depend on how the edges are split. Edges it has seen before are skipped. */
void seg_grid_feed(SegGrid *grid, const SegEdge *edges, size_t count);
/* Settles for the edges there were, however few. */
void seg_grid_finish(SegGrid *grid);
double seg_grid_period_ns(const SegGrid *grid);
