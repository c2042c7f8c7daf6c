#include "src/capture/write/recording.h"

#include <math.h>
#include <string.h>

#include "src/capture/provenance.h"
#include "src/capture/writer.h"

struct SegRecording {
    SegWriter *writer;
    const SegSourceInfo *info;
    char *source; /* the last part of its name, or NULL for a pipe */
    SegTicks from;
    SegTicks until;
    bool has_levels; /* an edge before the stretch gives the levels at its start */
    SegEdge before;
    SegRecorded done;
    GArray *moved; /* of SegEdge; NULL where times are kept */
};

SegClip
seg_clip_of_window(const SegTimeWindow *window, const SegTimebase *timebase, const char *path)
{
    return (SegClip){
        .from = window->has_from ? seg_ns_to_ticks(timebase, window->from_ns) : INT64_MIN,
        .until = window->has_until ? seg_ns_to_ticks(timebase, window->until_ns) : INT64_MAX,
        .from_zero = window->has_from && !seg_writer_is_vcd(path),
    };
}

SegRecording *
seg_recording_open(const char *path, const SegSourceInfo *info, const char *source,
                   const SegClip *clip, GError **error)
{
    const char *names[SEG_CHANNEL_MAX + 1] = {0};

    if (info->untimed) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "a log of bytes has no edges to save. To give it the datasheet's timing, use: "
                    "segscope replay %s --to %s",
                    source, path);
        return NULL;
    }
    for (uint32_t n = 0; n < info->channel_count; n++)
        names[n] = info->channels[n].name;

    SegWriter *writer = seg_writer_open(path, names, &info->timebase, info->samplerate, error);
    if (!writer)
        return NULL;

    SegRecording *recording = g_new(SegRecording, 1);
    *recording = (SegRecording){
        .writer = writer,
        .info = info,
        .source = strcmp(source, "-") != 0 ? g_path_get_basename(source) : NULL,
        .from = clip->from,
        .until = clip->until,
        .done = {.empty = true},
        .moved = clip->from_zero ? g_array_new(FALSE, FALSE, sizeof(SegEdge)) : NULL,
    };
    return recording;
}

void
seg_recording_free(SegRecording *recording)
{
    if (!recording)
        return;
    seg_writer_free(recording->writer);
    g_clear_pointer(&recording->moved, g_array_unref);
    g_free(recording->source);
    g_free(recording);
}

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

/* A cut of a cut still names the first capture, and its place there. */
static char *
provenance(const SegRecording *recording, SegTicks start)
{
    const SegSourceInfo *info = recording->info;
    const int64_t ns = seg_ticks_to_ns(&info->timebase, start);
    SegWallClock wall = info->wall;
    SegCut cut = info->cut;

    if (recording->moved) {
        wall.known &= !__builtin_add_overflow(wall.zero_ns, ns, &wall.zero_ns);
        cut.source = cut.known ? cut.source : recording->source;
        cut.known = !__builtin_add_overflow(cut.at_ns, ns, &cut.at_ns);
    }
    return seg_provenance_text(&wall, &cut);
}

/*
 * The last sample at or before the stretch's start, so that the file's times stay on their grid. If
 * that sample is the next edge, the one before it, so that the edge is one in the file too.
 */
static SegTicks
start_of(const SegRecording *recording, const SegBatch *part)
{
    const double period = MAX(part->period_ns / seg_tick_ns(&recording->info->timebase), 1);
    const SegTicks last = recording->before.time;
    const bool on_edge = part->count > 0 && part->edges[0].time == recording->from;
    const double samples = (double)(recording->from - last) / period;
    const double whole = on_edge ? round(samples) - 1 : floor(samples + 1e-6);

    return CLAMP(last + llround(whole * period), last, recording->from - on_edge);
}

/* Writes the levels at the stretch's start, and leaves in `part` what comes after. */
static bool
begin(SegRecording *recording, SegBatch *part, GError **error)
{
    if (part->gap == SEG_GAP_LOST || part->gap == SEG_GAP_DAMAGED)
        recording->has_levels = false;
    while (part->count > 0 && part->edges[0].time < recording->from) {
        recording->has_levels = true;
        recording->before = part->edges[0];
        drop_first(part);
    }

    if (part->count == 0 && (!recording->has_levels || part->until <= recording->from))
        return true;

    const SegEdge first = recording->has_levels
                              ? (SegEdge){start_of(recording, part), recording->before.levels}
                              : part->edges[0];
    if (!recording->has_levels)
        drop_first(part);
    seg_writer_set_provenance(recording->writer, provenance(recording, first.time));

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

bool
seg_recording_salvage(SegRecording *recording, SegRecorded *recorded)
{
    *recorded = recording->done;
    recorded->warnings = seg_writer_warnings(recording->writer);
    if (!seg_writer_salvage(recording->writer, &recorded->until))
        return false;
    recorded->until += recording->moved ? recorded->from : 0;
    return true;
}

void
seg_recording_rename(SegRecording *recording, const char *path)
{
    seg_writer_rename(recording->writer, path);
}
