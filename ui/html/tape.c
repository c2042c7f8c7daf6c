#include "ui/html/tape.h"

#include <glib/gstdio.h>
#include <unistd.h>

#define BLOCK_EDGES 4096U

struct SegTape {
    uint64_t channels;
    uint64_t levels;
    bool started;
    int file;
    bool broken;
    uint64_t stored; /* edges in the file; `block` follows them */
    uint32_t held;
    SegEdge block[BLOCK_EDGES];
};

SegTape *
seg_tape_new(uint64_t channels)
{
    SegTape *tape = g_new0(SegTape, 1);

    tape->channels = channels;
    tape->file = -1;
    return tape;
}

void
seg_tape_free(SegTape *tape)
{
    if (tape != NULL && tape->file >= 0)
        close(tape->file);
    g_free(tape);
}

static void
store_block(SegTape *tape)
{
    g_autofree char *path = NULL;

    if (tape->file < 0) {
        tape->file = g_file_open_tmp("segscope-XXXXXX", &path, NULL);
        if (path != NULL)
            (void)g_unlink(path);
    }
    tape->broken = tape->file < 0 || write(tape->file, tape->block, sizeof tape->block) !=
                                         (ssize_t)sizeof tape->block;
    if (!tape->broken) {
        tape->stored += tape->held;
        tape->held = 0;
    }
}

void
seg_tape_add(SegTape *tape, const SegBatch *batch)
{
    for (size_t i = 0; i < batch->count && !tape->broken; i++) {
        const uint64_t levels = batch->edges[i].levels & tape->channels;

        if (tape->started && levels == tape->levels)
            continue;
        tape->started = true;
        tape->levels = levels;
        tape->block[tape->held++] = (SegEdge){batch->edges[i].time, levels};
        if (tape->held == BLOCK_EDGES)
            store_block(tape);
    }
}

static bool
edge_at(const SegTape *tape, uint64_t index, SegEdge *edge)
{
    if (index < tape->stored)
        return pread(tape->file, edge, sizeof *edge, (off_t)(index * sizeof *edge)) ==
               (ssize_t)sizeof *edge;
    *edge = tape->block[index - tape->stored];
    return true;
}

GArray *
seg_tape_around(SegTape *tape, SegTicks time, uint32_t reach)
{
    g_autoptr(GArray) edges = g_array_new(FALSE, FALSE, sizeof(SegEdge));
    const uint64_t count = tape->stored + tape->held;
    uint64_t after = 0;
    SegEdge edge;

    for (uint64_t end = count; after < end;) {
        const uint64_t middle = after + (end - after) / 2;

        if (!edge_at(tape, middle, &edge))
            return NULL;
        if (edge.time <= time)
            after = middle + 1;
        else
            end = middle;
    }
    if (tape->broken && after + reach > count)
        return NULL;
    for (uint64_t i = after - MIN(after, reach); i < MIN(after + reach, count); i++) {
        if (!edge_at(tape, i, &edge))
            return NULL;
        g_array_append_val(edges, edge);
    }
    return g_steal_pointer(&edges);
}
