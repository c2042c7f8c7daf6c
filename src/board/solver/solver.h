/* Works out a board's wiring from what its display showed. */
#pragma once

#include "src/board/solver/kinds.h"
#include "src/board/wiring.h"

/* What the display read while the chip was in this state. "?" stands for any character. */
typedef struct {
    const char *label; /* names it in messages */
    const char *text;
    const SegState *state;
    const SegState
        *exact; /* where the moment lies inside a refresh, the state just then; or NULL */
} SegClue;

const char *seg_layout_name(SegLayout layout); /* "shared", "transposed", "per-digit", "free" */

typedef struct {
    uint32_t digit;
    SegSegment segment;
    SegWire wire;
    bool certain;
    GArray *others; /* of SegWire: where else it could be */
} SegAssignment;

typedef struct {
    SegBoard *board; /* NULL if the clues contradict each other */
    SegLayout layout;
    SegLayout assumed;       /* "certain" holds among all wirings of this kind */
    uint32_t open_in_layout; /* how many are open if `layout` itself is taken for granted */
    GArray *assignments;     /* of SegAssignment */
    GPtrArray *settling;     /* of char *: texts whose readings would settle what is open */
    GArray *unexplained;     /* of SegWire: bits that were lit but are no part of a digit */
    GArray *contradiction;   /* of uint32_t: clues that cannot all be right, and no more of them */
    int32_t suspect;         /* the one clue without which a simpler wiring fits, or -1 */
} SegSolution;

bool seg_check_clue_count(uint32_t count, GError **error);
/* Fails if a clue makes no sense by itself. */
SegSolution *seg_solve(const SegChip *chip, const SegClue *clues, uint32_t count, GError **error);
SegSolution *seg_solution_new(void);
void seg_solution_free(SegSolution *solution);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegSolution, seg_solution_free)
