/* One channel's edges, as a list of times. */
#pragma once

#include "decoders/edges.h"

typedef struct {
    SegTicks *times;
    size_t count;
    bool first_level; /* before any of them */
} SegTrace;

/* Fills in a trace for each of the `channels`, and leaves the others empty. */
void seg_traces_read(const SegEdge *edges, size_t count, uint64_t channels,
                     SegTrace traces[SEG_CHANNEL_MAX]);
/* A copy without the pulses that are shorter than `shortest`. */
SegTrace seg_trace_filtered(const SegTrace *trace, SegTicks shortest);
/* Only the edges that go to `level`. The result's `first_level` means nothing. */
SegTrace seg_trace_edges_to(const SegTrace *trace, bool level);
void seg_trace_clear(SegTrace *trace);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SegTrace, seg_trace_clear)

/* How many edges there are up to and including `time`. */
size_t seg_trace_rank(const SegTrace *trace, SegTicks time);
/* The median length of the pulses at this level; 0 if there are none. */
SegTicks seg_trace_usual_pulse(const SegTrace *trace, bool level);
/* Whether two thirds of the pulses at one level or the other are much alike, as a clock's are. */
bool seg_trace_is_regular(const SegTrace *trace);

static inline bool
seg_trace_level_after(const SegTrace *trace, size_t edges)
{
    return trace->first_level != (edges % 2 != 0);
}
