/* Chips whose RAM holds character codes: the first `characters` cells, in address order. */
#pragma once

#include "decoders/chip.h"

#define SEG_CHARACTER_ROWS 7
#define SEG_CHARACTER_COLUMNS 5

/* 0 for a glyph of the driver's own, and for any other code outside ASCII. */
gunichar seg_character_of(const SegChip *chip, uint8_t code);
/* A glyph of the driver's own, from the top row, with bit 4 leftmost. False if it is not known. */
bool seg_character_dots(const SegChip *chip, const SegState *state, uint8_t code,
                        uint8_t rows[SEG_CHARACTER_ROWS]);
