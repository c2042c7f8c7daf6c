/* What `map` prints: a solved wiring, or a guessed one. */
#pragma once

#include "src/board/solver/mapping.h"
#include "ui/cli/output.h"

void seg_print_solved(const SegMapping *solved);
void seg_print_guess(const SegGuess *guess);

/* These add their fields to `object`. */
void seg_json_solved(json_t *object, const SegMapping *solved);
void seg_json_guess(json_t *object, const SegGuess *guess);
