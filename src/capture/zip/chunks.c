#include "src/capture/zip/chunks.h"

#include "decoders/units.h"
#include "src/capture/zip/ini.h"

#define STREAM_MAX (UINT64_C(1) << 56)
#define DEFLATE_RATIO_MAX 1032

static int
compare_chunks(const void *a, const void *b)
{
    const uint64_t left = ((const SegChunk *)a)->number;
    const uint64_t right = ((const SegChunk *)b)->number;

    return (left > right) - (left < right);
}

/* A damaged header can claim any size. */
static uint64_t
credible_size(const SegZipEntry *entry)
{
    return MIN(entry->size, entry->packed * DEFLATE_RATIO_MAX);
}

static bool
place_chunks(GArray *chunks, uint64_t first, GError **error)
{
    uint64_t start = 0;

    for (guint i = 0; i < chunks->len; i++) {
        SegChunk *chunk = &g_array_index(chunks, SegChunk, i);
        const SegChunk *previous = i > 0 ? chunk - 1 : chunk;
        const uint64_t usual = MAX(credible_size(previous->entry), 1);
        if (i > 0 && chunk->number == previous->number) {
            g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                        "it holds the chunk %s twice, and either could be meant. Save the capture "
                        "again",
                        chunk->entry->name);
            return false;
        }
        chunk->missing = i > 0 ? chunk->number - previous->number - 1
                               : chunk->number - MIN(chunk->number, first);
        if (start > STREAM_MAX || chunk->missing > (STREAM_MAX - start) / usual) {
            g_set_error(
                error, SEG_ERROR, SEG_ERROR_INPUT,
                "its chunk %s lies beyond any real capture's length. Save the capture again",
                chunk->entry->name);
            return false;
        }
        chunk->start = start + chunk->missing * usual;
        start = chunk->start + credible_size(chunk->entry);
    }
    return true;
}

GArray *
seg_chunks_find(const SegZip *zip, const char *prefix, uint64_t first, const char *whole,
                GError **error)
{
    g_autoptr(GArray) chunks = g_array_new(FALSE, FALSE, sizeof(SegChunk));

    for (guint i = 0; i < zip->entries->len; i++) {
        SegChunk chunk = {.entry = &g_array_index(zip->entries, SegZipEntry, i)};
        if (seg_numbered(chunk.entry->name, prefix, &chunk.number))
            g_array_append_val(chunks, chunk);
    }
    if (chunks->len == 0 && whole != NULL) {
        const SegChunk chunk = {.entry = seg_zip_find(zip, whole), .number = first};
        if (chunk.entry != NULL)
            g_array_append_val(chunks, chunk);
    }
    g_array_sort(chunks, compare_chunks);
    return place_chunks(chunks, first, error) ? g_steal_pointer(&chunks) : NULL;
}

uint64_t
seg_chunks_length(const GArray *chunks)
{
    if (chunks->len == 0)
        return 0;

    const SegChunk *last = &g_array_index(chunks, SegChunk, chunks->len - 1);
    return last->start + credible_size(last->entry);
}
