/* What goes into the search, and what comes out of it. */
#pragma once

#include "decoders/mend.h"

/* What is known already. */
typedef struct {
    const SegChip *chip; /* or NULL */
    SegPins pins;
    uint8_t address;
    SegPins named;   /* the roles that the channels' own names suggest */
    bool unanswered; /* the chip is left out on purpose, so ninth bits are no evidence */
} SegClues;

typedef enum { SEG_DEFECT_POSSIBLE, SEG_DEFECT_LIKELY, SEG_DEFECT_CERTAIN } SegDefectSureness;

/* What has to be wrong with a bus for a chip to explain its traffic. */
typedef struct {
    SegRule rule;
    SegDefectSureness sureness;
    SegTicks time;  /* of the first evidence */
    uint32_t roles; /* a bit for each SegRole that is at fault */
    uint64_t spare; /* channels that a dead line could be on just as well */
    int32_t sent;   /* what the message names: a first byte, a level, bits in a byte, or a count */
    int32_t
        meant; /* the first byte that was meant, or 0; for a dead line, that it moves elsewhere */
    SegTicks width; /* of the pulses at fault */
} SegDefect;

#define SEG_DEFECTS_MAX 4

typedef enum {
    SEG_FOOTING_FITS,    /* the chip explains the traffic better than some other bus does */
    SEG_FOOTING_SUSPECT, /* a defect does, and any chip that is not named only stands in */
    SEG_FOOTING_FORCED,  /* the chip was named, and the traffic has its framing at best */
} SegFooting;

typedef struct {
    const SegChip *chip;
    SegPins pins;
    uint8_t address;
    const SegChip *relative; /* of a named chip: one that the traffic fits better, or NULL */
    SegMends mends;
    uint32_t defect_count;
    SegDefect defects[SEG_DEFECTS_MAX]; /* the gravest first */
    SegFooting footing;
    uint32_t display;  /* from 1; candidates with the same number are rivals for the same traffic */
    double score;      /* bits saved in describing the window, against some other bus */
    double confidence; /* from 0 to 1 */
    bool twin;         /* the traffic fits it exactly as well as the display's first candidate */
    bool clear;        /* it fits too well for chance, as a second display must */
    bool ripe;         /* more traffic would hardly change the answer */
    char *reason;
} SegCandidate;

/* An empty GArray of SegCandidate that owns its reasons. */
GArray *seg_candidates_new(void);
/* Whether both read the same frames. */
bool seg_candidates_rival(const SegCandidate *a, const SegCandidate *b);
/* Whether `b` is no display of its own beside `a`, which was found first. */
bool seg_candidates_collide(const SegCandidate *a, const SegCandidate *b);

/* Adds a defect for the caller to fill in. */
SegDefect *seg_candidate_add_defect(SegCandidate *candidate, SegRule rule, SegTicks time);
const SegDefect *seg_candidate_defect(const SegCandidate *candidate, SegRule rule); /* or NULL */

/* Whether a role may be on a channel: as given, or exchanged with another that was given. */
bool seg_clues_allow(const SegClues *clues, SegRole role, uint32_t channel, bool exchanged);
bool seg_pins_complete(const SegPins *pins, uint32_t lines);
