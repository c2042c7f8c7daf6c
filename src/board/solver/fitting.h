/* Tries a kind of wiring under every geometry, font style and alignment of the readings. */
#pragma once

#include "src/board/solver/puzzle.h"

typedef struct {
    SegLayout layout;
    uint32_t style;
    SegFit fit;     /* the first wiring that fits, with the options of all that do */
    SegFit scratch; /* working space */
} SegFitting;

/* SEG_LAYOUT_SHARED takes in the transposed wirings. The clues are left as they fitted. */
bool seg_fit_layout(SegPuzzle *puzzle, SegLayout layout, SegFitting *fitting);
/* The same, with the clues aligned as they are. */
bool seg_fit_aligned(SegPuzzle *puzzle, SegLayout layout, SegFitting *fitting);
/* Only whether it fits. */
bool seg_layout_fits(SegPuzzle *puzzle, SegLayout layout, SegFitting *fitting);

/* Adds the other fit's options to this one's. */
void seg_fit_merge(SegFit *fit, const SegFit *other, uint32_t digits);
