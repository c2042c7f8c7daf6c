#include "src/sigrok/feed.h"

#include <math.h>
#include <string.h>

#include "src/sigrok/library.h"
#include "src/sigrok/rate.h"
#include "src/sigrok/run.h"

#define CHUNK_SAMPLES 262144
/* How much of a stream is held back to choose a rate from. */
#define HELD_EDGES_MAX 65536
#define HELD_TIME_US 500000

struct SegPdFeed {
    SegPdStack *stack;
    char *name;
    uint32_t first_row;
    const SegSourceInfo *info;
    const SegPdSink *sink;
    bool stopped;
    bool failed;

    SegPdSurvey survey;
    bool surveyed; /* to the capture's end */
    bool has_rate;
    SegPdRate rate;
    GArray *held; /* of SegEdge, until there is a rate */
    int64_t held_since;

    SegPdRun *run;
    SegTicks origin; /* the time of the run's first sample */
    uint64_t levels;
    uint64_t sample; /* those levels, in the order of the wires */
    uint64_t made;   /* samples, sent or in the chunk */
    bool unseen;     /* no sample has the latest levels yet */
    uint64_t merged;
    uint8_t *chunk;
    size_t chunk_count;
    size_t unit_size;
};

SegPdFeed *
seg_pd_feed_new(SegPdStack *stack, const char *name, uint32_t first_row, const SegSourceInfo *info,
                const SegPdSink *sink)
{
    SegPdFeed *feed = g_new0(SegPdFeed, 1);

    feed->stack = stack;
    feed->name = g_strdup(name);
    feed->first_row = first_row;
    feed->info = info;
    feed->sink = sink;
    feed->held = g_array_new(FALSE, FALSE, sizeof(SegEdge));
    feed->unit_size = (stack->wires->len + 7) / 8;
    feed->chunk = g_malloc(CHUNK_SAMPLES * feed->unit_size);
    for (uint32_t i = 0; i < stack->wires->len; i++)
        feed->survey.channels |= UINT64_C(1) << g_array_index(stack->wires, SegPdWire, i).channel;
    return feed;
}

void
seg_pd_feed_free(SegPdFeed *feed)
{
    feed->stopped = true;
    seg_pd_run_free(feed->run);
    g_free(seg_pd_library_take_error());
    seg_pd_stack_free(feed->stack);
    g_array_unref(feed->held);
    g_free(feed->chunk);
    g_free(feed->name);
    g_free(feed);
}

uint64_t
seg_pd_feed_channels(const SegPdFeed *feed)
{
    return feed->stopped ? 0 : feed->survey.channels;
}

G_GNUC_PRINTF(3, 4)
static void
tell(SegPdFeed *feed, bool failed, const char *format, ...)
{
    g_autoptr(GString) text = g_string_new(feed->name);
    va_list arguments;

    va_start(arguments, format);
    g_string_append(text, ": ");
    g_string_append_vprintf(text, format, arguments);
    va_end(arguments);
    /* A stacked decoder that has raised one exception tends to raise thousands. */
    if (!failed || !feed->failed)
        feed->sink->message(feed->sink->user, failed, text->str);
    feed->failed = feed->failed || failed;
}

static void
tell_exception(SegPdFeed *feed, const char *cause)
{
    if (feed->rate.hertz == 0 && strcasestr(cause, "samplerate") != NULL)
        tell(feed, true,
             "the decoder needs a sample rate, and the capture states none. Give it with "
             "--samplerate");
    else
        tell(feed, true,
             "the decoder failed: %s. \"segscope decoders %s\" shows its channels and options",
             cause, seg_pd_stack_decoder(feed->stack, feed->stack->layers->len - 1)->id);
}

static SegTicks
time_of(const SegPdFeed *feed, uint64_t sample)
{
    /* Decoders that have seen no start yet put out -1 for it. */
    const double ticks = sample > INT64_MAX ? 0 : round((double)sample * feed->rate.ticks);
    SegTicks time = 0;

    if (ticks >= 0x1p63 || __builtin_add_overflow(feed->origin, (SegTicks)ticks, &time))
        return INT64_MAX;
    return time;
}

