/* The source "sigrok:DRIVER[:key=value...]": samples from a logic analyzer. */
#include "config.h"

#include "src/capture/reader.h"
#include "src/live/analyzers.h"

#if SEG_HAVE_LIBSIGROK

#include <math.h>
#include <string.h>

#include "src/capture/samples.h"
#include "src/live/acquisition.h"

#define BATCH_EDGES 4096
/* Below this rate, hardly any display bus can be read. */
#define LOW_RATE 1000000
/* A DSLogic counts samples even while it streams, and rounds the limit down. */
#define SPARE_SAMPLES 1024

typedef struct {
    SegReader reader;
    SegSigrokDevice *device; /* until the acquisition takes it over */
    SegAcquisition *acquisition;
    uint32_t bits[SEG_CHANNEL_MAX];
    uint64_t watched;

    SegSamples samples;
    SegChunk *chunk;
    size_t used;
    bool ended;
    char *gap_text;
    SegEdge edges[BATCH_EDGES];
} SigrokSource;

static void
set_gap(SigrokSource *source, SegBatch *batch, SegGap gap, char *text)
{
    g_free(source->gap_text);
    source->gap_text = text;
    batch->gap = gap;
    batch->gap_text = text;
}

/* Only the packets say how wide a sample is. */
static bool
adopt_unit(SigrokSource *source, uint32_t unit, GError **error)
{
    const uint32_t count = source->reader.info.channel_count;
    const SegTicks time = source->samples.scan.time;

    if (unit > SEG_UNITSIZE_MAX || source->bits[count - 1] >= 8 * unit) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "the analyzer sends samples of %u bytes, which do not fit its channels; choose "
                    "fewer with channels=",
                    unit);
        return false;
    }
    seg_samples_init(&source->samples, unit, source->bits, count);
    seg_samples_watch(&source->samples, source->watched);
    source->samples.scan.time = time;
    return true;
}

static bool
begin_chunk(SigrokSource *source, SegBatch *batch, GError **error)
{
    const SegChunk *chunk = source->chunk;

    source->used = 0;
    if (chunk->length > 0 && chunk->unit != source->samples.unit &&
        !adopt_unit(source, chunk->unit, error))
        return false;
    if (chunk->dropped > 0) {
        const double ns = (double)chunk->dropped * seg_tick_ns(&source->reader.info.timebase);

        set_gap(source, batch, chunk->last ? SEG_GAP_TRUNCATED : SEG_GAP_LOST,
                g_strdup_printf("%s of samples came faster than they could be decoded; lower "
                                "--samplerate, or record first and decode later",
                                seg_label_duration(ns).text));
        source->samples.scan.time += (SegTicks)chunk->dropped;
        source->samples.scan.started = false;
    }

    const char *failure = chunk->last && chunk->data[0] ? (const char *)chunk->data : NULL;
    if (failure && source->samples.scan.time == 0) {
        g_set_error_literal(error, SEG_ERROR, SEG_ERROR_INPUT, failure);
        return false;
    }
    if (failure && chunk->timed_out)
        seg_reader_warn(&source->reader, "%s", failure);
    else if (failure)
        set_gap(source, batch, SEG_GAP_TRUNCATED, g_strdup(failure));
    source->ended = chunk->last;
    return true;
}

static SegRead
sigrok_read(SegReader *reader, SegBatch *batch, GError **error)
{
    SigrokSource *source = (SigrokSource *)reader;

    *batch = (SegBatch){.edges = source->edges, .until = source->samples.scan.time};
    if (source->ended)
        return SEG_READ_END;
    if (!source->chunk) {
        source->chunk = seg_acquisition_next(source->acquisition);
        if (!source->chunk)
            return SEG_READ_BATCH;
        if (!begin_chunk(source, batch, error))
            return SEG_READ_FAILED;
    }

    const SegChunk *chunk = source->chunk;
    if (source->used < chunk->length)
        source->used += seg_samples_feed(&source->samples, chunk->data + source->used,
                                         chunk->length - source->used, source->edges, &batch->count,
                                         BATCH_EDGES);
    if (source->used == chunk->length)
        g_clear_pointer(&source->chunk, g_free);
    batch->until = source->samples.scan.time;

    g_autofree char *complaint =
        source->ended ? NULL : seg_acquisition_take_warning(source->acquisition);
    if (complaint)
        seg_reader_warn(reader, "%s", complaint);
    return SEG_READ_BATCH;
}

static void
sigrok_watch(SegReader *reader, uint64_t channels)
{
    SigrokSource *source = (SigrokSource *)reader;

    source->watched = channels;
    if (source->samples.unit > 0)
        seg_samples_watch(&source->samples, channels);
}

static void
sigrok_free(SegReader *reader)
{
    SigrokSource *source = (SigrokSource *)reader;

    seg_acquisition_free(source->acquisition);
    seg_sigrok_device_free(source->device);
    seg_reader_clear(reader);
    g_free(source->chunk);
    g_free(source->gap_text);
    g_free(source);
}

