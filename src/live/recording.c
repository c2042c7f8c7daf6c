#include "src/live/recording.h"

#include "src/capture/writer.h"

struct SegRecording {
    SegWriter *writer;
    SegTicks from;
    SegTicks until;
    bool has_levels; /* an edge before the stretch gives the levels at its start */
    uint64_t levels;
    SegRecorded done;
    GArray *moved; /* of SegEdge; NULL where times are kept */
};

SegRecording *
seg_recording_open(const char *path, const SegSourceInfo *info, SegTicks from, SegTicks until,
                   GError **error)
{
    const char *names[SEG_CHANNEL_MAX + 1] = {0};

    for (uint32_t n = 0; n < info->channel_count; n++)
        names[n] = info->channels[n].name;

    SegWriter *writer = seg_writer_open(path, names, &info->timebase, info->samplerate, error);
    if (!writer)
        return NULL;

    SegRecording *recording = g_new(SegRecording, 1);
    *recording =
        (SegRecording){.writer = writer, .from = from, .until = until, .done = {.empty = true}};
    if (until != INT64_MAX)
        recording->moved = g_array_new(FALSE, FALSE, sizeof(SegEdge));
    return recording;
}

void
seg_recording_free(SegRecording *recording)
{
    if (!recording)
        return;
    seg_writer_free(recording->writer);
    g_clear_pointer(&recording->moved, g_array_unref);
    g_free(recording);
}

/* A .sr file has a sample for every moment since 0, which for a stretch could be a whole night. */
static bool
write_batch(SegRecording *recording, SegBatch batch, GError **error)
{
    if (recording->moved) {
        g_array_set_size(recording->moved, (guint)batch.count);

        SegEdge *moved = (void *)recording->moved->data;
        for (size_t n = 0; n < batch.count; n++)
            moved[n] = (SegEdge){batch.edges[n].time - recording->done.from, batch.edges[n].levels};
        batch.edges = moved;
        batch.until -= recording->done.from;
    }
    return seg_writer_write(recording->writer, &batch, error);
}

static void
drop_first(SegBatch *part)
{
    part->edges++;
    part->count--;
    part->gap = SEG_GAP_NONE;
}

/* Writes the levels at the stretch's start, and leaves in `part` what comes after. */
static bool
begin(SegRecording *recording, SegBatch *part, GError **error)
{
    if (part->gap == SEG_GAP_LOST || part->gap == SEG_GAP_DAMAGED)
        recording->has_levels = false;
    while (part->count > 0 && part->edges[0].time <= recording->from) {
        recording->has_levels = true;
        recording->levels = part->edges[0].levels;
        drop_first(part);
    }

    SegEdge first = {recording->from, recording->levels};
    if (!recording->has_levels) {
        if (part->count == 0)
            return true;
        first = part->edges[0];
        drop_first(part);
    } else if (part->until < recording->from) {
        return true;
    }

    const SegBatch start = {
        .edges = &first, .count = 1, .until = first.time, .period_ns = part->period_ns};
    recording->done = (SegRecorded){.from = first.time, .until = first.time};
    recording->from = first.time;
    return write_batch(recording, start, error);
}

bool
seg_recording_add(SegRecording *recording, const SegBatch *batch, GError **error)
{
    SegBatch part = *batch;

    part.until = MIN(part.until, recording->until);
    while (part.count > 0 && part.edges[part.count - 1].time > recording->until)
        part.count--;
    if (recording->done.empty && !begin(recording, &part, error))
        return false;
    if (recording->done.empty)
        return true;

    /* From here on, `from` is the last edge that was written. */
    while (part.count > 0 && part.edges[0].time <= recording->from)
        drop_first(&part);
    if (part.count == 0 && (part.until < recording->done.until ||
                            (part.until == recording->done.until && batch->until > part.until)))
        return true;
    if (part.count > 0)
        recording->from = part.edges[part.count - 1].time;
    recording->done.until = part.until;
    return write_batch(recording, part, error);
}

bool
seg_recording_commit(SegRecording *recording, SegRecorded *recorded, GError **error)
{
    *recorded = recording->done;
    recorded->warnings = seg_writer_warnings(recording->writer);
    return recorded->empty || seg_writer_commit(recording->writer, error);
}
