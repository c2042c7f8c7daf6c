/* DSView's files: each channel is a stream of bits, in blocks named L-CHANNEL/BLOCK. */
#include <inttypes.h>

#include "src/capture/zip/ini.h"
#include "src/capture/zip/lane.h"

#define PROBES_MAX 256
#define SAMPLES_MAX (UINT64_C(1) << 56)

static bool
check_header(GHashTable *ini, const GArray *probes, GError **error)
{
    const char *mode = g_hash_table_lookup(ini, "device mode");

    if (mode != NULL && g_strcmp0(mode, "0") != 0)
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "DSView saved it in oscilloscope or data acquisition mode, and only its logic "
                    "analyzer mode is read. Export it as CSV");
    else if (probes->len > PROBES_MAX)
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "it has %u channels, and the limit is %d. Save it with fewer", probes->len,
                    PROBES_MAX);
    else
        return true;
    return false;
}

/* Fills `names` and `streams` with the channels that have data. */
static bool
list_channels(SegMerger *merger, const SegZip *zip, GHashTable *ini, GPtrArray *names,
              GPtrArray *streams, GError **error)
{
    g_autoptr(GArray) probes = seg_ini_numbered_keys(ini, "probe");

    if (!check_header(ini, probes, error))
        return false;
    for (guint i = 0; i < probes->len; i++) {
        const uint64_t number = g_array_index(probes, uint64_t, i);
        g_autofree char *prefix = g_strdup_printf("L-%" PRIu64 "/", number);
        g_autofree char *name = seg_ini_name(ini, "probe", number);
        g_autoptr(GArray) chunks = seg_chunks_find(zip, prefix, 0, NULL, error);
        if (chunks == NULL)
            return false;
        if (chunks->len == 0) {
            g_autofree char *text = g_strdup_printf("the samples of channel %s are missing", name);
            seg_merger_note_damage(merger, text);
            seg_reader_warn(seg_merger_reader(merger), "the channel %s has no data", name);
            continue;
        }
        g_ptr_array_add(names, g_steal_pointer(&name));
        g_ptr_array_add(streams, g_steal_pointer(&chunks));
    }
    if (names->len == 0)
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "it holds no samples in the layout that DSView writes today. Open it there "
                    "and save it again, or export it as VCD");
    return names->len > 0;
}

/* Saved between cursors, a file has all of its blocks, under the whole capture's sample count. */
static bool
is_excerpt(const GPtrArray *streams, uint64_t blocks, uint64_t samples)
{
    const uint64_t bytes = seg_chunks_length(streams->pdata[0]);

    for (guint i = 0; i < streams->len; i++) {
        const GArray *chunks = streams->pdata[i];
        if (chunks->len != blocks || seg_chunks_length(chunks) != bytes)
            return false;
    }
    return 8 * bytes < samples;
}

/* The header has the time of the trigger, in milliseconds, and its sample. */
static void
set_wall_clock(SegSourceInfo *info, GHashTable *ini)
{
    uint64_t unix_ms = 0;
    uint64_t trigger = 0;

    if (info->timebase.kind == SEG_TIMES_UNKNOWN ||
        !seg_ini_number(ini, "trigger time", 0, INT64_MAX, &unix_ms, NULL) ||
        !seg_ini_number(ini, "trigger pos", 0, SAMPLES_MAX, &trigger, NULL))
        return;
    info->wall = seg_wall_clock_from_ms((int64_t)unix_ms);
    info->wall.zero_ns -= seg_ticks_to_ns(&info->timebase, (SegTicks)trigger);
}

static bool
add_lanes(SegMerger *merger, const SegZip *zip, GHashTable *ini, const SegSourceOptions *options,
          GError **error)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) streams = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
    SegReader *reader = seg_merger_reader(merger);
    uint32_t kept[SEG_CHANNEL_MAX];
    uint64_t length = 0;
    uint64_t blocks = 0;

    if (!seg_ini_number(ini, "total samples", 0, SAMPLES_MAX, &length, error) ||
        !list_channels(merger, zip, ini, names, streams, error))
        return false;
    seg_ini_number(ini, "total blocks", 0, SAMPLES_MAX, &blocks, NULL);
    if (is_excerpt(streams, blocks, length))
        length = 0;
    else
        set_wall_clock(&reader->info, ini);

    const uint32_t count = seg_reader_choose_channels(reader, (const char *const *)names->pdata,
                                                      names->len, options, kept);
    for (uint32_t i = 0; i < count; i++) {
        SegLaneSpec spec = {
            .zip = zip, .chunks = streams->pdata[kept[i]], .length = (SegTicks)length};
        seg_samples_init_bitstream(&spec.samples);
        seg_reader_add_channel(reader, names->pdata[kept[i]]);
        seg_lane_add(merger, &spec);
    }
    return true;
}

static SegReader *
dsl_open(SegInput *input, const SegSourceOptions *options, GError **error)
{
    g_autoptr(SegZip) owned = seg_zip_open(input, error);
    const SegZip *zip = owned;
    double samplerate = 0;

    if (zip == NULL)
        return NULL;
    const SegZipEntry *header = seg_zip_find(zip, "header");
    if (header == NULL) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "it lacks the header of a DSView file. Save or copy the capture again");
        return NULL;
    }

    g_autoptr(GHashTable) ini = seg_ini_read(zip, header, "header", error);
    if (ini == NULL || !seg_ini_rate(ini, options->samplerate, &samplerate, error))
        return NULL;
    g_autoptr(SegMerger) merger = seg_merger_new(g_steal_pointer(&owned), "dsl", samplerate);
    if (!add_lanes(merger, zip, ini, options, error))
        return NULL;
    return seg_merger_reader(g_steal_pointer(&merger));
}

static int
dsl_sniff(const uint8_t *head, size_t length)
{
    return seg_zip_starts_with(head, length, "header") || seg_zip_starts_with(head, length, "L-")
               ? 100
               : 0;
}

const SegFormat seg_format_dsl = {"dsl", dsl_sniff, dsl_open};
