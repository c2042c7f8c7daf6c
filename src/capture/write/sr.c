#include <inttypes.h>
#include <string.h>

#include "decoders/units.h"
#include "src/capture/write/sheet.h"
#include "src/capture/zip/notes.h"
#include "src/capture/zip/packer.h"

#define CHUNK_BYTES (4 * 1024 * 1024) /* as sigrok writes them */
#define CHUNKS_MAX (SEG_ZIP_MEMBERS_MAX - 3)
#define IDLE_CHUNKS_MAX 32768 /* in one stretch: some 140 MB of file with nothing in it */
#define HEAD_MEMBERS 2        /* the version and the metadata */
#define STORE_BYTES 32        /* a run is written in steps of this, and may overshoot */
#define SHORT_RUN 256         /* samples */
#define SINGLES 8             /* runs of one sample that are written at a time */
#define SALVAGE_STEPS 6

typedef struct {
    SegOutFile *file;
    SegPacker *packer;
    SegNotes notes;
    uint32_t unit;
    int64_t chunk_samples;
    uint8_t *chunk;
    int64_t written; /* samples, those in `chunk` included */
    bool started;
    uint64_t levels;
    uint64_t channels;

    /* The chunk before, which a thread packs while this one fills. */
    uint8_t *full;
    int64_t full_samples;
    bool pending; /* it is not yet in the file */
    GThread *thread;
    uint32_t chunk_count; /* up to and with it */
} SrSheet;

static char *
metadata_for(const SegLayout *layout, uint32_t unit)
{
    g_autoptr(GKeyFile) ini = g_key_file_new();
    const char *device = "device 1";

    /* libsigrok needs the count of probes before their names. */
    g_key_file_set_string(ini, "global", "sigrok version", "0.5.2");
    g_key_file_set_string(ini, device, "capturefile", "logic-1");
    g_key_file_set_uint64(ini, device, "total probes", layout->channel_count);
    if (layout->samplerate > 0) {
        g_autofree char *rate = g_strdup_printf("%.0f Hz", layout->samplerate);
        g_key_file_set_string(ini, device, "samplerate", rate);
    }
    g_key_file_set_uint64(ini, device, "total analog", 0);
    for (uint32_t i = 0; i < layout->channel_count; i++) {
        g_autofree char *key = g_strdup_printf("probe%u", i + 1);
        g_key_file_set_string(ini, device, key, layout->names[i]);
    }
    g_key_file_set_uint64(ini, device, "unitsize", unit);
    return g_key_file_to_data(ini, NULL, NULL);
}

static void *
sr_open(SegOutFile *file, const SegLayout *layout)
{
    SrSheet *sr = g_new0(SrSheet, 1);

    sr->file = file;
    sr->packer = seg_packer_new(seg_outfile_stream(file));
    sr->channels = UINT64_MAX >> (64 - layout->channel_count);
    sr->unit = (layout->channel_count + 7) / 8;
    sr->chunk_samples = CHUNK_BYTES / sr->unit;
    sr->chunk = g_malloc(CHUNK_BYTES + STORE_BYTES);
    sr->full = g_malloc(CHUNK_BYTES + STORE_BYTES);
    seg_notes_init(&sr->notes);
    sr->notes.origin = layout->origin;
    sr->notes.period_ns = layout->period_ns;
    sr->notes.provenance = g_strdup(layout->provenance);

    g_autofree char *metadata = metadata_for(layout, sr->unit);
    seg_packer_add(sr->packer, "version", "2", 1);
    seg_packer_add(sr->packer, "metadata", metadata, strlen(metadata));
    return sr;
}

static void *
pack_full(void *sheet)
{
    const SrSheet *sr = sheet;

    seg_packer_pack(sr->packer, sr->full, (size_t)sr->full_samples * sr->unit);
    return NULL;
}

static void
put_chunk(SrSheet *sr)
{
    char name[32];

    g_snprintf(name, sizeof name, "logic-1-%u", sr->chunk_count);
    seg_packer_put(sr->packer, name);
}

static bool
is_on_disk(const SrSheet *sr, GError **error)
{
    fflush(seg_outfile_stream(sr->file));
    return seg_outfile_is_sound(sr->file, error);
}

