/* The INI text in which .sr and .dsl files describe themselves. */
#pragma once

#include "src/capture/zip/archive.h"

/*
 * The keys and values of one section of a member, with their spaces trimmed. GKeyFile would refuse
 * the whole text over one stray line, or a name that is not UTF-8.
 */
GHashTable *seg_ini_read(const SegZip *zip, const SegZipEntry *entry, const char *section,
                         GError **error);

/* Leaves `*number` alone if the key is absent. */
bool seg_ini_number(GHashTable *ini, const char *key, uint64_t min, uint64_t max, uint64_t *number,
                    GError **error);

/* The "samplerate" key, unless `given` overrides it; 0 where there is neither. */
bool seg_ini_rate(GHashTable *ini, double given, double *hertz, GError **error);

/* Whether `text` is `prefix` followed by a number, and nothing else. */
bool seg_numbered(const char *text, const char *prefix, uint64_t *number);

/* The N of each key `prefix`N, rising, as a GArray of uint64_t. */
GArray *seg_ini_numbered_keys(GHashTable *ini, const char *prefix);
/* The value of the key `prefix`N as a channel's name. */
char *seg_ini_name(GHashTable *ini, const char *prefix, uint64_t number);
