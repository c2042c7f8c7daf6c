/* A line's pulses, and lines made of some of them. Those own their times. */
#pragma once

#include "src/search/line.h"

/* A copy without the pulses that are shorter than `shortest`. */
SegLine seg_line_filtered(const SegLine *line, SegTicks shortest);
/* Only the edges that go to `level`. The result's `first_level` means nothing. */
SegLine seg_line_edges_to(const SegLine *line, bool level);
/* Only for a line that owns its times. */
void seg_line_clear(SegLine *line);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SegLine, seg_line_clear)

/* The median length of the pulses at this level; 0 if there are none. */
SegTicks seg_line_usual_pulse(const SegLine *line, bool level);
/* Whether two thirds of the pulses at one level or the other are much alike, as a clock's are. */
bool seg_line_is_regular(const SegLine *line);