static void
on_output(void *user, const SegPdOutput *output)
{
    const SegPdFeed *feed = user;
    const SegPdDecoder *decoder = seg_pd_stack_decoder(feed->stack, output->layer);
    const SegPdClass *kind = &g_array_index(decoder->classes, SegPdClass, output->kind);
    SegAnnotation annotation = {
        .start = time_of(feed, output->start),
        .end = time_of(feed, output->end),
        .row = feed->first_row + kind->row,
        .kind = kind->id,
        .text = output->texts[0],
        .brief = output->texts[0],
    };

    for (uint32_t layer = 0; layer < output->layer; layer++)
        annotation.row += seg_pd_stack_decoder(feed->stack, layer)->rows->len;
    for (const char *const *text = output->texts + 1; *text != NULL; text++) {
        if (strlen(*text) < strlen(annotation.brief))
            annotation.brief = *text;
    }
    if (!feed->stopped)
        feed->sink->annotation(feed->sink->user, &annotation);
}

/* The library logs a bottom decoder's exception late: only the end of its thread makes it sure. */
static void
close_run(SegPdFeed *feed)
{
    seg_pd_run_free(g_steal_pointer(&feed->run));

    g_autofree char *cause = seg_pd_library_take_error();
    if (cause != NULL)
        tell_exception(feed, cause);
}

static double
share_done(const SegPdFeed *feed)
{
    const double span = (double)feed->survey.until - (double)feed->survey.first;
    const double done = (double)time_of(feed, feed->made) - (double)feed->survey.first;

    return feed->surveyed && span > 0 ? fmin(1, done / span) : -1;
}

static void
send_chunk(SegPdFeed *feed)
{
    const size_t count = feed->chunk_count;

    feed->chunk_count = 0;
    if (count == 0 || feed->run == NULL)
        return;
    if (!seg_pd_run_send(feed->run, feed->chunk, count, feed->unit_size)) {
        close_run(feed);
        feed->stopped = true;
        return;
    }

    g_autofree char *cause = seg_pd_library_take_error();
    if (cause != NULL)
        tell_exception(feed, cause);
    if (feed->sink->progress != NULL && !feed->sink->progress(feed->sink->user, share_done(feed)))
        feed->stopped = true;
}

static void
add_samples(SegPdFeed *feed, uint64_t count)
{
    const uint64_t sample = GUINT64_TO_LE(feed->sample);

    while (count > 0 && !feed->stopped) {
        const size_t part = MIN(count, CHUNK_SAMPLES - feed->chunk_count);
        uint8_t *to = feed->chunk + feed->chunk_count * feed->unit_size;
        if (feed->unit_size == 1)
            memset(to, (uint8_t)feed->sample, part);
        for (size_t i = 0; feed->unit_size > 1 && i < part; i++)
            memcpy(to + i * feed->unit_size, &sample, feed->unit_size);
        feed->chunk_count += part;
        feed->made += part;
        feed->unseen = false;
        count -= part;
        if (feed->chunk_count == CHUNK_SAMPLES)
            send_chunk(feed);
    }
}

static bool
is_affordable(SegPdFeed *feed, double ticks)
{
    g_autoptr(GError) error = NULL;

    if (feed->stack->hertz > 0 || seg_pd_rate_check(&feed->rate, feed->info, ticks, &error))
        return true;
    send_chunk(feed);
    tell(feed, true, "%s", error->message);
    feed->stopped = true;
    return false;
}

static void
advance(SegPdFeed *feed, SegTicks time)
{
    const double ticks = (double)((uint64_t)time - (uint64_t)feed->origin);
    const double samples = fmin(round(ticks / feed->rate.ticks), 0x1p62) - (double)feed->made;

    if (time > feed->origin && samples > 0 && is_affordable(feed, samples * feed->rate.ticks))
        add_samples(feed, (uint64_t)samples);
}

static void
open_run(SegPdFeed *feed, SegTicks time)
{
    g_autoptr(GError) error = NULL;

    feed->origin = time;
    feed->made = 0;
    feed->run = seg_pd_run_new(feed->stack, feed->rate.hertz, on_output, feed, &error);
    if (feed->run == NULL) {
        tell_exception(feed, error->message);
        feed->stopped = true;
    }
}