static bool
put_pending(SrSheet *sr, GError **error)
{
    if (sr->thread != NULL)
        g_thread_join(g_steal_pointer(&sr->thread));
    if (sr->pending)
        put_chunk(sr);
    sr->pending = false;
    return is_on_disk(sr, error);
}

/* With `as_before`, the chunk is the last one over again, and need not be packed. */
static bool
hand_over(SrSheet *sr, int64_t samples, bool as_before, GError **error)
{
    uint8_t *spare = sr->full;

    if (!put_pending(sr, error))
        return false;
    sr->chunk_count++;
    sr->pending = true;
    if (as_before)
        return true;
    sr->full = sr->chunk;
    sr->chunk = spare;
    sr->full_samples = samples;
    sr->thread = g_thread_try_new("packer", pack_full, sr, NULL);
    if (sr->thread == NULL)
        pack_full(sr);
    return true;
}

static void
fill(const SrSheet *sr, uint8_t *place, size_t size)
{
    const uint64_t sample = GUINT64_TO_LE(sr->levels);

    if (sr->unit == 1) {
        memset(place, (uint8_t)sr->levels, size);
        return;
    }
    memcpy(place, &sample, sr->unit);
    for (size_t done = sr->unit; done < size; done *= 2)
        memcpy(place + done, place, MIN(done, size - done));
}

static bool
fill_to(SrSheet *sr, int64_t end, GError **error)
{
    bool idle_before = false;

    if (end / sr->chunk_samples >= CHUNKS_MAX ||
        (end - sr->written) / sr->chunk_samples > IDLE_CHUNKS_MAX) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT,
                    "a .sr file spells out every sample, and this one would need over %.2g. Write "
                    "a .vcd file instead",
                    (double)end);
        return false;
    }
    while (sr->written < end) {
        const int64_t at = sr->written % sr->chunk_samples;
        const int64_t count = MIN(end - sr->written, sr->chunk_samples - at);
        const bool idle = count == sr->chunk_samples;
        if (!(idle && idle_before))
            fill(sr, sr->chunk + at * sr->unit, (size_t)count * sr->unit);
        if (at + count == sr->chunk_samples &&
            !hand_over(sr, sr->chunk_samples, idle && idle_before, error))
            return false;
        sr->written += count;
        idle_before = idle;
    }
    return true;
}

/* Beside a fast clock nearly every sample is an edge. Returns how many such edges it wrote. */
static size_t
fill_single_bytes(uint8_t *restrict place, const SegEdge *edges, size_t count, uint8_t channels)
{
    size_t done = 0;

    for (; done + SINGLES < count; done += SINGLES) {
        const SegEdge *group = edges + done;
        SegTicks uneven = 0;
#pragma GCC unroll 8
        for (size_t i = 0; i < SINGLES; i++) {
            uneven |= group[i + 1].time - group[i].time - 1;
            place[done + i] = (uint8_t)group[i].levels & channels;
        }
        if (uneven != 0)
            break;
    }
    return done;
}

/* Takes the edges up to the chunk's end or a long run, and returns how many. */
static size_t
fill_short_runs(SrSheet *sr, const SegEdge *edges, size_t count)
{
    const size_t unit = sr->unit;
    const int64_t start = sr->written - sr->written % sr->chunk_samples;
    const int64_t end = start + sr->chunk_samples;
    const uint64_t spread = UINT64_MAX / (UINT64_MAX >> (64 - 8 * unit));
    const uint64_t channels = sr->channels;
    uint8_t *const chunk = sr->chunk;
    SegEdge last = {sr->written, sr->levels};
    size_t done = 0;

    if (sizeof(uint64_t) % unit != 0)
        return 0;
    for (; done < count && edges[done].time - last.time <= SHORT_RUN && edges[done].time < end;
         last = edges[done++]) {
        uint8_t *place = chunk + (size_t)(last.time - start) * unit;
        const uint8_t *const stop = chunk + (size_t)(edges[done].time - start) * unit;
        if (place + 1 == stop) {
            const size_t most = MIN(count - done, (size_t)(end - edges[done].time));
            *place = (uint8_t)(last.levels & channels);
            done += fill_single_bytes(place + 1, edges + done, most, (uint8_t)channels);
            continue;
        }

        const uint64_t word = GUINT64_TO_LE((last.levels & channels) * spread);
        const uint64_t words[STORE_BYTES / sizeof word] = {word, word, word, word};
        for (; place < stop; place += sizeof words)
            memcpy(place, words, sizeof words);
    }
    sr->written = last.time;
    sr->levels = last.levels & channels;
    return done;
}

