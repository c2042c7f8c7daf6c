/* Guesses where a shift-register display keeps its digits, from its RAM alone. */
#pragma once

#include "decoders/chips/shift.h"
#include "src/board/solver/guess.h"

/* Sets the format's digits, and returns the bits of evidence for them, less what the search used
 * up. */
double seg_guess_shift_digits(SegShiftFormat *format, const SegState *states, uint32_t count);

/* Turns states into what they would be if the other level lit a segment. */
void seg_shift_flip_states(const SegShiftFormat *format, SegState *states, uint32_t count);

/* Reorders digits so that the states read as a number that counts, or that moves most at its right.
 */
void seg_order_digits(SegShiftDigits *digits, const SegState *states, uint32_t count);

/* A digit's segments in a state. */
uint8_t seg_shift_digit_pattern(const uint16_t bits[8], const SegRam *ram);
