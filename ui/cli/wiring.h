/* What `map` prints: a solved wiring, or a guessed one. */
#pragma once

#include "src/board/solver/guess.h"
#include "src/board/solver/solver.h"
#include "ui/cli/output.h"

typedef struct {
    const SegSolution *solution;
    const SegClue *clues;
    uint32_t count;
    const char *builtin; /* a built-in board that gives the same readings, or NULL */
} SegSolved;

void seg_print_solved(const SegSolved *solved);
void seg_print_guess(const SegGuess *guess);

/* These add their fields to `object`. */
void seg_json_solved(json_t *object, const SegSolved *solved);
void seg_json_guess(json_t *object, const SegGuess *guess);

/* Names the readings that cannot all be right, and what to check. */
char *seg_contradiction_message(const SegSolved *solved);
/* How far a saved board can be trusted, for its comment. */
char *seg_solved_notes(const SegSolved *solved);
