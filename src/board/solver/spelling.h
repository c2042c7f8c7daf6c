/* `map` for character cells: which way they run, and what the driver's own glyphs stand for. */
#pragma once

#include "src/board/solver/solver.h"

/* The solution's assignments are only the dots and colons, which are icons there. */
SegSolution *seg_solve_spelling(const SegChip *chip, const SegClue *clues, uint32_t count);
