#include "src/sigrok/spool.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <string.h>
#include <unistd.h>

#include "decoders/units.h"

#define BLOCK_BYTES 32768

typedef struct {
    SegTicks time;
    uint32_t size;
    uint32_t offset; /* in the arena; a record in the file follows its entry */
} Entry;

/* A sorted stretch of the file. */
typedef struct {
    Entry head;
    off_t next; /* where the head's record is */
    off_t end;
    GByteArray *block; /* what was last read; only runs that are being drained have one */
    off_t block_start;
} Run;

struct SegSpool {
    size_t memory_bytes;
    GArray *entries;
    GByteArray *arena;
    bool sorted;
    guint drained; /* entries at the front that were handed out */
    FILE *file;
    GQueue runs; /* by their heads */
    int failure; /* an errno value */
};

SegSpool *
seg_spool_new(size_t memory_bytes)
{
    SegSpool *spool = g_new0(SegSpool, 1);

    spool->memory_bytes = memory_bytes;
    spool->entries = g_array_new(FALSE, FALSE, sizeof(Entry));
    spool->arena = g_byte_array_new();
    return spool;
}

static void
free_run(void *data)
{
    Run *run = data;

    g_byte_array_unref(run->block);
    g_free(run);
}

void
seg_spool_free(SegSpool *spool)
{
    if (spool == NULL)
        return;
    if (spool->file != NULL)
        (void)fclose(spool->file);
    g_queue_clear_full(&spool->runs, free_run);
    g_array_unref(spool->entries);
    g_byte_array_unref(spool->arena);
    g_free(spool);
}

static int
compare_entries(const void *a, const void *b)
{
    const SegTicks first = ((const Entry *)a)->time;
    const SegTicks second = ((const Entry *)b)->time;

    return (first > second) - (first < second);
}

/* Of two records of one time, the one further on in the file came later. */
static int
compare_runs(const void *a, const void *b, void *unused)
{
    const Run *first = a;
    const Run *second = b;
    const int order = compare_entries(&first->head, &second->head);

    return order != 0 ? order : (first->next > second->next) - (first->next < second->next);
}

static void
sort_entries(SegSpool *spool)
{
    if (spool->sorted)
        return;
    g_array_remove_range(spool->entries, 0, spool->drained);
    spool->drained = 0;
    g_array_sort(spool->entries, compare_entries); /* which is stable */
    spool->sorted = true;
}

static void
empty_memory(SegSpool *spool)
{
    g_array_set_size(spool->entries, 0);
    g_byte_array_set_size(spool->arena, 0);
    spool->drained = 0;
}

static FILE *
open_temporary(void)
{
    g_autofree char *path = g_build_filename(g_get_tmp_dir(), "segscope-XXXXXX", NULL);
    const int descriptor = g_mkstemp(path);

    if (descriptor < 0)
        return NULL;
    g_unlink(path);
    return fdopen(descriptor, "w");
}

static bool
spill(SegSpool *spool)
{
    if (spool->file == NULL)
        spool->file = open_temporary();
    /* A stream that runs for days must not fill the disk. */
    if (spool->file == NULL ||
        (g_queue_is_empty(&spool->runs) && fseeko(spool->file, 0, SEEK_SET) != 0))
        return false;
    sort_entries(spool);

    const off_t start = ftello(spool->file);
    for (guint i = spool->drained; i < spool->entries->len; i++) {
        const Entry *entry = &g_array_index(spool->entries, Entry, i);
        if (fwrite(entry, sizeof *entry, 1, spool->file) != 1 ||
            fwrite(spool->arena->data + entry->offset, 1, entry->size, spool->file) != entry->size)
            return false;
    }
    if (fflush(spool->file) != 0)
        return false;

    Run *run = g_new(Run, 1);
    *run = (Run){.head = g_array_index(spool->entries, Entry, spool->drained),
                 .next = start + (off_t)sizeof(Entry),
                 .end = ftello(spool->file),
                 .block = g_byte_array_new()};
    g_queue_insert_sorted(&spool->runs, run, compare_runs, NULL);
    return true;
}

void
seg_spool_add(SegSpool *spool, SegTicks time, const void *data, uint32_t size)
{
    const Entry entry = {time, size, spool->arena->len};

    if (spool->failure != 0)
        return;
    g_array_append_val(spool->entries, entry);
    g_byte_array_append(spool->arena, data, size);
    spool->sorted = false;
    if (spool->arena->len + spool->entries->len * sizeof entry < spool->memory_bytes)
        return;
    if (!spill(spool))
        spool->failure = errno != 0 ? errno : EIO;
    empty_memory(spool);
}

/* The run's next `size` bytes, or NULL. */
static const char *
take(SegSpool *spool, Run *run, size_t size)
{
    if (run->next + (off_t)size > run->block_start + (off_t)run->block->len) {
        const size_t length = MAX(size, (size_t)MIN(BLOCK_BYTES, run->end - run->next));
        g_byte_array_set_size(run->block, (guint)length);
        run->block_start = run->next;
        const ssize_t got = pread(fileno(spool->file), run->block->data, length, run->next);
        if (got != (ssize_t)length) {
            spool->failure = got < 0 ? errno : EIO;
            return NULL;
        }
    }
    run->next += (off_t)size;
    return (const char *)run->block->data + (run->next - (off_t)size - run->block_start);
}

static void
drain_from_file(SegSpool *spool, SegSpoolFunc func, void *user)
{
    Run *run = g_queue_pop_head(&spool->runs);
    const char *record = take(spool, run, run->head.size);

    if (record != NULL)
        func(user, record, run->head.size);

    const char *head =
        record != NULL && run->next < run->end ? take(spool, run, sizeof(Entry)) : NULL;
    if (head == NULL) {
        free_run(run);
        return;
    }
    memcpy(&run->head, head, sizeof(Entry));
    g_queue_insert_sorted(&spool->runs, run, compare_runs, NULL);
}

bool
seg_spool_drain(SegSpool *spool, SegTicks limit, SegSpoolFunc func, void *user, GError **error)
{
    sort_entries(spool);
    while (spool->failure == 0) {
        const Run *run = g_queue_peek_head(&spool->runs);
        const Entry *entry = spool->drained < spool->entries->len
                                 ? &g_array_index(spool->entries, Entry, spool->drained)
                                 : NULL;
        if (run != NULL && run->head.time <= limit &&
            (entry == NULL || run->head.time <= entry->time)) {
            drain_from_file(spool, func, user);
        } else if (entry != NULL && entry->time <= limit) {
            func(user, (const char *)spool->arena->data + entry->offset, entry->size);
            spool->drained++;
        } else {
            break;
        }
    }
    if (spool->drained == spool->entries->len)
        empty_memory(spool);
    if (spool->failure != 0)
        g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT,
                    "cannot keep the annotations in a temporary file in %s: %s. Set TMPDIR to a "
                    "folder with room",
                    g_get_tmp_dir(), g_strerror(spool->failure));
    return spool->failure == 0;
}