static bool
sr_edges(void *sheet, const SegEdge *edges, size_t count, GError **error)
{
    SrSheet *sr = sheet;

    if (!sr->started)
        sr->levels = edges[0].levels & sr->channels;
    sr->started = true;
    seg_notes_end_hole(&sr->notes, edges[0].time);
    for (size_t i = 0; i < count;) {
        if (!fill_to(sr, edges[i].time, error))
            return false;
        sr->levels = edges[i++].levels & sr->channels;
        if (i < count && edges[i].time - sr->written <= SHORT_RUN)
            i += fill_short_runs(sr, edges + i, count - i);
    }
    return true;
}

static void
sr_hole(void *sheet, int64_t step)
{
    seg_notes_begin_hole(&((SrSheet *)sheet)->notes, step);
}

static bool
put_trailer(SrSheet *sr, GError **error)
{
    if (seg_notes_are_needed(&sr->notes)) {
        g_autofree char *text = seg_notes_text(&sr->notes);
        seg_packer_add(sr->packer, SEG_NOTES_MEMBER, text, strlen(text));
    }
    seg_packer_finish(sr->packer);
    return is_on_disk(sr, error);
}

static bool
put_rest(SrSheet *sr, GError **error)
{
    const int64_t rest = sr->written % sr->chunk_samples;

    return (rest == 0 || hand_over(sr, rest, false, error)) && put_pending(sr, error) &&
           put_trailer(sr, error);
}

static bool
sr_finish(void *sheet, int64_t step, GError **error)
{
    SrSheet *sr = sheet;

    return fill_to(sr, MAX(step, sr->written + 1), error) && put_rest(sr, error);
}

/* Ends the file after this much of its last chunk. False if there is no room for that. */
static bool
end_after(SrSheet *sr, int64_t samples)
{
    const uint64_t size = seg_packer_keep(sr->packer, HEAD_MEMBERS + sr->chunk_count - 1);

    if (seg_outfile_cut(sr->file, size) < size)
        return false;
    if (samples > 0) {
        seg_packer_pack(sr->packer, sr->full, (size_t)samples * sr->unit);
        put_chunk(sr);
    }
    return put_trailer(sr, NULL);
}

static bool
sr_salvage(void *sheet, int64_t *step)
{
    SrSheet *sr = sheet;
    int64_t fits = 0;

    /* Where only the format's own limit was met, everything so far can stay. */
    *step = sr->written;
    if (seg_outfile_is_sound(sr->file, NULL) && put_rest(sr, NULL))
        return sr->written > 0;
    if (sr->chunk_count == 0)
        return false;

    int64_t too_many = sr->full_samples + 1;
    for (int steps = 0; too_many - fits > 1 && steps<SALVAGE_STEPS; steps += fits> 0) {
        const int64_t middle = (fits + too_many) / 2;
        *(end_after(sr, middle) ? &fits : &too_many) = middle;
    }
    for (; sr->chunk_count > 0 && !end_after(sr, fits); fits = 0)
        sr->chunk_count -= fits == 0;
    *step = ((int64_t)sr->chunk_count - 1) * sr->chunk_samples + fits;
    return *step > 0;
}

static void
sr_free(void *sheet)
{
    SrSheet *sr = sheet;

    if (sr->thread != NULL)
        g_thread_join(sr->thread);
    seg_packer_free(sr->packer);
    seg_notes_clear(&sr->notes);
    g_free(sr->chunk);
    g_free(sr->full);
    g_free(sr);
}

const SegSheetOps seg_sheet_sr = {sr_open, sr_edges, sr_hole, sr_finish, sr_salvage, sr_free};
