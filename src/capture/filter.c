#include "src/capture/filter.h"

#include <inttypes.h>
#include <math.h>

#include "src/capture/deglitch.h"

/* Within this, any two times can be subtracted. */
#define TIME_MAX (INT64_MAX / 2)

typedef enum { RUNNING, ENDING, ENDED } Stage;

struct SegFilter {
    SegReader *reader;
    SegReader *shown;
    SegGrid *grid;
    Stage stage;
    const char *damage; /* to report at the end */

    bool started;
    SegTicks last;  /* the reader's latest edge */
    SegTicks until; /* as far as the reader got */
    SegTicks duration;
    SegTicks end;
    SegTimeWindow window;
    SegTicks window_end; /* an edge at this very time still counts */
    int64_t wall_end_us; /* for a stream whose times are no measure of --duration */

    uint64_t inverted;
    SegDeglitch deglitch;
    GArray *edges;
    bool holding; /* `held` follows a hole, and waits for the edges from before it */
    SegBatch held;
};

static bool
need_rate(const SegSourceInfo *info, const char *option, GError **error)
{
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "%s needs times, but %s", option,
                info->untimed ? "a log of bytes has none. Leave it out, or edit the log"
                              : "the capture states no sample rate. Add --samplerate");
    return false;
}

static SegTicks
ticks_at_least(const SegTimebase *timebase, int64_t ns)
{
    return (SegTicks)CLAMP(ceil((double)ns / seg_tick_ns(timebase) - 1e-6), 1, 0x1p61);
}

static bool
configure(SegFilter *filter, const SegSourceOptions *options, GError **error)
{
    const SegSourceInfo *info = &filter->shown->info;
    const bool timed = info->timebase.kind != SEG_TIMES_UNKNOWN;

    for (const char *const *name = options->invert; name != NULL && *name != NULL; name++) {
        uint32_t channel = 0;
        if (!seg_source_find_channel(info, *name, &channel, error))
            return false;
        filter->inverted |= UINT64_C(1) << channel;
    }
    if (options->deglitch_ns > 0) {
        if (!timed)
            return need_rate(info, "--deglitch", error);
        filter->deglitch.shortest = ticks_at_least(&info->timebase, options->deglitch_ns);
    }
    if (options->duration_ns > 0) {
        if (timed)
            filter->duration = ticks_at_least(&info->timebase, options->duration_ns);
        else if (info->stream)
            filter->wall_end_us = g_get_monotonic_time() + options->duration_ns / 1000;
        else
            return need_rate(info, "--duration", error);
    }
    filter->window = options->window;
    if ((options->window.has_from || options->window.has_until) && !timed)
        return need_rate(info, options->window.has_from ? "--from" : "--until", error);
    if (options->window.has_until)
        filter->window_end = seg_ns_to_ticks(&info->timebase, options->window.until_ns);
    return true;
}

SegFilter *
seg_filter_new(SegReader *reader, SegReader *shown, SegGrid *grid, const SegSourceOptions *options,
               GError **error)
{
    SegFilter *filter = g_new0(SegFilter, 1);

    filter->reader = reader;
    filter->shown = shown;
    filter->grid = grid;
    filter->last = -TIME_MAX;
    filter->end = TIME_MAX;
    filter->window_end = INT64_MAX;
    filter->edges = g_array_sized_new(FALSE, FALSE, sizeof(SegEdge), 1);
    if (!configure(filter, options, error))
        g_clear_pointer(&filter, seg_filter_free);
    return filter;
}

void
seg_filter_free(SegFilter *filter)
{
    if (filter == NULL)
        return;
    g_array_unref(filter->edges);
    g_free(filter);
}

bool
seg_filter_needs_all_channels(const SegFilter *filter)
{
    return filter->grid != NULL || filter->deglitch.shortest > 0;
}

/* Readers report such damage themselves, with its place. This keeps a lapse from the decoders. */
static void
check_order(SegFilter *filter, SegBatch *batch)
{
    SegTicks last = filter->last;

    for (size_t i = 0; i < batch->count; last = batch->edges[i++].time) {
        if (batch->edges[i].time <= last || batch->edges[i].time >= TIME_MAX) {
            batch->count = i;
            batch->until = i > 0 ? last : filter->until;
            filter->damage = "time runs backwards or overflows, so the rest is not read";
            filter->stage = ENDING;
            return;
        }
    }
}

static void
track_time(SegFilter *filter, SegBatch *batch)
{
    if (!filter->started && batch->count > 0) {
        filter->started = true;
        filter->until = batch->edges[0].time;
        if (filter->duration > 0)
            filter->end = MIN(batch->edges[0].time + filter->duration, TIME_MAX);
    }
    if (batch->count > 0)
        filter->last = batch->edges[batch->count - 1].time;
    if (filter->started)
        batch->until = MAX(batch->until, MAX(filter->last, filter->until));
    if (batch->until >= filter->end) {
        while (batch->count > 0 && batch->edges[batch->count - 1].time >= filter->end)
            batch->count--;
        batch->until = filter->end;
        filter->stage = ENDING;
    }
    if (filter->started && batch->until > filter->window_end) {
        while (batch->count > 0 && batch->edges[batch->count - 1].time > filter->window_end)
            batch->count--;
        batch->until = filter->window_end;
        filter->shown->info.cut_short = true;
        filter->stage = ENDING;
    }
    batch->until = MAX(batch->until, -TIME_MAX);
    filter->until = batch->until;
}

