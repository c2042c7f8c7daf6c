/* Points and spans of a stored capture. */
#pragma once

#include "decoders/edges.h"

#define SEG_STORE_BLOCK 512

/* A point in the record: how many edges and gaps lie before it. */
typedef struct {
    uint64_t edges;
    uint64_t gaps;
} SegPlace;

typedef struct {
    bool empty;
    SegTicks start;
    SegTicks end;
    double period_ns;
} SegExtent;

/* What each channel, one to a bit, did during a span of time. */
typedef struct {
    uint64_t changed;
    uint64_t changed_again;
    uint64_t blurred; /* it was changing about here, but those edges were thinned out */
    uint64_t levels;  /* at the end */
    bool recorded;    /* false outside the capture and inside a hole */
} SegColumn;
