/* Chip files on disk: one that the user names, and those in the user's configuration folder. */
#pragma once

#include "decoders/chip.h"

/* A part number, or the path of a chip file. The chip lasts as long as the program. */
const SegChip *seg_chip_open(const char *name_or_path, GError **error);

char *seg_user_chips_folder(void);
/*
 * Lists the chips of that folder, the first time that it is called. Returns a message for each file
 * that is left out; the array ends with NULL and is not the caller's.
 */
const char *const *seg_load_user_chips(void);

/* Refuses to replace a file of another kind. */
bool seg_chip_save(const SegChip *chip, const char *path, GError **error);
