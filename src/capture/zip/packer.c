#include "src/capture/zip/packer.h"

#include <libdeflate.h>
#include <string.h>
#define ZLIB_CONST
#include <zlib.h>

#define LEVEL 3
#define ZLIB_MEMORY_LEVEL 5
/* Between these ratios matches are long, and zlib, which steps over them, is quicker and tighter.
 */
#define ZLIB_RATIO_MIN 18
#define ZLIB_RATIO_MAX 150
#define VERSION_DEFLATE 20
#define VERSION_ZIP64 45
#define METHOD_DEFLATED 8
#define DATE_1980 0x21 /* the same input gives the same file */

struct SegPacker {
    FILE *stream;
    uint64_t offset;
    struct libdeflate_compressor *compressor;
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
    packer->compressor = libdeflate_alloc_compressor(LEVEL);
    if (packer->compressor == NULL)
        g_error("cannot start libdeflate");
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
    libdeflate_free_compressor(packer->compressor);
    g_byte_array_unref(packer->packed);
    g_array_unref(packer->entries);
    g_string_chunk_free(packer->names);
    g_free(packer);
}

/* A stretch of a member that is packed on its own. Its blocks join up with the next one's. */
typedef struct {
    z_stream stream;
    bool last;
    bool done;
} Part;

static void *
pack_part(void *user)
{
    Part *part = user;
    z_stream *stream = &part->stream;

    if (deflateInit2(stream, LEVEL, Z_DEFLATED, -MAX_WBITS, ZLIB_MEMORY_LEVEL,
                     Z_DEFAULT_STRATEGY) != Z_OK)
        return NULL;
    part->done = part->last ? deflate(stream, Z_FINISH) == Z_STREAM_END
                            : deflate(stream, Z_SYNC_FLUSH) == Z_OK && stream->avail_out > 0;
    deflateEnd(stream);
    return NULL;
}

/* Returns the packed size, or 0 if zlib cannot do it. */
static size_t
pack_with_zlib(const uint8_t *data, size_t size, GByteArray *packed)
{
    const size_t room = packed->len / 2;
    Part parts[] = {
        {{.next_in = data,
          .avail_in = (uInt)(size / 2),
          .next_out = packed->data,
          .avail_out = (uInt)room}},
        {{.next_in = data + size / 2,
          .avail_in = (uInt)(size - size / 2),
          .next_out = packed->data + room,
          .avail_out = (uInt)room},
         .last = true},
    };
    GThread *helper = g_thread_try_new("packer", pack_part, &parts[1], NULL);

    pack_part(&parts[0]);
    if (helper != NULL)
        g_thread_join(helper);
    else
        pack_part(&parts[1]);
    if (!parts[0].done || !parts[1].done)
        return 0;
    memmove(packed->data + parts[0].stream.total_out, packed->data + room,
            parts[1].stream.total_out);
    return parts[0].stream.total_out + parts[1].stream.total_out;
}

void
seg_packer_pack(SegPacker *packer, const void *data, size_t size)
{
    const uint64_t last_ratio = packer->entry.size / MAX(packer->entry.packed, 1);
    GByteArray *packed = packer->packed;

    g_byte_array_set_size(packed,
                          (guint)libdeflate_deflate_compress_bound(packer->compressor, size));

    size_t length = 0;
    if (last_ratio >= ZLIB_RATIO_MIN && last_ratio <= ZLIB_RATIO_MAX)
        length = pack_with_zlib(data, size, packed);
    if (length == 0)
        length =
            libdeflate_deflate_compress(packer->compressor, data, size, packed->data, packed->len);
    packer->entry =
        (SegZipEntry){.packed = length, .size = size, .crc = libdeflate_crc32(0, data, size)};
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
