/* The layout is that of PKWARE's APPNOTE.TXT. */
#include "src/capture/zip/archive.h"

#include <string.h>
#include <unistd.h>

#include "decoders/units.h"
#include "src/capture/little_endian.h"

#define CENTRAL_SIZE 46
#define END_SIZE 22
#define END64_SIZE 56
#define LOCATOR_SIZE 20
#define DESCRIPTOR_MAGIC "PK\7\10"
#define FIELD_MAX 65535
#define NAME_KEPT 64 /* no name that matters is longer */
#define VIEW_SIZE (3 * 65536)

enum { FLAG_ENCRYPTED = 1, FLAG_DESCRIPTOR = 8 };
enum { METHOD_STORED = 0, METHOD_DEFLATED = 8 };

/* Reads the file through a buffer. */
typedef struct {
    SegZip *zip;
    uint64_t offset;
    size_t length;
    const char *refusal;
    uint8_t data[VIEW_SIZE];
} View;

size_t
seg_zip_read(const SegZip *zip, uint64_t offset, void *buffer, size_t size)
{
    size_t done = 0;

    while (done < size && offset < zip->size) {
        const ssize_t count =
            pread(zip->fd, (uint8_t *)buffer + done, size - done, (off_t)(offset + done));
        if (count <= 0)
            break;
        done += (size_t)count;
    }
    return done;
}

/* NULL unless all `size` bytes are there, and start with `magic`. */
static const uint8_t *
look(View *view, uint64_t offset, size_t size, const char *magic)
{
    if (offset > view->zip->size || size > view->zip->size - offset)
        return NULL;
    if (offset < view->offset || offset + size > view->offset + view->length) {
        view->offset = offset;
        view->length = seg_zip_read(view->zip, offset, view->data, MAX(size, 16384));
        if (view->length < size)
            return NULL;
    }

    const uint8_t *bytes = view->data + (offset - view->offset);
    return memcmp(bytes, magic, strlen(magic)) == 0 ? bytes : NULL;
}

/* The file's size if `magic` does not occur again. */
static uint64_t
search(View *view, uint64_t offset, const char *magic)
{
    while (look(view, offset, 4, "") != NULL) {
        const size_t skipped = (size_t)(offset - view->offset);
        const uint8_t *found = memmem(view->data + skipped, view->length - skipped, magic, 4);
        if (found != NULL)
            return view->offset + (uint64_t)(found - view->data);
        offset = view->offset + view->length - 3;
    }
    return view->zip->size;
}

/* Numbers that do not fit in 32 bits are in an extra field, in this order. */
static void
read_zip64(SegZipEntry *entry, const uint8_t *extra, size_t length)
{
    uint64_t *const fields[] = {&entry->size, &entry->packed, &entry->offset};

    for (size_t at = 0; at + 4 <= length; at += 4 + seg_little_endian(extra + at + 2, 2)) {
        const size_t end = MIN(length, at + 4 + seg_little_endian(extra + at + 2, 2));
        size_t next = at + 4;
        for (size_t i = 0; i < G_N_ELEMENTS(fields) && seg_little_endian(extra + at, 2) == 1; i++) {
            if (*fields[i] == UINT32_MAX && next + 8 <= end) {
                *fields[i] = seg_little_endian(extra + next, 8);
                next += 8;
            }
        }
    }
}

/* Both kinds of header have the same fields from the flags to the extra field's length. */
static SegZipEntry
parse_entry(View *view, const uint8_t *fields, const uint8_t *name, uint64_t offset)
{
    const uint64_t method = seg_little_endian(fields + 2, 2);
    const size_t name_length = seg_little_endian(fields + 20, 2);
    SegZipEntry entry = {
        .name = g_string_chunk_insert_len(view->zip->names, (const char *)name,
                                          (gssize)MIN(name_length, NAME_KEPT)),
        .offset = offset,
        .crc = (uint32_t)seg_little_endian(fields + 8, 4),
        .packed = seg_little_endian(fields + 12, 4),
        .size = seg_little_endian(fields + 16, 4),
        .stored = method == METHOD_STORED,
    };

    read_zip64(&entry, name + name_length, seg_little_endian(fields + 22, 2));
    if ((seg_little_endian(fields, 2) & FLAG_ENCRYPTED) != 0)
        view->refusal = "the ZIP archive is encrypted. Pack it again without a password";
    else if (method != METHOD_STORED && method != METHOD_DEFLATED)
        view->refusal = "the ZIP archive is packed with another method than Deflate. Pack it again "
                        "with the default one";
    else if (view->zip->entries->len == SEG_ZIP_MEMBERS_MAX)
        view->refusal = "the ZIP archive has more than " G_STRINGIFY(
            SEG_ZIP_MEMBERS_MAX) " members, which is the limit. Save a shorter capture";
    return entry;
}

