/* One channel's edges, as a list of times. */
#pragma once

#include "decoders/frame.h"

/* Times count from the window's start and stop here, so small multiples cannot overflow. */
#define SEG_LINE_TIME_MAX (INT64_C(1) << 56)

typedef struct {
    const SegTicks *times;
    uint32_t count;
    bool first_level; /* before the first edge */
} SegLine;

static inline bool
seg_line_level_after(const SegLine *line, uint32_t edge)
{
    return line->first_level == (edge & 1);
}

/* The level once `edges` edges have passed. */
static inline bool
seg_line_level(const SegLine *line, uint32_t edges)
{
    return line->first_level != (edges & 1);
}

/* How many edges come at or before `time`. */
uint32_t seg_line_count_until(const SegLine *line, SegTicks time);
/* The edges after `time`. */
SegLine seg_line_after(const SegLine *line, SegTicks time);

/* Changes that take three or more edges, each within `width` of the one before. */
typedef struct {
    uint32_t count;
    uint32_t spikes; /* such clusters that end on the level they began with */
    SegTicks first;
    SegTicks widest; /* pulse in any of them */
} SegBounces;

/* With a `gate`, only those that come while it is high count. */
SegBounces seg_line_bounces(const SegLine *line, SegTicks width, const SegLine *gate);
/* The line as SegMends.bounce leaves it, kept in `room`, which holds `line->count` times. */
SegLine seg_line_debounce(const SegLine *line, SegTicks width, SegTicks *room);

/* The first `most` edges of some lines, as a GArray of SegEdge: line n is bit n. */
GArray *seg_lines_merge(const SegLine *lines, uint32_t count, SegTicks start, uint32_t most);

/* Reorders the values. */
SegTicks seg_ticks_median(SegTicks *values, uint32_t count);
