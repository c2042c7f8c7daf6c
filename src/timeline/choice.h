/* The ways to decode a store: what the user picks, and what there is to pick from. */
#pragma once

#include <stdatomic.h>

#include "src/analysis/session.h"
#include "src/timeline/store.h"

typedef struct {
    const SegChip *chip;
    SegPins pins;
    uint8_t address;
    const char *board; /* a name or a file; NULL for the plain layout */
    bool from_power_on;
} SegChoice;

bool seg_choice_check(const SegChoice *choice, GError **error);

/* A GArray of SegCandidate for every display in the store. It gives up once `*stop` is set. */
GArray *seg_store_find_displays(const SegStore *store, const SegSourceInfo *info,
                                const atomic_bool *stop);
