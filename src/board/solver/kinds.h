/* What the parts of the solver agree on: its limits, and the kinds of wiring. */
#pragma once

#define SEG_CLUE_MAX 120
#define SEG_SOLVER_DIGIT_MAX 64

/* From the most orderly kind of wiring to the least. The first that fits is taken. */
typedef enum {
    SEG_LAYOUT_SHARED,     /* a digit to a cell or a few, all with the same segment order */
    SEG_LAYOUT_TRANSPOSED, /* a segment to a cell, and a digit to a bit */
    SEG_LAYOUT_PER_DIGIT,  /* each digit has a segment order of its own */
    SEG_LAYOUT_FREE,
} SegLayout;
