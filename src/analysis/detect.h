/* Finds display chips and their pins from the traffic alone. */
#pragma once

#include "decoders/decoder.h"

typedef struct {
    const SegChip *chip;
    SegPins pins;
    uint8_t address;
    uint32_t display;  /* from 1; candidates with the same number are rivals for the same traffic */
    double confidence; /* from 0 to 1 */
    bool twin;         /* the traffic fits it exactly as well as the display's first candidate */
    bool forced; /* the chip was named, and the traffic has its framing but not its commands */
    bool clear;  /* it fits too well for chance, as a second display must */
    uint64_t bytes;
    uint64_t frames; /* how many the judgement rests on */
    char *reason;
} SegCandidate;

/* What is known already. */
typedef struct {
    const SegChip *chip; /* or NULL */
    SegPins pins;
    uint8_t address;
} SegClues;

/* An empty GArray of SegCandidate that owns its reasons. */
GArray *seg_candidates_new(void);
/* Whether `b` is no display of its own beside `a`, which was found first. */
bool seg_candidates_collide(const SegCandidate *a, const SegCandidate *b);

/* A GArray of SegCandidate that owns its reasons, best first; empty when nothing fits. */
GArray *seg_detect(const SegEdge *edges, size_t count, uint32_t channel_count,
                   const SegTimebase *timebase, const SegClues *clues);
