/* Guesses a wiring from the RAM alone: the one under which it reads best as digits. */
#pragma once

#include "src/board/solver/solver.h"

#define SEG_SAMPLE_MAX 48

/* States spread evenly over a capture of any length, in order of time. Start it as all zeros. */
typedef struct {
    uint32_t count;
    SegState states[SEG_SAMPLE_MAX];
    uint64_t offered;
    uint32_t thinned; /* how many times every other state has been dropped */
    SegRam last;
} SegSamples;

/* Offer it each settled state. Those whose RAM did not change are passed over. */
void seg_samples_add(SegSamples *samples, const SegState *state);

typedef struct {
    SegBoard *board; /* seg_board_name() is NULL unless it is a built-in one */
    bool plain;      /* the chip's plain layout reads best */
    SegLayout layout;
    char *wiring; /* "the built-in board tm1638-qyf", "bits 0 to 7 as segments g f e d c b a dot" */
    char *text;   /* the fullest of the states, read through it */
    uint32_t state; /* which one that is */
    bool strong;    /* too many numerals for chance */
} SegGuess;

/* NULL if no wiring makes a single numeral of these states. */
SegGuess *seg_guess_wiring(const SegChip *chip, const SegState *states, uint32_t count);

/*
 * For the diagnosis: a strong guess, but only if the states read badly through `board`. NULL for
 * text that reads well as it is, and for pictures and icons, which read well under no wiring.
 */
SegGuess *seg_guess_other_wiring(const SegBoard *board, const SegState *states, uint32_t count);

void seg_guess_free(SegGuess *guess);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegGuess, seg_guess_free)