static bool
add_channels(SigrokSource *source, GError **error)
{
    const SegSigrokDevice *device = source->device;
    SegReader *reader = &source->reader;

    for (GSList *link = device->lib->sr_dev_inst_channels_get(device->opened); link;
         link = link->next) {
        const struct sr_channel *channel = link->data;

        if (!channel->enabled || channel->type != SR_CHANNEL_LOGIC)
            continue;
        if (!seg_reader_add_channel(reader, channel->name)) {
            seg_reader_warn(reader, "only the first %d channels are read; channels= picks others",
                            SEG_CHANNEL_MAX);
            break;
        }
        source->bits[reader->info.channel_count - 1] = (uint32_t)channel->index;
    }
    if (reader->info.channel_count == 0)
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "the device has no logic channel that is on; for an oscilloscope, export a "
                    "CSV file and open that");
    return reader->info.channel_count > 0;
}

/* A device may round the rate, so the one that counts is the one it reports. */
static bool
settle_rate(SigrokSource *source, double asked, GError **error)
{
    SegSigrokDevice *device = source->device;

    if (asked > 0 && !seg_sigrok_device_set(device, SR_CONF_SAMPLERATE,
                                            (uint64_t)fmin(round(asked), 1e18), error))
        return false;

    const double rate = (double)seg_sigrok_device_get(device, SR_CONF_SAMPLERATE);
    seg_reader_count_samples(&source->reader, rate);
    if (rate > 0 && asked > 0 && rate != round(asked))
        seg_reader_warn(&source->reader, "the analyzer samples at %s, not at %s",
                        seg_label_rate(rate).text, seg_label_rate(asked).text);
    else if (rate > 0 && rate < LOW_RATE && asked == 0 &&
             !seg_sigrok_device_was_given(device, "samplerate"))
        seg_reader_warn(&source->reader,
                        "the analyzer samples at its default of %s, too slowly for most buses; "
                        "give --samplerate",
                        seg_label_rate(rate).text);
    return true;
}

/* An analyzer that cannot stream fills its memory once, and must be told how far. */
static bool
settle_length(SigrokSource *source, int64_t duration_ns, bool *endless, GError **error)
{
    SegSigrokDevice *device = source->device;
    const SegSourceInfo *info = &source->reader.info;

    *endless = !seg_sigrok_device_was_given(device, "limit_samples") &&
               !seg_sigrok_device_was_given(device, "limit_time") &&
               !seg_sigrok_device_was_given(device, "limit_frames");
    if (!*endless)
        return true;
    if (seg_sigrok_device_streaming(device) == SEG_STREAMING_OFF &&
        !seg_sigrok_device_was_given(device, "continuous"))
        seg_sigrok_device_ask_to_stream(device);

    const SegStreaming streaming = seg_sigrok_device_streaming(device);
    const uint64_t samples =
        info->samplerate > 0 ? (uint64_t)seg_ns_to_ticks(&info->timebase, duration_ns) : 0;
    *endless = streaming >= SEG_STREAMING_ON;
    if (streaming == SEG_STREAMING_ON && samples > 0 &&
        seg_sigrok_device_has(device, SR_CONF_LIMIT_SAMPLES))
        return seg_sigrok_device_set(device, SR_CONF_LIMIT_SAMPLES, samples + SPARE_SAMPLES, error);
    if (*endless)
        return true;
    if (samples > 0)
        return seg_sigrok_device_set(device, SR_CONF_LIMIT_SAMPLES, samples, error);
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                "this analyzer cannot stream, so it needs a length; give --duration, or add "
                ":limit_samples=N");
    return false;
}

static bool
start(SigrokSource *source, const char *spec, const SegSourceOptions *options,
      const atomic_bool *stop, GError **error)
{
    SegSourceInfo *info = &source->reader.info;
    bool endless = false;

    source->device = seg_sigrok_device_find(spec, error);
    if (!source->device || !seg_sigrok_device_open(source->device, error) ||
        !add_channels(source, error) || !settle_rate(source, options->samplerate, error) ||
        !settle_length(source, options->duration_ns, &endless, error))
        return false;
    info->stream = true;
    info->dialect = seg_sigrok_model(source->device->lib, source->device->opened);
    source->acquisition = seg_acquisition_start(g_steal_pointer(&source->device), info->samplerate,
                                                endless, options->duration_ns, stop);
    return true;
}

SegReader *
seg_sigrok_source_open(const char *spec, const SegSourceOptions *options, const atomic_bool *stop,
                       GError **error)
{
    static const SegReaderOps ops = {sigrok_read, sigrok_watch, NULL, sigrok_free};
    SigrokSource *source = g_new0(SigrokSource, 1);

    seg_reader_init(&source->reader, &ops, "sigrok");
    source->watched = UINT64_MAX;
    if (start(source, spec, options, stop, error))
        return &source->reader;
    sigrok_free(&source->reader);
    return NULL;
}

#else

SegReader *
seg_sigrok_source_open(const char *spec, const SegSourceOptions *options, const atomic_bool *stop,
                       GError **error)
{
    g_set_error_literal(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED, SEG_NO_LIBSIGROK);
    return NULL;
}

#endif
