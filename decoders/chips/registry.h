/* Adding to the chips that seg_chip_at() and seg_chip_find() know. */
#pragma once

#include "decoders/chips/file/file.h"

/*
 * Keeps the file for good, and lists its chip. Where a listed chip has its id, it takes that place
 * if it `replaces`, and otherwise stays unlisted. Other threads may be reading the list.
 */
const SegChip *seg_chip_register(SegChipFile *file, bool replaces);
/* Whether it comes from a file of the user's. */
bool seg_chip_is_added(const SegChip *chip);
