#include "src/capture/source.h"

#include <string.h>
#include <unistd.h>

#include "src/capture/filter.h"
#include "src/capture/sniff.h"

#define READ_AHEAD_MAX 4096 /* batches */

typedef struct {
    SegBatch batch;
    SegEdge *edges;
    char *gap_text;
} SavedBatch;

struct SegSource {
    SegReader shown; /* what users see: unlike the reader's info, it outlasts a rewind */
    char *name;
    SegSourceOptions options;
    atomic_bool stop;

    SegInput *input; /* NULL for a folder or a device */
    const SegFormat *format;
    SegReader *reader;
    SegFilter *filter;
    guint warnings_seen;
    uint64_t watched;
    bool has_analog;
    bool ended;
    bool failed;

    SegGrid grid;
    GQueue ahead; /* of SavedBatch: read while the first estimate of the period settled */
    SavedBatch *current;
};

static void
free_saved(void *data)
{
    SavedBatch *saved = data;

    g_free(saved->edges);
    g_free(saved->gap_text);
    g_free(saved);
}

static bool
is_device(const SegSource *source)
{
    return g_str_has_prefix(source->name, "gpio:") || g_str_has_prefix(source->name, "sigrok:");
}

/* A device's errors name it already. */
static void
name_error(const SegSource *source, GError **error)
{
    if (is_device(source))
        return;
    g_prefix_error(error, "%s: ", strcmp(source->name, "-") == 0 ? "standard input" : source->name);
}

/* What is left of a cut gzip file can look like anything. */
static void
blame_damage(const SegSource *source, GError **error)
{
    const char *damage = source->input != NULL ? seg_input_damage(source->input) : NULL;

    if (damage != NULL && error != NULL && strstr((*error)->message, damage) == NULL)
        g_prefix_error(error, "%s; ", damage);
}

static SegReader *
open_file(SegSource *source, GError **error)
{
    if (source->input != NULL) {
        if (!seg_input_rewind(source->input, error))
            return NULL;
        return source->format->open(source->input, &source->options, error);
    }
    if (strcmp(source->name, "-") == 0 && isatty(STDIN_FILENO)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "it is a terminal. Pipe a capture in, or name a file");
        return NULL;
    }
    if (g_str_has_prefix(source->name, "/dev/gpiochip")) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "to watch its lines, write gpio:%s",
                    source->name);
        return NULL;
    }
    source->input = seg_input_open(source->name, &source->stop, error);
    if (source->input == NULL)
        return NULL;
    seg_input_set_deadline(source->input, source->options.duration_ns);
    source->format = seg_format_choose(source->input, source->options.format, error);
    if (source->format == NULL)
        return NULL;
    return source->format->open(source->input, &source->options, error);
}

static SegReader *
open_reader(SegSource *source, GError **error)
{
    const char *name = source->name;
    const SegSourceOptions *options = &source->options;

    if (g_str_has_prefix(name, "gpio:"))
        return seg_gpio_source_open(name + strlen("gpio:"), options, &source->stop, error);
    if (g_str_has_prefix(name, "sigrok:"))
        return seg_sigrok_source_open(name + strlen("sigrok:"), options, &source->stop, error);
    if (strcmp(name, "-") != 0 && g_file_test(name, G_FILE_TEST_IS_DIR))
        return seg_saleae_open_folder(name, options, error);
    return open_file(source, error);
}

static void
describe(SegSource *source)
{
    const SegReader *reader = source->reader;
    const SegSourceOptions *options = &source->options;
    SegSourceInfo *info = &source->shown.info;
    GPtrArray *warnings = info->warnings;

    *info = reader->info;
    info->warnings = warnings;
    info->dialect = g_strdup(info->dialect);
    info->cut.source = g_strdup(info->cut.source);
    info->stream |= source->input != NULL && seg_input_is_stream(source->input);
    for (uint32_t i = 0; i < info->channel_count; i++) {
        info->channels[i].name = g_strdup(info->channels[i].name);
        source->has_analog |= info->channels[i].analog;
    }

    /* A device was asked for the rate, and says which it really runs at. */
    if (options->samplerate > 0 && !(is_device(source) && info->samplerate > 0)) {
        info->samplerate = options->samplerate;
        if (reader->counts_samples)
            info->timebase = seg_timebase_from_rate(options->samplerate);
        info->timebase.kind = SEG_TIMES_SAMPLED;
        info->timebase.period_ns = 1e9 / options->samplerate;
    }
    if (options->exact_times && info->timebase.kind != SEG_TIMES_UNKNOWN) {
        info->timebase.kind = SEG_TIMES_EXACT;
        info->timebase.period_ns = 0;
    }
    seg_grid_init(&source->grid, seg_tick_ns(&info->timebase));
}

