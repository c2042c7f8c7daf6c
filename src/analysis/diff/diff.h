/* What differs between a good and a bad capture. */
#pragma once

#include "src/analysis/diff/align.h"
#include "src/analysis/diff/profile.h"

typedef enum {
    SEG_DIFFERS_CHIP,
    SEG_DIFFERS_FINDING,
    SEG_DIFFERS_START_UP,
    SEG_DIFFERS_SETTING,
    SEG_DIFFERS_READING,
    SEG_DIFFERS_RAM,
} SegDifferenceKind;

typedef struct {
    SegDifferenceKind kind;
    char *message;
    bool timed[SEG_SIDES];
    SegTicks time[SEG_SIDES];
} SegDifference;

/* A row of the two start-ups, aligned. NULL where that side has no such command. */
typedef struct {
    const SegCommandSeen *command[SEG_SIDES];
} SegPairing;

typedef struct {
    GArray *differences; /* of SegDifference, the one that matters most first */
    GArray *start_up;    /* of SegPairing, pointing into the profiles */
} SegDiff;

SegDiff *seg_diff(const SegProfile *good, const SegProfile *bad);
void seg_diff_free(SegDiff *diff);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegDiff, seg_diff_free)

bool seg_pairing_agrees(const SegPairing *row);
const char *seg_difference_name(SegDifferenceKind kind); /* "start-up", "reading", ... */
