#include "src/capture/zip/merger.h"

#include "src/capture/provenance.h"
#include "src/capture/zip/notes.h"

#define BATCH_EDGES 4096

typedef struct {
    const SegStrandOps *ops;
    void *state;
    uint32_t shift;
    uint64_t channels;
    SegBatch batch; /* what is left of it */
    bool ended;
} Strand;

struct SegMerger {
    SegReader reader;
    SegZip *zip;
    Strand strands[SEG_CHANNEL_MAX];
    uint32_t count;
    uint32_t width; /* channels */

    uint64_t levels;
    uint64_t unknown; /* channels that have not begun, or are in a hole */
    SegTicks until;
    bool ended;
    char *hole;     /* to report with the next edge */
    char *last_gap; /* to report at the end */
    char *reported;
    SegEdge *edges;
    SegNotes notes;
};

static void
keep_text(char **place, const char *text)
{
    g_free(*place);
    *place = g_strdup(text);
}

static void
report(SegMerger *merger, SegBatch *batch, SegGap gap, char **text)
{
    g_free(merger->reported);
    batch->gap = gap;
    batch->gap_text = merger->reported = g_steal_pointer(text);
}

/* A strand that is merely shorter than the others keeps its last level; a cut one ends them all. */
static void
advance(SegMerger *merger, Strand *strand)
{
    strand->ended = !strand->ops->read(strand->state, &strand->batch);
    if (strand->ended)
        merger->unknown &= ~strand->channels;
    if (strand->batch.gap == SEG_GAP_TRUNCATED) {
        keep_text(&merger->last_gap, strand->batch.gap_text);
        merger->ended = true;
    } else if (strand->batch.gap != SEG_GAP_NONE) {
        if (merger->hole == NULL)
            keep_text(&merger->hole, strand->batch.gap_text);
        merger->unknown |= strand->channels;
    }
}

/* The strand that is known least far, or NULL once all have ended. */
static Strand *
hindmost(SegMerger *merger)
{
    Strand *found = NULL;

    for (Strand *strand = merger->strands; strand < merger->strands + merger->count; strand++) {
        if (!strand->ended && (found == NULL || strand->batch.until < found->batch.until))
            found = strand;
    }
    return found;
}

static SegTicks
earliest_edge(const SegMerger *merger, SegTicks horizon)
{
    for (const Strand *strand = merger->strands; strand < merger->strands + merger->count;
         strand++) {
        if (strand->batch.count > 0)
            horizon = MIN(horizon, strand->batch.edges->time);
    }
    return horizon;
}

static void
take_edges_at(SegMerger *merger, SegTicks time)
{
    for (Strand *strand = merger->strands; strand < merger->strands + merger->count; strand++) {
        SegBatch *batch = &strand->batch;
        if (batch->count == 0 || batch->edges->time != time)
            continue;
        merger->levels = (merger->levels & ~strand->channels) | batch->edges->levels
                                                                    << strand->shift;
        merger->unknown &= ~strand->channels;
        batch->edges++;
        batch->count--;
    }
}

static void
merge(SegMerger *merger, SegBatch *batch)
{
    Strand *behind = hindmost(merger);

    merger->ended = behind == NULL;
    if (behind == NULL)
        return;

    const SegTicks horizon = behind->batch.until;
    SegTicks time = earliest_edge(merger, horizon);
    for (; time < horizon && batch->count < BATCH_EDGES; time = earliest_edge(merger, horizon)) {
        take_edges_at(merger, time);
        if (merger->unknown == 0)
            merger->edges[batch->count++] = (SegEdge){time, merger->levels};
    }
    batch->edges = merger->edges;
    if (batch->count > 0 && merger->hole != NULL)
        report(merger, batch, SEG_GAP_DAMAGED, &merger->hole);
    if (merger->unknown == 0 && merger->hole == NULL)
        batch->until = time;
    if (time == horizon)
        advance(merger, behind);
}

static void
pass_on(SegMerger *merger, SegBatch *batch)
{
    merger->ended = !merger->strands[0].ops->read(merger->strands[0].state, batch);
    if (batch->gap == SEG_GAP_TRUNCATED)
        g_clear_pointer(&merger->last_gap, g_free);
}