/* Takes over what reading has found out. */
static void
catch_up(SegSource *source)
{
    const SegSourceInfo *found = &source->reader->info;
    SegSourceInfo *info = &source->shown.info;

    while (source->warnings_seen < found->warnings->len)
        seg_reader_warn(&source->shown, "%s",
                        (const char *)found->warnings->pdata[source->warnings_seen++]);
    for (uint32_t i = 0; source->has_analog && i < info->channel_count; i++) {
        SegChannel *channel = &info->channels[i];
        channel->threshold = found->channels[i].threshold;
        channel->volts = found->channels[i].volts;
        if (found->channels[i].rise.ns > channel->rise.ns)
            channel->rise = found->channels[i].rise;
        if (found->channels[i].fall.ns > channel->fall.ns)
            channel->fall = found->channels[i].fall;
    }
    if (info->timebase.kind == SEG_TIMES_ESTIMATED)
        info->timebase.period_ns = seg_grid_period_ns(&source->grid);
}

/* A device hands out its first edges as they happen. */
static void
set_wall_clock(SegSourceInfo *info, SegTicks now)
{
    if (info->wall.known || info->timebase.kind == SEG_TIMES_UNKNOWN)
        return;
    info->wall.known = true;
    info->wall.zero_ns = g_get_real_time() * 1000 - seg_ticks_to_ns(&info->timebase, now);
}

static SegRead
read_next(SegSource *source, SegBatch *batch, GError **error)
{
    /* A stream's reader ends by itself, after handing out what had arrived. */
    const bool stopped = atomic_load(&source->stop);
    const SegRead result =
        seg_filter_read(source->filter, stopped && !source->shown.info.stream, batch, error);
    const bool timed_out = source->input != NULL && seg_input_timed_out(source->input);

    catch_up(source);
    if (result == SEG_READ_BATCH && is_device(source) && batch->count > 0)
        set_wall_clock(&source->shown.info, batch->until);
    if (timed_out)
        seg_reader_warn(&source->shown, "the input fell silent, so --duration went by the clock");
    /* Being cut off in mid-line by our own doing is no damage. */
    if (result == SEG_READ_BATCH && batch->gap == SEG_GAP_TRUNCATED &&
        (timed_out || atomic_load(&source->stop))) {
        batch->gap = SEG_GAP_NONE;
        batch->gap_text = NULL;
    }
    return result;
}

/* So that a file's first edges are judged with a good estimate, too. */
static bool
read_ahead(SegSource *source, GError **error)
{
    while (!source->grid.settled && source->ahead.length < READ_AHEAD_MAX) {
        SegBatch batch;
        const SegRead result = read_next(source, &batch, error);
        if (result != SEG_READ_BATCH)
            return result == SEG_READ_END;

        SavedBatch *saved = g_new(SavedBatch, 1);
        saved->batch = batch;
        saved->batch.edges = saved->edges = g_memdup2(batch.edges, batch.count * sizeof(SegEdge));
        saved->batch.gap_text = saved->gap_text = g_strdup(batch.gap_text);
        g_queue_push_tail(&source->ahead, saved);
    }
    return true;
}

static bool
start(SegSource *source, GError **error)
{
    const SegSourceInfo *info = &source->shown.info;

    if (source->reader == NULL)
        source->reader = open_reader(source, error);
    if (source->reader == NULL)
        return false;
    source->reader->stop = &source->stop;
    if (info->format == NULL)
        describe(source);
    if (source->reader->info.channel_count != info->channel_count) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "it changed while it was open. Try again");
        return false;
    }

    const bool estimated = info->timebase.kind == SEG_TIMES_ESTIMATED;
    source->watched = UINT64_MAX;
    source->filter = seg_filter_new(source->reader, &source->shown,
                                    estimated ? &source->grid : NULL, &source->options, error);
    catch_up(source);
    return source->filter != NULL && (!estimated || info->stream || read_ahead(source, error));
}

static void
forget_reading(SegSource *source)
{
    g_queue_clear_full(&source->ahead, free_saved);
    g_clear_pointer(&source->current, free_saved);
    g_clear_pointer(&source->filter, seg_filter_free);
    source->warnings_seen = 0;
    source->ended = false;
}

static void
close_reader(SegSource *source)
{
    forget_reading(source);
    if (source->reader != NULL)
        source->reader->ops->free(source->reader);
    source->reader = NULL;
    for (uint32_t i = 0; i < source->shown.info.channel_count; i++)
        source->shown.info.channels[i].volts = NULL;
}

static const char *const *
copy_list(const char *const *list)
{
    return (const char *const *)g_strdupv((char **)list);
}