/* A window that misses the capture would pass any check. */
static SegRead
refuse_window(const SegFilter *filter, bool early, SegTicks bound, GError **error)
{
    const SegTimeWindow *window = &filter->window;

    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                early ? "--until %s is before the capture's start, at %s. Give a later time"
                      : "--from %s is after the capture's end, at %s. Give an earlier time",
                seg_label_time(early ? window->until_ns : window->from_ns).text,
                seg_label_moment(&filter->shown->info.timebase, bound).text);
    return SEG_READ_FAILED;
}

static bool
ends_before_window(const SegFilter *filter)
{
    return filter->window.has_from && filter->started &&
           filter->until < seg_ns_to_ticks(&filter->shown->info.timebase, filter->window.from_ns);
}

static void
hand_out_copy(const SegFilter *filter, SegBatch *batch)
{
    SegEdge *edges = &g_array_index(filter->edges, SegEdge, 0);

    for (size_t i = 0; i < filter->edges->len; i++)
        edges[i].levels ^= filter->inverted;
    batch->edges = edges;
    batch->count = filter->edges->len;
}

static void
change_levels(SegFilter *filter, SegBatch *batch, SegTicks before)
{
    g_array_set_size(filter->edges, 0);
    if (filter->deglitch.shortest == 0) {
        g_array_append_vals(filter->edges, batch->edges, (guint)batch->count);
    } else if (batch->gap != SEG_GAP_NONE && filter->deglitch.started) {
        filter->held = *batch;
        filter->holding = true;
        seg_deglitch_flush(&filter->deglitch, filter->edges);
        *batch = (SegBatch){.until = before};
    } else {
        batch->until = seg_deglitch_push(&filter->deglitch, batch, filter->edges);
    }
    hand_out_copy(filter, batch);
}

static void
report_glitches(const SegFilter *filter)
{
    const SegDeglitch *deglitch = &filter->deglitch;
    const SegSourceInfo *info = &filter->shown->info;
    g_autoptr(GString) places = g_string_new(NULL);

    if (deglitch->total == 0) {
        seg_reader_warn(filter->shown, "--deglitch removed no pulses");
        return;
    }
    for (uint32_t i = 0; i < info->channel_count; i++) {
        if (deglitch->removed[i] > 0)
            g_string_append_printf(places, "%s%" PRIu64 " on %s", places->len > 0 ? ", " : "",
                                   deglitch->removed[i], info->channels[i].name);
    }
    seg_reader_warn(filter->shown, "--deglitch removed %" PRIu64 " pulse%s (%s), the first at %s",
                    deglitch->total, deglitch->total == 1 ? "" : "s", places->str,
                    seg_label_time(seg_ticks_to_ns(&info->timebase, deglitch->first_removed)).text);
}

/* A last batch carries what was held back, and the final period. */
static SegRead
finish(SegFilter *filter, SegBatch *batch)
{
    *batch = (SegBatch){.until = filter->until};
    g_array_set_size(filter->edges, 0);
    seg_deglitch_flush(&filter->deglitch, filter->edges);
    hand_out_copy(filter, batch);
    if (filter->stage == ENDING) {
        filter->stage = ENDED;
        if (filter->grid != NULL)
            seg_grid_finish(filter->grid);
        if (filter->deglitch.shortest > 0)
            report_glitches(filter);
        return SEG_READ_BATCH;
    }
    if (filter->damage == NULL)
        return SEG_READ_END;
    batch->gap = SEG_GAP_TRUNCATED;
    batch->gap_text = g_steal_pointer(&filter->damage);
    return SEG_READ_BATCH;
}

SegRead
seg_filter_read(SegFilter *filter, bool stopping, SegBatch *batch, GError **error)
{
    if (filter->holding) {
        filter->holding = false;
        *batch = filter->held;
        change_levels(filter, batch, filter->until);
        return SEG_READ_BATCH;
    }
    if (filter->stage == RUNNING &&
        (stopping || (filter->wall_end_us != 0 && g_get_monotonic_time() >= filter->wall_end_us)))
        filter->stage = ENDING;
    if (filter->stage == ENDING && !stopping && ends_before_window(filter))
        return refuse_window(filter, false, filter->until, error);
    if (filter->stage != RUNNING)
        return finish(filter, batch);

    const SegTicks before = filter->until;
    *batch = (SegBatch){.until = before};
    const SegRead result = filter->reader->ops->read(filter->reader, batch, error);
    if (result == SEG_READ_FAILED)
        return result;
    if (result == SEG_READ_END && ends_before_window(filter))
        return refuse_window(filter, false, filter->until, error);
    if (!filter->started && batch->count > 0 && batch->edges[0].time > filter->window_end)
        return refuse_window(filter, true, batch->edges[0].time, error);
    if (result == SEG_READ_END) {
        filter->stage = ENDING;
        return finish(filter, batch);
    }
    if (!filter->reader->ordered)
        check_order(filter, batch);
    track_time(filter, batch);
    if (filter->grid != NULL)
        seg_grid_feed(filter->grid, batch->edges, batch->count);
    if (filter->inverted != 0 || filter->deglitch.shortest > 0)
        change_levels(filter, batch, before);
    return SEG_READ_BATCH;
}
