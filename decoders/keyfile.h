/*
 * Board and chip files: [groups] of key=value. GKeyFile knows no line numbers, and passes over
 * repeated keys in silence.
 */
#pragma once

#include "decoders/units.h"

typedef struct SegKeyFile SegKeyFile;

typedef struct {
    const char *group;
    const char *key; /* NULL for the group's own line */
} SegEntry;

gboolean seg_entry_equal(gconstpointer a, gconstpointer b);

typedef struct {
    SegEntry entry;
    const char *value; /* without quotes or comment; NULL on a group's own line */
    uint32_t number;
} SegKeyLine;

typedef struct {
    const char *name;          /* "board": a "board file" begins with [board] */
    const char *const *naming; /* the groups whose keys keep their case; ends with NULL */
} SegKeyFileKind;

/* Keys, and the first word of each group, are put in lower case. */
SegKeyFile *seg_key_file_load(const SegKeyFileKind *kind, const char *text, size_t length,
                              const char *name, GError **error);
void seg_key_file_free(SegKeyFile *file);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegKeyFile, seg_key_file_free)

/* Every group and key, in the file's order. They last as long as the file. */
const SegKeyLine *seg_key_file_lines(const SegKeyFile *file, size_t *count);
GStrv seg_key_file_groups(const SegKeyFile *file);
GStrv seg_key_file_keys(const SegKeyFile *file, const char *group);
/* 0 if there is no such entry. */
uint32_t seg_key_file_line(const SegKeyFile *file, SegEntry entry);

/* Both give NULL for a missing key, and leave out quotes and a " # comment". Commas may part words
 * too. */
char *seg_key_file_text(const SegKeyFile *file, SegEntry entry);
GStrv seg_key_file_words(const SegKeyFile *file, SegEntry entry);
GStrv seg_split_words(const char *text);

/* Sets "NAME:LINE: ..." as the error, and returns false. */
bool seg_key_file_fail(const SegKeyFile *file, uint32_t line, GError **error, const char *format,
                       ...) G_GNUC_PRINTF(4, 5);
/* Fails at the first key of the group that is not among `known`, which ends with NULL. */
bool seg_key_file_check_keys(const SegKeyFile *file, const char *group, const char *const *known,
                             GError **error);
