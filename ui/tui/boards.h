/* The boards that the picker offers. Their names are interned strings. */
#pragma once

#include "decoders/chip.h"

/* Adds the name, if it is not there yet and opens for the chip. NULL is the plain layout. */
void seg_boards_offer(GPtrArray *names, const SegChip *chip, const char *name);
/* Files in the current folder, beside `source` and in the user's own folder; then the built-in. */
void seg_boards_offer_all(GPtrArray *names, const SegChip *chip, const char *source);
