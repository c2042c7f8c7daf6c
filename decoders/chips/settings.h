/* The settings that a driver can choose, by the names and values that people type. */
#pragma once

#include "decoders/chip.h"

bool seg_chip_can_set(const SegChip *chip, SegSetting setting);
/* The values that it takes: "off, on", "0 to 15". */
char *seg_setting_choices(const SegChip *chip, SegSetting setting);

/*
 * Takes a value as seg_setting_choices() or seg_setting_text() gives it, in any case, or its
 * beginning. "display" and "brightness" go to the wish's own fields.
 */
bool seg_wish_set(const SegChip *chip, SegWish *wish, const char *name, const char *value,
                  GError **error);

/* Chooses each known setting of `state` that belongs to the glass or wiring, not to the moment. */
void seg_wish_take_state(const SegChip *chip, SegWish *wish, const SegState *state);
/* The same settings as "name=value", which seg_wish_set() takes. */
GStrv seg_settings_of_state(const SegChip *chip, const SegState *state);

/* The chip as it is after the wish's start-up. */
void seg_wish_state(const SegChip *chip, const SegWish *wish, SegState *state);
