/* What one line shows of itself, with no clock to read it by. */
#pragma once

#include "src/search/beat.h"

/* Whether its edges come in bursts at a steady pace, as a display's refresh does. */
bool seg_line_has_rhythm(const SegLine *line);
/* Whether it is made of start bits, seven to nine more bits and stop bits. */
bool seg_line_is_uart(const SegLine *line);
/* Whether it could be the data of a two-wire display whose clock is not to be seen. */
bool seg_line_is_like_data(const SegLine *line, const SegScale *scale);

/* The width that a tenth of its latest pulses are shorter than. */
SegTicks seg_line_short_width(const SegLine *line);
/* The median width of its latest pulses of this level. */
SegTicks seg_line_usual_width(const SegLine *line, bool level);

/* Whether its pulses are alike and quick, unlike those of a one-wire code. */
bool seg_clock_is_even(const SegLine *clock, const SegBeat *beat, const SegScale *scale);
/*
 * The share of a clock's pulses that come in frames of whole bytes, with `per_byte` clocks each
 * and perhaps one more for the STOP. A frame ends where the clock stays high for longer than usual.
 */
double seg_clock_byte_share(const SegLine *clock, const SegBeat *beat, uint32_t per_byte);

/* Adds each frame's first byte on a two-wire bus to a set, and returns whether any was new. */
bool seg_two_wire_first_bytes(const SegLine *clock, const SegLine *data, uint64_t set[4]);

/* The share of a line's edges that come while `gate` has this level, or as it changes. */
double seg_line_share_within(const SegLine *line, const SegLine *gate, bool level);
/* The share of the time between its first and last edges that it has this level. */
double seg_line_time_share(const SegLine *line, bool level);
