/* The whole job of `map`: from states, and what the display read in them, to a board. */
#pragma once

#include "src/board/solver/guess.h"

typedef struct {
    SegBoard *board;       /* with notes and settings, ready to save; NULL after a contradiction */
    SegSolution *solution; /* with clues; it owns the board */
    SegGuess *guess;       /* without; likewise */
    uint32_t count;
    SegClue clues[SEG_CLUE_MAX]; /* each with the state that the board reads, which lies below */
    SegState *states;
    char *builtin; /* a built-in board that gives the same readings, or NULL */
} SegMapping;

/*
 * With no clues it guesses from the samples, which may otherwise be NULL. The clues' labels and
 * texts must outlast the result. It does no I/O, and may run on any thread.
 */
SegMapping *seg_map_wiring(const SegChip *chip, const SegClue *clues, uint32_t count,
                           const SegSamples *samples, GError **error);
void seg_mapping_free(SegMapping *mapping);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegMapping, seg_mapping_free)

/* How far the board can be trusted and what would help; or which readings contradict each other. */
char *seg_mapping_status(const SegMapping *mapping);
uint32_t seg_solution_open_count(const SegSolution *solution);
