/* A chip file's insides, shared by file.c and keys.c. */
#pragma once

#include "decoders/chips/family.h"
#include "decoders/chips/file/file.h"
#include "decoders/keyfile.h"

struct SegChipFile {
    SegChip chip;
    char *id;
    char *name;
    SegKeyFile *keys;
    /* Of SegKeyLine: the keys that are taken over, with the number of the line that says `like`,
     * and then the file's own. */
    GArray *lines;

    /* What the chip points to. */
    char *chip_name;
    char *drives;
    GStrv aliases;
    char *pin_names[SEG_ROLE_COUNT];
    SegLimit limits[SEG_LIMIT_COUNT];
    SegMode modes[SEG_MODES_MAX];
    _Alignas(8) unsigned char variant[SEG_VARIANT_MAX];
};

extern const char *const seg_chip_file_sections[];

/* Puts one key's value into the chip, whose family is known. */
bool seg_chip_file_take(SegChipFile *file, const SegKeyLine *line, GError **error);
/* Whether a file that is like this one takes the key over. */
bool seg_chip_key_is_inherited(SegEntry entry);
/* `unknown` is no `kind` of `choices`. Returns false. */
bool seg_chip_file_fail_unknown(const SegChipFile *file, uint32_t line, const char *kind,
                                const char *unknown, const char *const *choices, GError **error);
