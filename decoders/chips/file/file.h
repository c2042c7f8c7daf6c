/* Chip files: the text that describes a part, built in or the user's own. See docs/chip-files.md.
 */
#pragma once

#include "decoders/chip.h"

#define SEG_CHIP_FILE_VERSION 1

/* Finds the chip that a file is `like`. It must outlast the file. */
typedef const SegChip *(*SegChipFinder)(const char *id, GError **error);

/* `name` is for messages, which give the line of each mistake. */
SegChipFile *seg_chip_file_parse(const char *text, size_t length, const char *name,
                                 SegChipFinder find, GError **error);
void seg_chip_file_free(SegChipFile *file);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegChipFile, seg_chip_file_free)

const SegChip *seg_chip_file_chip(const SegChipFile *file);
/* The id that the file states. The chip's differs if it is a clone that is reported as another. */
const char *seg_chip_file_id(const SegChipFile *file);
const char *seg_chip_file_name(const SegChipFile *file);
/* Whether the two state the same. */
bool seg_chip_file_equal(const SegChipFile *a, const SegChipFile *b);

/* The whole description, with what it takes from other chips spelled out. */
char *seg_chip_file_text(const SegChipFile *file);
