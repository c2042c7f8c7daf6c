/* How much RAM looks like digits, in bits of evidence against its being random. */
#pragma once

#include "src/board/wiring.h"

typedef struct {
    double evidence;
    uint32_t numerals; /* different ones */
    uint32_t shapes;   /* different lit shapes, counted for each digit */
    uint32_t junk;     /* those of them that are no character */
    uint32_t oddities; /* letters, second shapes of a numeral, and dots beyond the first */
    double order;      /* above 0 if the digits behave as a number's do from left to right */
} SegLegibility;

SegLegibility seg_board_legibility(const SegBoard *board, const SegState *states, uint32_t count);

/* The wiring with a shared segment order that reads best, or NULL if none shows a numeral. */
SegBoard *seg_most_legible_wiring(const SegChip *chip, const SegState *states, uint32_t count,
                                  bool *transposed);
