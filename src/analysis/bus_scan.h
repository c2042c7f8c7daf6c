/* Finds the channels that move together like a bus, whatever is said on it. */
#pragma once

#include "decoders/chip.h"

/* A stretch of edges, indexed by channel so that a few channels can be picked out cheaply. */
typedef struct {
    const SegEdge *edges;
    size_t count;
    uint32_t channel_count;
    uint32_t active;                    /* how many of them move */
    uint32_t *changes[SEG_CHANNEL_MAX]; /* indexes into `edges`; each list ends with UINT32_MAX */
    uint32_t change_count[SEG_CHANNEL_MAX];
} SegTraffic;

SegTraffic *seg_traffic_new(const SegEdge *edges, size_t count, uint32_t channel_count);
void seg_traffic_free(SegTraffic *traffic);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegTraffic, seg_traffic_free)

/* A GArray of SegEdge: the starting levels, then the changes on these pins. */
GArray *seg_traffic_pick(const SegTraffic *traffic, const SegPins *pins);

typedef enum { SEG_SHAPE_NINE_CLOCKS, SEG_SHAPE_EIGHT_CLOCKS, SEG_SHAPE_STROBED } SegShape;

SegShape seg_bus_shape(const SegBus *bus);

typedef struct {
    SegShape shape;
    SegPins pins;
    double regularity; /* the share of clocks that fall into frames of whole bytes */
} SegBusGuess;

/* Whether a select line of either polarity cuts most of some clock into whole bytes. */
bool seg_bus_has_select(const SegTraffic *traffic);

/* A GArray of SegBusGuess that agree with the pins already `known`. */
GArray *seg_bus_scan(const SegTraffic *traffic, const SegPins *known);
