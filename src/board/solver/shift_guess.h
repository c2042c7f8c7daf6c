/* Guesses where a shift-register display keeps its digits, from its RAM alone. */
#pragma once

#include "decoders/chips/shift.h"
#include "src/board/solver/guess.h"

/* Sets the format's digits, and returns the bits of evidence for them, less what the search used
 * up. A result below `of_use` need not be the best one. */
double seg_guess_shift_digits(SegShiftFormat *format, const SegState *states, uint32_t count,
                              double of_use);

/* Turns states into what they would be if the other level lit a segment. */
void seg_shift_flip_states(const SegShiftFormat *format, SegState *states, uint32_t count);