static void
end_run(SegPdFeed *feed)
{
    if (feed->run == NULL)
        return;
    if (feed->unseen)
        add_samples(feed, 1);
    send_chunk(feed);
    if (feed->run != NULL && !feed->stopped)
        seg_pd_run_end(feed->run);
    close_run(feed);
}

static void
add_edge(SegPdFeed *feed, const SegEdge *edge)
{
    const uint64_t levels = edge->levels & feed->survey.channels;

    if (feed->run == NULL) {
        open_run(feed, edge->time);
    } else if (levels != feed->levels) {
        advance(feed, edge->time);
        feed->merged += feed->unseen && feed->made > 0;
    } else {
        return;
    }
    feed->levels = levels;
    feed->unseen = true;
    feed->sample = 0;
    for (uint32_t i = 0; i < feed->stack->wires->len; i++)
        feed->sample |= ((levels >> g_array_index(feed->stack->wires, SegPdWire, i).channel) & 1U)
                        << i;
}

static void
add_edges(SegPdFeed *feed, const SegEdge *edges, size_t count, SegTicks until)
{
    for (size_t i = 0; i < count && !feed->stopped; i++)
        add_edge(feed, &edges[i]);
    if (feed->run != NULL && !feed->stopped)
        advance(feed, until);
    send_chunk(feed);
}

static void
choose_rate(SegPdFeed *feed)
{
    const SegPdSurvey *survey = &feed->survey;

    feed->rate = seg_pd_rate_choose(survey, feed->info, feed->surveyed, feed->stack->hertz);
    feed->has_rate = true;
    if (!is_affordable(feed, (double)survey->until - (double)survey->first))
        return;
    if (feed->rate.reduced)
        tell(feed, false,
             "the capture is long, so the decoder gets it at %s, which keeps every edge",
             seg_label_rate((double)feed->rate.hertz).text);
    add_edges(feed, (const SegEdge *)(void *)feed->held->data, feed->held->len, survey->until);
    g_array_set_size(feed->held, 0);
}

void
seg_pd_feed_survey(SegPdFeed *feed, const SegBatch *batch)
{
    seg_pd_survey_add(&feed->survey, batch);
}

void
seg_pd_feed_end_survey(SegPdFeed *feed)
{
    feed->surveyed = true;
    choose_rate(feed);
}

static void
hold(SegPdFeed *feed, const SegBatch *batch)
{
    const int64_t now = g_get_monotonic_time();
    const bool rate_is_given = feed->stack->hertz > 0 || feed->info->samplerate > 0 ||
                               feed->info->timebase.kind == SEG_TIMES_UNKNOWN;

    if (feed->survey.pulse == 0)
        feed->held_since = now;
    seg_pd_survey_add(&feed->survey, batch);
    for (size_t i = 0; i < batch->count; i++) {
        const uint64_t levels = batch->edges[i].levels & feed->survey.channels;
        if (feed->held->len == 0 || levels != feed->levels)
            g_array_append_val(feed->held, batch->edges[i]);
        feed->levels = levels;
    }
    if (rate_is_given || feed->held->len >= HELD_EDGES_MAX || now - feed->held_since > HELD_TIME_US)
        choose_rate(feed);
}

void
seg_pd_feed_push(SegPdFeed *feed, const SegBatch *batch)
{
    if (feed->stopped)
        return;
    if (batch->gap == SEG_GAP_DAMAGED || batch->gap == SEG_GAP_LOST) {
        if (!feed->has_rate)
            choose_rate(feed);
        end_run(feed);
    }
    if (feed->has_rate)
        add_edges(feed, batch->edges, batch->count, batch->until);
    else
        hold(feed, batch);
}

void
seg_pd_feed_finish(SegPdFeed *feed)
{
    if (!feed->has_rate && !feed->stopped)
        seg_pd_feed_end_survey(feed);
    end_run(feed);
    feed->stopped = true;
    if (feed->merged > 0)
        tell(feed, false,
             "at %s some edges shared a sample (%" G_GUINT64_FORMAT " in all), so the "
             "annotations may be wrong. Set a higher rate with :samplerate=RATE",
             seg_label_rate((double)feed->rate.hertz).text, feed->merged);
    feed->merged = 0;
}