SegSource *
seg_source_open(const char *name, const SegSourceOptions *options, GError **error)
{
    g_autoptr(SegSource) source = g_new0(SegSource, 1);

    seg_reader_init(&source->shown, NULL, NULL);
    source->name = g_strdup(name);
    if (options != NULL) {
        source->options = *options;
        source->options.format = g_strdup(options->format);
        source->options.chip = g_strdup(options->chip);
        source->options.firmware.mcu = g_strdup(options->firmware.mcu);
        source->options.firmware.presses = copy_list(options->firmware.presses);
        source->reader = g_steal_pointer(&source->options.reader);
        source->options.invert = copy_list(options->invert);
        source->options.threshold = copy_list(options->threshold);
        source->options.wanted = copy_list(options->wanted);
    }
    if (!start(source, error)) {
        blame_damage(source, error);
        name_error(source, error);
        return NULL;
    }
    if (source->options.threshold != NULL && source->options.threshold[0] != NULL &&
        !source->has_analog)
        seg_reader_warn(&source->shown, "--threshold does nothing here: no channel is analog");
    return g_steal_pointer(&source);
}

void
seg_source_free(SegSource *source)
{
    if (source == NULL)
        return;
    close_reader(source);
    seg_input_free(source->input);
    seg_reader_clear(&source->shown);
    g_free((char *)source->options.format);
    g_free((char *)source->options.chip);
    g_free((char *)source->options.firmware.mcu);
    g_strfreev((char **)source->options.firmware.presses);
    g_strfreev((char **)source->options.invert);
    g_strfreev((char **)source->options.threshold);
    g_strfreev((char **)source->options.wanted);
    g_free(source->name);
    g_free(source);
}

const SegSourceInfo *
seg_source_info(const SegSource *source)
{
    return &source->shown.info;
}

const SegTimeWindow *
seg_source_window(const SegSource *source)
{
    return &source->options.window;
}

bool
seg_source_has_failed(const SegSource *source)
{
    return source->failed;
}

SegRead
seg_source_read(SegSource *source, SegBatch *batch, GError **error)
{
    static const SegEdge no_edges[1];
    SegRead result = SEG_READ_BATCH;

    g_clear_pointer(&source->current, free_saved);
    source->current = g_queue_pop_head(&source->ahead);
    if (source->current != NULL) {
        *batch = source->current->batch;
    } else if (source->filter != NULL) {
        result = read_next(source, batch, error);
    } else {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "it could not be opened again");
        result = SEG_READ_FAILED;
    }
    if (result == SEG_READ_FAILED)
        name_error(source, error);
    /* Even adding zero to a null pointer is undefined, and callers need not think of that. */
    else if (batch->edges == NULL)
        batch->edges = no_edges;
    source->ended = result == SEG_READ_END;
    source->failed |= result == SEG_READ_FAILED;
    batch->period_ns = source->shown.info.timebase.period_ns;
    return result;
}

void
seg_source_watch(SegSource *source, uint64_t channels)
{
    source->watched &= channels;
    if (source->filter != NULL && source->reader->ops->watch != NULL &&
        !seg_filter_needs_all_channels(source->filter))
        source->reader->ops->watch(source->reader, source->watched);
}

bool
seg_source_rewind(SegSource *source, GError **error)
{
    if (source->shown.info.stream) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "it can be read only once. Save it to a file first");
    } else {
        const bool restarts = source->reader != NULL && source->reader->ops->restart != NULL;
        (restarts ? forget_reading : close_reader)(source);
        if ((!restarts || source->reader->ops->restart(source->reader, error)) &&
            start(source, error))
            return true;
    }
    name_error(source, error);
    return false;
}

bool
seg_source_rewind_whole(SegSource *source, GError **error)
{
    const SegTimeWindow window = source->options.window;

    source->options.window.has_until = false;
    const bool rewound = seg_source_rewind(source, error);
    source->options.window = window;
    return rewound;
}

double
seg_source_progress(const SegSource *source)
{
    if (source->shown.info.stream || source->reader == NULL)
        return -1;
    if (source->ended)
        return 1;
    if (source->reader->ops->progress != NULL)
        return source->reader->ops->progress(source->reader);
    return source->input != NULL ? seg_input_progress(source->input) : -1;
}

void
seg_source_stop(SegSource *source)
{
    atomic_store(&source->stop, true);
}

void
seg_source_testify(SegSource *source, SegDecoder *decoder)
{
    if (source->reader != NULL && source->reader->ops->testify != NULL)
        source->reader->ops->testify(source->reader, decoder);
}

SegReader *
seg_source_reader(const SegSource *source)
{
    return source->reader;
}