static bool
find_directory(View *view, uint64_t *start, uint64_t *length, uint64_t *count)
{
    const uint64_t size = view->zip->size;
    const size_t tail_size = (size_t)MIN(size, END_SIZE + FIELD_MAX);
    const uint8_t *end = look(view, size - END_SIZE, END_SIZE, SEG_ZIP_END_MAGIC);
    uint64_t end_offset = size - END_SIZE;

    /* Only a comment can follow the end record. */
    const uint8_t *tail = end == NULL ? look(view, size - tail_size, tail_size, "") : NULL;
    for (size_t back = END_SIZE; tail != NULL && end == NULL && back <= tail_size; back++) {
        end_offset = size - back;
        end = look(view, end_offset, END_SIZE, SEG_ZIP_END_MAGIC);
    }
    if (end == NULL)
        return false;
    *count = seg_little_endian(end + 10, 2);
    *length = seg_little_endian(end + 12, 4);
    *start = seg_little_endian(end + 16, 4);

    const uint8_t *locator =
        look(view, end_offset - LOCATOR_SIZE, LOCATOR_SIZE, SEG_ZIP_LOCATOR_MAGIC);
    if (locator != NULL) {
        end_offset = seg_little_endian(locator + 8, 8);
        end = look(view, end_offset, END64_SIZE, SEG_ZIP_END64_MAGIC);
        if (end == NULL)
            return false;
        *count = seg_little_endian(end + 32, 8);
        *length = seg_little_endian(end + 40, 8);
        *start = seg_little_endian(end + 48, 8);
    }
    return *start <= end_offset && *length == end_offset - *start;
}

/* Nothing else guards the directory, and a chunk under a wrong name would silently be missing. */
static bool
name_agrees(const SegZip *zip, const SegZipEntry *entry)
{
    uint8_t header[SEG_ZIP_LOCAL_SIZE + NAME_KEPT];
    const size_t length = strlen(entry->name);
    const size_t size = SEG_ZIP_LOCAL_SIZE + length;

    /* A member whose own header is lost shows as damaged when it is read. */
    if (seg_zip_read(zip, entry->offset, header, size) < size ||
        memcmp(header, SEG_ZIP_LOCAL_MAGIC, 4) != 0)
        return true;
    return MIN(seg_little_endian(header + 26, 2), NAME_KEPT) == length &&
           memcmp(header + SEG_ZIP_LOCAL_SIZE, entry->name, length) == 0;
}

static bool
read_directory(View *view)
{
    uint64_t offset = 0;
    uint64_t length = 0;
    uint64_t count = 0;
    uint64_t claimed = 0;

    if (!find_directory(view, &offset, &length, &count))
        return false;
    for (const uint64_t end = offset + length; offset < end && view->refusal == NULL;) {
        const uint8_t *header = look(view, offset, CENTRAL_SIZE, SEG_ZIP_CENTRAL_MAGIC);
        if (header == NULL)
            return false;
        const size_t size =
            CENTRAL_SIZE + seg_little_endian(header + 28, 2) + seg_little_endian(header + 30, 2);
        header = look(view, offset, size, SEG_ZIP_CENTRAL_MAGIC);
        if (header == NULL)
            return false;

        const SegZipEntry entry =
            parse_entry(view, header + 8, header + CENTRAL_SIZE, seg_little_endian(header + 42, 4));
        /* Members that share their bytes could make a small file endless. */
        if (entry.packed > view->zip->size - claimed || !name_agrees(view->zip, &entry))
            return false;
        claimed += entry.packed;
        g_array_append_val(view->zip->entries, entry);
        offset += size + seg_little_endian(header + 32, 2);
    }
    /* Some archivers let the count wrap round. */
    return (uint16_t)count == (uint16_t)view->zip->entries->len || count == UINT16_MAX;
}

