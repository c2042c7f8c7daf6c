/* The members of a ZIP file, from its directory or, where that is lost, from what is left. */
#pragma once

#include "src/capture/input.h"

#define SEG_ZIP_MEMBERS_MAX 250000

#define SEG_ZIP_LOCAL_MAGIC "PK\3\4"
#define SEG_ZIP_CENTRAL_MAGIC "PK\1\2"
#define SEG_ZIP_END_MAGIC "PK\5\6"
#define SEG_ZIP_END64_MAGIC "PK\6\6"
#define SEG_ZIP_LOCATOR_MAGIC "PK\6\7"
#define SEG_ZIP_LOCAL_SIZE 30

typedef struct {
    const char *name;
    uint64_t offset; /* of its local header */
    uint64_t packed;
    uint64_t size;
    uint32_t crc;
    bool stored;
    bool cut; /* the file ends inside it, so it cannot be checked */
} SegZipEntry;

typedef struct {
    int fd; /* the input's */
    uint64_t size;
    GArray *entries; /* of SegZipEntry */
    bool rebuilt;    /* it had no sound directory, so its end may be missing */
    GStringChunk *names;
} SegZip;

SegZip *seg_zip_open(SegInput *input, GError **error);
void seg_zip_free(SegZip *zip);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegZip, seg_zip_free)

const SegZipEntry *seg_zip_find(const SegZip *zip, const char *name);
/* Where a member's packed bytes start. False if its header is damaged. */
bool seg_zip_locate(const SegZip *zip, const SegZipEntry *entry, uint64_t *offset);
/* Fills the buffer unless the file ends first, or cannot be read. Safe in any thread. */
size_t seg_zip_read(const SegZip *zip, uint64_t offset, void *buffer, size_t size);

/* Whether these are a ZIP file's first bytes, and its first member's name starts with `prefix`. */
bool seg_zip_starts_with(const uint8_t *head, size_t length, const char *prefix);