static SegRead
merger_read(SegReader *reader, SegBatch *batch, GError **error)
{
    SegMerger *merger = (SegMerger *)reader;

    if (seg_notes_resume(&merger->notes, batch))
        return SEG_READ_BATCH;
    *batch = (SegBatch){.until = merger->until};
    if (merger->ended) {
        if (merger->hole == NULL && merger->last_gap == NULL)
            return SEG_READ_END;
        report(merger, batch, SEG_GAP_TRUNCATED,
               merger->hole != NULL ? &merger->hole : &merger->last_gap);
    } else if (merger->count == 1) {
        pass_on(merger, batch);
    } else {
        merge(merger, batch);
    }
    merger->until = batch->until;
    seg_notes_apply(&merger->notes, batch);
    return SEG_READ_BATCH;
}

static void
merger_watch(SegReader *reader, uint64_t channels)
{
    SegMerger *merger = (SegMerger *)reader;

    for (Strand *strand = merger->strands; strand < merger->strands + merger->count; strand++)
        strand->ops->watch(strand->state, channels >> strand->shift);
}

static double
merger_progress(const SegReader *reader)
{
    const SegMerger *merger = (const SegMerger *)reader;
    double least = 1;

    for (uint32_t i = 0; i < merger->count; i++)
        least = MIN(least, merger->strands[i].ops->progress(merger->strands[i].state));
    return least;
}

static void
merger_free(SegReader *reader)
{
    seg_merger_free((SegMerger *)reader);
}

SegMerger *
seg_merger_new(SegZip *zip, const char *format, double samplerate)
{
    static const SegReaderOps ops = {merger_read, merger_watch, merger_progress, merger_free};
    SegMerger *merger = g_new0(SegMerger, 1);

    seg_reader_init(&merger->reader, &ops, format);
    seg_reader_count_samples(&merger->reader, samplerate);
    merger->reader.ordered = true;
    merger->zip = zip;
    seg_notes_init(&merger->notes);
    merger->edges = g_new(SegEdge, BATCH_EDGES);
    if (zip->rebuilt)
        seg_merger_note_damage(merger, "its ZIP directory is lost, as when a file is cut short, so "
                                       "later chunks may be missing");
    return merger;
}

SegReader *
seg_merger_reader(SegMerger *merger)
{
    return &merger->reader;
}

void
seg_merger_free(SegMerger *merger)
{
    if (merger == NULL)
        return;
    for (uint32_t i = 0; i < merger->count; i++)
        merger->strands[i].ops->free(merger->strands[i].state);
    seg_reader_clear(&merger->reader);
    seg_zip_free(merger->zip);
    seg_notes_clear(&merger->notes);
    g_free(merger->hole);
    g_free(merger->last_gap);
    g_free(merger->reported);
    g_free(merger->edges);
    g_free(merger);
}

void
seg_merger_add(SegMerger *merger, const SegStrandOps *ops, void *state, uint32_t width)
{
    Strand *strand = &merger->strands[merger->count++];

    strand->ops = ops;
    strand->state = state;
    strand->shift = merger->width;
    strand->channels = UINT64_MAX >> (64 - width) << strand->shift;
    merger->width += width;
    merger->unknown |= strand->channels;
}

void
seg_merger_set_origin(SegMerger *merger, SegTicks origin)
{
    merger->notes.origin = origin;
}

void
seg_merger_note_damage(SegMerger *merger, const char *text)
{
    if (merger->last_gap == NULL)
        keep_text(&merger->last_gap, text);
}

bool
seg_merger_read_notes(SegMerger *merger, GError **error)
{
    SegTimebase *timebase = &merger->reader.info.timebase;

    if (!seg_notes_read(&merger->notes, merger->zip, error))
        return false;
    if (merger->notes.provenance != NULL)
        seg_provenance_read(merger->notes.provenance, &merger->reader.info);
    if (timebase->kind == SEG_TIMES_SAMPLED)
        timebase->period_ns = MAX(timebase->period_ns, merger->notes.period_ns);
    return true;
}
