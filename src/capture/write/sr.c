#include <inttypes.h>
#include <string.h>

#include "decoders/units.h"
#include "src/capture/write/sheet.h"
#include "src/capture/zip/notes.h"
#include "src/capture/zip/packer.h"

#define CHUNK_BYTES (4 * 1024 * 1024) /* as sigrok writes them */
#define CHUNKS_MAX (SEG_ZIP_MEMBERS_MAX - 3)
#define IDLE_CHUNKS_MAX 32768 /* in one stretch: some 140 MB of file with nothing in it */

typedef struct {
    SegPacker *packer;
    SegNotes notes;
    uint32_t unit;
    int64_t chunk_samples;
    uint8_t *chunk;
    uint32_t chunk_count;
    int64_t written; /* samples, those in `chunk` included */
    bool started;
    uint64_t levels;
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
sr_open(FILE *stream, const SegLayout *layout)
{
    SrSheet *sr = g_new0(SrSheet, 1);

    sr->packer = seg_packer_new(stream);
    sr->unit = (layout->channel_count + 7) / 8;
    sr->chunk_samples = CHUNK_BYTES / sr->unit;
    sr->chunk = g_malloc(CHUNK_BYTES);
    seg_notes_init(&sr->notes);
    sr->notes.origin = layout->origin;
    sr->notes.period_ns = layout->period_ns;

    g_autofree char *metadata = metadata_for(layout, sr->unit);
    seg_packer_add(sr->packer, "version", "2", 1);
    seg_packer_add(sr->packer, "metadata", metadata, strlen(metadata));
    return sr;
}

static void
pack_chunk(SrSheet *sr, int64_t samples, bool as_before)
{
    char name[32];

    g_snprintf(name, sizeof name, "logic-1-%u", ++sr->chunk_count);
    if (as_before)
        seg_packer_repeat(sr->packer, name);
    else
        seg_packer_add(sr->packer, name, sr->chunk, (size_t)samples * sr->unit);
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
        if (at + count == sr->chunk_samples)
            pack_chunk(sr, sr->chunk_samples, idle && idle_before);
        sr->written += count;
        idle_before = idle;
    }
    return true;
}

static bool
sr_change(void *sheet, int64_t step, uint64_t levels, GError **error)
{
    SrSheet *sr = sheet;

    if (!sr->started)
        sr->levels = levels;
    sr->started = true;
    if (!fill_to(sr, step, error))
        return false;
    seg_notes_end_hole(&sr->notes, step);
    sr->levels = levels;
    return true;
}

static void
sr_hole(void *sheet, int64_t step)
{
    seg_notes_begin_hole(&((SrSheet *)sheet)->notes, step);
}

static bool
sr_finish(void *sheet, int64_t step, GError **error)
{
    SrSheet *sr = sheet;

    if (!fill_to(sr, MAX(step, sr->written + 1), error))
        return false;
    if (sr->written % sr->chunk_samples != 0)
        pack_chunk(sr, sr->written % sr->chunk_samples, false);
    if (seg_notes_are_needed(&sr->notes)) {
        g_autofree char *text = seg_notes_text(&sr->notes);
        seg_packer_add(sr->packer, SEG_NOTES_MEMBER, text, strlen(text));
    }
    seg_packer_finish(sr->packer);
    return true;
}

static void
sr_free(void *sheet)
{
    SrSheet *sr = sheet;

    seg_packer_free(sr->packer);
    seg_notes_clear(&sr->notes);
    g_free(sr->chunk);
    g_free(sr);
}

const SegSheetOps seg_sheet_sr = {sr_open, sr_change, sr_hole, sr_finish, sr_free};
