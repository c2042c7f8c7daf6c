#include "src/library/recall.h"

#include "src/capture/reader.h"

#define BATCH_EDGES 4096

typedef struct {
    SegReader reader;
    const SegCircuit *circuit;
    size_t next;
} Recall;

SegBatch
seg_recall_batch(const SegCircuit *circuit)
{
    /* The record goes a little past its last edge, so that a file keeps that edge too. */
    return (SegBatch){(const SegEdge *)circuit->edges->data, circuit->edges->len, circuit->now + 1};
}

static SegRead
read_batch(SegReader *reader, SegBatch *batch, GError **error)
{
    Recall *recall = (Recall *)reader;

    *batch = seg_recall_batch(recall->circuit);
    if (recall->next == batch->count)
        return SEG_READ_END;
    batch->edges += recall->next;
    batch->count -= recall->next;
    if (batch->count > BATCH_EDGES) {
        batch->count = BATCH_EDGES;
        batch->until = batch->edges[BATCH_EDGES - 1].time;
    }
    recall->next += batch->count;
    return SEG_READ_BATCH;
}

static bool
restart(SegReader *reader, GError **error)
{
    ((Recall *)reader)->next = 0;
    return true;
}

static void
testify(SegReader *reader, SegDecoder *decoder)
{
    seg_circuit_testify(((Recall *)reader)->circuit, decoder);
}

static void
free_reader(SegReader *reader)
{
    seg_reader_clear(reader);
    g_free(reader);
}

SegReader *
seg_recall_new(const SegCircuit *circuit, const char *const *names, const SegTimebase *timebase)
{
    static const SegReaderOps ops = {
        .read = read_batch,
        .free = free_reader,
        .restart = restart,
        .testify = testify,
    };
    Recall *recall = g_new0(Recall, 1);

    seg_reader_init(&recall->reader, &ops, "simulation");
    recall->reader.ordered = true;
    recall->reader.info.timebase = *timebase;
    recall->circuit = circuit;
    for (; *names != NULL; names++)
        seg_reader_add_channel(&recall->reader, *names);
    return &recall->reader;
}
