/* A way to decode a capture, as the user picks it. */
#pragma once

#include "src/analysis/session.h"

typedef struct {
    const SegChip *chip;
    SegPins pins;
    uint8_t address;
    const char *board; /* a name or a file, which must last; NULL for the plain layout */
    bool from_power_on;
    const char *chip_name; /* as --chip would give it, which must last; NULL where it is detected */
} SegChoice;

bool seg_choice_check(const SegChoice *choice, GError **error);
bool seg_choice_same_bus(const SegChoice *a, const SegChoice *b);

/*
 * Makes `request` ask for this choice, as --chip, --pins and --board would. `channels` are the
 * source's names, and end with NULL. The strings that it sets last for ever.
 */
void seg_choice_to_request(const SegChoice *choice, const char *const *channels,
                           SegRequest *request);
