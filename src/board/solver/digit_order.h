/* Puts a shift-register display's digits in order. */
#pragma once

#include "decoders/chips/shift.h"

/* Reorders digits so that the states read as a number that counts, or that moves most at its right.
 */
void seg_order_digits(SegShiftDigits *digits, const SegState *states, uint32_t count);
