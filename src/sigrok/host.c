#include "src/sigrok/host.h"

#include <string.h>

#include "src/sigrok/feed.h"
#include "src/sigrok/library.h"

struct SegPdHost {
    SegPdSink sink;
    GPtrArray *feeds;
    GArray *rows; /* of SegPdRow */
};

static void
clear_row(void *data)
{
    SegPdRow *row = data;

    g_free(row->decoder);
    g_free(row->instance);
    g_free(row->label);
    g_free(row->id);
    g_free(row->title);
}

/* `seen` counts the instances of each decoder so far. */
static void
add_rows(SegPdHost *host, const SegPdDecoder *decoder, GHashTable *seen)
{
    g_autofree char *id = seg_printable(decoder->id);
    const uint32_t number = GPOINTER_TO_UINT(g_hash_table_lookup(seen, id)) + 1;

    g_hash_table_insert(seen, g_strdup(id), GUINT_TO_POINTER(number));
    for (uint32_t i = 0; i < decoder->rows->len; i++) {
        const SegPdRowInfo *declared = &g_array_index(decoder->rows, SegPdRowInfo, i);
        const SegPdRow row = {
            .decoder = g_strdup(id),
            .instance = g_strdup_printf("%s-%u", id, number),
            .id = seg_printable(declared->id),
            .title = seg_printable(declared->title),
        };
        g_array_append_val(host->rows, row);
    }
}

static void
tell_default_wires(const SegPdHost *host, const char *name, const SegPdStack *stack)
{
    g_autoptr(GString) text = g_string_new(name);

    g_string_append(text, " names no channels, so it reads");
    for (uint32_t i = 0; i < stack->wires->len; i++) {
        const SegPdWire *wire = &g_array_index(stack->wires, SegPdWire, i);
        g_string_append_printf(text, " %s=%s", wire->id, wire->name);
    }
    host->sink.message(host->sink.user, false, text->str);
}

static void
add_stack(SegPdHost *host, const char *text, const SegSourceInfo *info, GHashTable *seen)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *name = g_strconcat("--pd ", text, NULL);
    g_autoptr(SegPdStack) stack = seg_pd_stack_parse(text, &error);
    const bool named = stack != NULL && stack->wires->len > 0;

    if (stack == NULL || !seg_pd_stack_connect(stack, info, &error)) {
        g_prefix_error(&error, "%s: ", name);
        host->sink.message(host->sink.user, true, error->message);
        return;
    }
    if (!named)
        tell_default_wires(host, name, stack);

    const uint32_t first_row = host->rows->len;
    for (uint32_t i = 0; i < stack->layers->len; i++)
        add_rows(host, seg_pd_stack_decoder(stack, i), seen);
    g_ptr_array_add(host->feeds,
                    seg_pd_feed_new(g_steal_pointer(&stack), name, first_row, info, &host->sink));
}

SegPdHost *
seg_pd_host_new(const char *const *stacks, const SegSourceInfo *info, const SegPdSink *sink)
{
    SegPdHost *host = g_new(SegPdHost, 1);
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GError) error = NULL;

    host->sink = *sink;
    host->feeds = g_ptr_array_new_with_free_func((GDestroyNotify)seg_pd_feed_free);
    host->rows = g_array_new(FALSE, FALSE, sizeof(SegPdRow));
    g_array_set_clear_func(host->rows, clear_row);
    if (!seg_pd_library_start(&error)) {
        sink->message(sink->user, true, error->message);
        return host;
    }
    for (; *stacks != NULL; stacks++)
        add_stack(host, *stacks, info, seen);
    for (uint32_t i = 0; i < host->rows->len; i++) {
        SegPdRow *row = &g_array_index(host->rows, SegPdRow, i);
        const bool alone = GPOINTER_TO_UINT(g_hash_table_lookup(seen, row->decoder)) == 1;
        row->label = g_strdup(alone ? row->decoder : row->instance);
    }
    return host;
}

void
seg_pd_host_free(SegPdHost *host)
{
    if (host == NULL)
        return;
    g_ptr_array_unref(host->feeds);
    g_array_unref(host->rows);
    g_free(host);
}

uint32_t
seg_pd_host_row_count(const SegPdHost *host)
{
    return host->rows->len;
}

const SegPdRow *
seg_pd_host_row(const SegPdHost *host, uint32_t row)
{
    return &g_array_index(host->rows, SegPdRow, row);
}

uint64_t
seg_pd_host_channels(const SegPdHost *host)
{
    uint64_t channels = 0;

    for (uint32_t i = 0; i < host->feeds->len; i++)
        channels |= seg_pd_feed_channels(host->feeds->pdata[i]);
    return channels;
}

static bool
survey(SegPdHost *host, SegSource *source, GError **error)
{
    SegBatch batch;
    SegRead result = SEG_READ_END;

    if (host->feeds->len == 0)
        return true;
    seg_source_watch(source, seg_pd_host_channels(host));
    while ((result = seg_source_read(source, &batch, error)) == SEG_READ_BATCH) {
        for (uint32_t i = 0; i < host->feeds->len; i++)
            seg_pd_feed_survey(host->feeds->pdata[i], &batch);
    }
    if (result == SEG_READ_FAILED)
        return false;
    for (uint32_t i = 0; i < host->feeds->len; i++)
        seg_pd_feed_end_survey(host->feeds->pdata[i]);
    return seg_source_rewind(source, error);
}

void
seg_pd_host_push(SegPdHost *host, const SegBatch *batch)
{
    for (uint32_t i = 0; i < host->feeds->len; i++)
        seg_pd_feed_push(host->feeds->pdata[i], batch);
}

void
seg_pd_host_finish(SegPdHost *host)
{
    for (uint32_t i = 0; i < host->feeds->len; i++)
        seg_pd_feed_finish(host->feeds->pdata[i]);
}

bool
seg_pd_host_run_file(SegPdHost *host, SegSource *source, GError **error)
{
    SegBatch batch;
    SegRead result = SEG_READ_END;

    if (!survey(host, source, error))
        return false;
    if (seg_pd_host_channels(host) == 0)
        return true;
    seg_source_watch(source, seg_pd_host_channels(host));
    while (seg_pd_host_channels(host) != 0 &&
           (result = seg_source_read(source, &batch, error)) == SEG_READ_BATCH)
        seg_pd_host_push(host, &batch);
    seg_pd_host_finish(host);
    return result != SEG_READ_FAILED && seg_source_rewind(source, error);
}

GStrv
seg_pd_channel_names(const char *const *stacks)
{
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();

    for (; *stacks != NULL; stacks++) {
        g_autoptr(SegPdStack) stack = seg_pd_stack_parse(*stacks, NULL);
        for (uint32_t i = 0; stack != NULL && i < stack->wires->len; i++)
            g_strv_builder_add(names, g_array_index(stack->wires, SegPdWire, i).name);
    }
    return g_strv_builder_end(names);
}