/* A member that was written to a pipe has its sizes after its data. */
static void
read_descriptor(View *view, uint64_t start, SegZipEntry *entry)
{
    entry->packed = entry->size = UINT64_MAX;
    for (uint64_t at = search(view, start, DESCRIPTOR_MAGIC); at < view->zip->size;
         at = search(view, at + 1, DESCRIPTOR_MAGIC)) {
        const uint8_t *wide = look(view, at, 24, DESCRIPTOR_MAGIC);
        const size_t width = wide != NULL && seg_little_endian(wide + 8, 8) == at - start ? 8 : 4;
        const uint8_t *fields = look(view, at, 8 + 2 * width, DESCRIPTOR_MAGIC);
        if (fields != NULL && seg_little_endian(fields + 8, width) == at - start) {
            entry->crc = (uint32_t)seg_little_endian(fields + 4, 4);
            entry->packed = at - start;
            entry->size = entry->crc == 0 ? 0 : seg_little_endian(fields + 8 + width, width);
            return;
        }
    }
}

static void
rebuild_directory(View *view)
{
    SegZip *zip = view->zip;

    zip->rebuilt = true;
    g_array_set_size(zip->entries, 0);
    for (uint64_t offset = 0; view->refusal == NULL;) {
        offset = search(view, offset, SEG_ZIP_LOCAL_MAGIC);
        const uint8_t *header = look(view, offset, SEG_ZIP_LOCAL_SIZE, SEG_ZIP_LOCAL_MAGIC);
        if (header == NULL)
            return;
        const size_t size = SEG_ZIP_LOCAL_SIZE + seg_little_endian(header + 26, 2) +
                            seg_little_endian(header + 28, 2);
        header = look(view, offset, size, SEG_ZIP_LOCAL_MAGIC);
        if (header == NULL)
            return;

        SegZipEntry entry = parse_entry(view, header + 6, header + SEG_ZIP_LOCAL_SIZE, offset);
        offset += size;
        if ((seg_little_endian(header + 6, 2) & FLAG_DESCRIPTOR) != 0)
            read_descriptor(view, offset, &entry);
        entry.cut = entry.packed > zip->size - offset;
        entry.packed = MIN(entry.packed, zip->size - offset);
        g_array_append_val(zip->entries, entry);
        offset += entry.packed;
    }
}

SegZip *
seg_zip_open(SegInput *input, GError **error)
{
    g_autoptr(SegZip) zip = g_new0(SegZip, 1);
    g_autofree View *view = g_new(View, 1);

    zip->entries = g_array_new(FALSE, FALSE, sizeof(SegZipEntry));
    zip->names = g_string_chunk_new(4096);
    zip->fd = seg_input_spool(input, &zip->size, error);
    if (zip->fd < 0)
        return NULL;

    view->zip = zip;
    view->offset = view->length = 0;
    view->refusal = NULL;
    if (!read_directory(view))
        rebuild_directory(view);
    if (view->refusal == NULL && zip->entries->len == 0)
        view->refusal = "it is no ZIP archive, or one with nothing left in it. Save or copy the "
                        "capture again";
    if (view->refusal != NULL) {
        g_set_error_literal(error, SEG_ERROR, SEG_ERROR_INPUT, view->refusal);
        return NULL;
    }
    return g_steal_pointer(&zip);
}

void
seg_zip_free(SegZip *zip)
{
    if (zip == NULL)
        return;
    g_array_unref(zip->entries);
    g_string_chunk_free(zip->names);
    g_free(zip);
}

const SegZipEntry *
seg_zip_find(const SegZip *zip, const char *name)
{
    for (guint i = zip->entries->len; i-- > 0;) {
        const SegZipEntry *entry = &g_array_index(zip->entries, SegZipEntry, i);
        if (strcmp(entry->name, name) == 0)
            return entry;
    }
    return NULL;
}

bool
seg_zip_locate(const SegZip *zip, const SegZipEntry *entry, uint64_t *offset)
{
    uint8_t header[SEG_ZIP_LOCAL_SIZE];

    if (seg_zip_read(zip, entry->offset, header, sizeof header) != sizeof header ||
        memcmp(header, SEG_ZIP_LOCAL_MAGIC, 4) != 0)
        return false;
    *offset = entry->offset + sizeof header + seg_little_endian(header + 26, 2) +
              seg_little_endian(header + 28, 2);
    return true;
}

bool
seg_zip_starts_with(const uint8_t *head, size_t length, const char *prefix)
{
    const size_t size = strlen(prefix);

    if (length < 4 || memcmp(head, SEG_ZIP_LOCAL_MAGIC, 4) != 0)
        return false;
    return size == 0 || (length >= SEG_ZIP_LOCAL_SIZE + size &&
                         memcmp(head + SEG_ZIP_LOCAL_SIZE, prefix, size) == 0);
}
