/* How much RAM looks like digits, in bits of evidence against its being random. */
#pragma once

#include "src/board/wiring.h"

#define SEG_DOT_WORTH (-1.0)

typedef struct {
    double worth;
    uint16_t numeral; /* its bit, or 0 */
} SegShapeWorth;

/* `character` is what the bars read as on a digit with the `wired` segments, or 0. */
SegShapeWorth seg_shape_worth(gunichar character, uint16_t wired, uint16_t bars);
/* The same for all 128 shapes of a seven-segment digit. */
void seg_seven_segment_worths(SegShapeWorth *shapes);

typedef struct {
    double evidence;
    uint32_t numerals; /* different ones */
    uint32_t shapes;   /* different lit shapes, counted for each digit */
    uint32_t junk;     /* those of them that are no character */
    uint32_t oddities; /* letters, second shapes of a numeral, and dots beyond the first */
    double order;      /* above 0 if the digits behave as a number's do from left to right */
} SegLegibility;

SegLegibility seg_board_legibility(const SegBoard *board, const SegState *states, uint32_t count);
