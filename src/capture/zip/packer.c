#include "src/capture/zip/packer.h"

#include <isa-l/igzip_lib.h>
#include <libdeflate.h>
#include <string.h>

#define VERSION_DEFLATE 20
#define VERSION_ZIP64 45
#define METHOD_DEFLATED 8
#define DATE_1980 0x21 /* the same input gives the same file */

struct SegPacker {
    FILE *stream;
    uint64_t offset;
    struct isal_zstream deflater;
    uint8_t deflater_room[ISAL_DEF_LVL1_DEFAULT];
    GByteArray *packed;
    SegZipEntry entry; /* of what is packed */
    GArray *entries;   /* of SegZipEntry */
    GStringChunk *names;
};

static void
put_bytes(SegPacker *packer, const void *data, size_t size)
{
    fwrite(data, 1, size, packer->stream);
    packer->offset += size;
}

static void
put(SegPacker *packer, uint64_t value, size_t size)
{
    const uint64_t bytes = GUINT64_TO_LE(value);

    put_bytes(packer, &bytes, size);
}

/* What the local header and the directory have in common. */
static void
put_fields(SegPacker *packer, const SegZipEntry *entry, size_t extra_length)
{
    put(packer, extra_length > 0 ? VERSION_ZIP64 : VERSION_DEFLATE, 2);
    put(packer, 0, 2); /* flags */
    put(packer, METHOD_DEFLATED, 2);
    put(packer, 0, 2); /* time */
    put(packer, DATE_1980, 2);
    put(packer, entry->crc, 4);
    put(packer, entry->packed, 4);
    put(packer, entry->size, 4);
    put(packer, strlen(entry->name), 2);
    put(packer, extra_length, 2);
}

void
seg_packer_put(SegPacker *packer, const char *name)
{
    SegZipEntry entry = packer->entry;

    entry.name = g_string_chunk_insert(packer->names, name);
    entry.offset = packer->offset;
    g_array_append_val(packer->entries, entry);
    put_bytes(packer, SEG_ZIP_LOCAL_MAGIC, 4);
    put_fields(packer, &entry, 0);
    put_bytes(packer, name, strlen(name));
    put_bytes(packer, packer->packed->data, entry.packed);
}

SegPacker *
seg_packer_new(FILE *stream)
{
    SegPacker *packer = g_new0(SegPacker, 1);

    packer->stream = stream;
    packer->packed = g_byte_array_new();
    packer->entries = g_array_new(FALSE, FALSE, sizeof(SegZipEntry));
    packer->names = g_string_chunk_new(4096);
    return packer;
}

void
seg_packer_free(SegPacker *packer)
{
    if (packer == NULL)
        return;
    g_byte_array_unref(packer->packed);
    g_array_unref(packer->entries);
    g_string_chunk_free(packer->names);
    g_free(packer);
}

/* On samples, ISA-L is several times as fast as zlib or libdeflate, and its files are larger. */
void
seg_packer_pack(SegPacker *packer, const void *data, size_t size)
{
    struct isal_zstream *deflater = &packer->deflater;
    /* What does not shrink is stored, in blocks of 64 KiB with 5 bytes before each. */
    const size_t room = size + size / 4096 + ISAL_DEF_MAX_HDR_SIZE;

    g_byte_array_set_size(packer->packed, (guint)room);
    isal_deflate_stateless_init(deflater);
    deflater->level = 1;
    deflater->level_buf = packer->deflater_room;
    deflater->level_buf_size = sizeof packer->deflater_room;
    deflater->next_in = (uint8_t *)data;
    deflater->avail_in = (uint32_t)size;
    deflater->next_out = packer->packed->data;
    deflater->avail_out = (uint32_t)room;
    deflater->end_of_stream = 1;
    if (isal_deflate_stateless(deflater) != COMP_OK)
        g_error("ISA-L cannot pack %zu bytes", size);
    packer->entry = (SegZipEntry){
        .packed = deflater->total_out, .size = size, .crc = libdeflate_crc32(0, data, size)};
}

void
seg_packer_add(SegPacker *packer, const char *name, const void *data, size_t size)
{
    seg_packer_pack(packer, data, size);
    seg_packer_put(packer, name);
}

uint64_t
seg_packer_keep(SegPacker *packer, uint32_t count)
{
    const SegZipEntry *last = &g_array_index(packer->entries, SegZipEntry, count - 1);

    packer->offset = last->offset + SEG_ZIP_LOCAL_SIZE + strlen(last->name) + last->packed;
    g_array_set_size(packer->entries, count);
    return packer->offset;
}

static void
put_directory_entry(SegPacker *packer, const SegZipEntry *entry)
{
    const bool far = entry->offset >= UINT32_MAX;

    put_bytes(packer, SEG_ZIP_CENTRAL_MAGIC, 4);
    put(packer, VERSION_ZIP64, 2);
    put_fields(packer, entry, far ? 12 : 0);
    put(packer, 0, 6); /* comment length, disk, internal attributes */
    put(packer, 0, 4); /* external attributes */
    put(packer, MIN(entry->offset, UINT32_MAX), 4);
    put_bytes(packer, entry->name, strlen(entry->name));
    if (far) {
        put(packer, 1, 2); /* the ZIP64 field */
        put(packer, 8, 2);
        put(packer, entry->offset, 8);
    }
}

static void
put_zip64_end(SegPacker *packer, uint64_t start, uint64_t length)
{
    put_bytes(packer, SEG_ZIP_END64_MAGIC, 4);
    put(packer, 44, 8); /* the size of what follows */
    put(packer, VERSION_ZIP64, 2);
    put(packer, VERSION_ZIP64, 2);
    put(packer, 0, 8); /* disks */
    put(packer, packer->entries->len, 8);
    put(packer, packer->entries->len, 8);
    put(packer, length, 8);
    put(packer, start, 8);

    put_bytes(packer, SEG_ZIP_LOCATOR_MAGIC, 4);
    put(packer, 0, 4);
    put(packer, start + length, 8);
    put(packer, 1, 4); /* disks */
}

void
seg_packer_finish(SegPacker *packer)
{
    const uint64_t start = packer->offset;
    const guint count = packer->entries->len;

    for (guint i = 0; i < count; i++)
        put_directory_entry(packer, &g_array_index(packer->entries, SegZipEntry, i));

    const uint64_t length = packer->offset - start;
    if (count >= UINT16_MAX || start >= UINT32_MAX)
        put_zip64_end(packer, start, length);
    put_bytes(packer, SEG_ZIP_END_MAGIC, 4);
    put(packer, 0, 4); /* disks */
    put(packer, MIN(count, UINT16_MAX), 2);
    put(packer, MIN(count, UINT16_MAX), 2);
    put(packer, length, 4);
    put(packer, MIN(start, UINT32_MAX), 4);
    put(packer, 0, 2); /* comment length */
}
