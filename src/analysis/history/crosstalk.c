#include "src/analysis/history/crosstalk.h"

#include <math.h>

#define KEPT 8192 /* edges: a glitch is reported when its frame ends, perhaps batches later */
#define LOOK_BACK 256
#define GLITCHES_MAX 32
#define LAG_NS 1000.0
#define CHANCE_MAX 0.05 /* of an edge that close by accident, for one glitch */
#define CHANCE_OF_ALL_MAX 1e-3

typedef struct {
    uint32_t hits;
    double longest_lag_ns;
    double rate; /* the sum over the hits of its edges per nanosecond just then */
} Suspect;

struct SegCrosstalk {
    const SegDecoderConfig *config;
    const SegEdge *edges; /* of the batch under way */
    size_t count;
    uint64_t kept; /* how many edges have gone into the ring */
    SegEdge ring[KEPT];
    uint32_t glitches;
    SegEvent first;
    Suspect suspects[SEG_CHANNEL_MAX];
};

SegCrosstalk *
seg_crosstalk_new(const SegDecoderConfig *config)
{
    SegCrosstalk *crosstalk = g_new0(SegCrosstalk, 1);

    crosstalk->config = config;
    return crosstalk;
}

void
seg_crosstalk_free(SegCrosstalk *crosstalk)
{
    g_free(crosstalk);
}

bool
seg_crosstalk_is_settled(const SegCrosstalk *crosstalk)
{
    return crosstalk->glitches == GLITCHES_MAX;
}

void
seg_crosstalk_begin_batch(SegCrosstalk *crosstalk, const SegBatch *batch)
{
    crosstalk->edges = batch->edges;
    crosstalk->count = batch->count;
}

void
seg_crosstalk_end_batch(SegCrosstalk *crosstalk)
{
    const size_t count = crosstalk->count;

    for (size_t i = count - MIN(count, KEPT); i < count; i++)
        crosstalk->ring[crosstalk->kept++ % KEPT] = crosstalk->edges[i];
    crosstalk->count = 0;
}

/* Edges are numbered through the ring and on into the batch. */
static const SegEdge *
edge_at(const SegCrosstalk *crosstalk, uint64_t number)
{
    if (number < crosstalk->kept)
        return &crosstalk->ring[number % KEPT];
    return &crosstalk->edges[number - crosstalk->kept];
}

static uint64_t
first_after(const SegCrosstalk *crosstalk, uint64_t low, SegTicks time)
{
    uint64_t high = crosstalk->kept + crosstalk->count;

    while (low < high) {
        const uint64_t middle = low + (high - low) / 2;
        if (edge_at(crosstalk, middle)->time <= time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void
seg_crosstalk_glitch(SegCrosstalk *crosstalk, const SegEvent *glitch)
{
    const SegTimebase *timebase = &crosstalk->config->timebase;
    const uint64_t oldest = crosstalk->kept - MIN(crosstalk->kept, KEPT);
    const uint64_t end = first_after(crosstalk, oldest, glitch->end);
    const uint64_t first = MAX(oldest, end - MIN(end, LOOK_BACK));
    const uint64_t others = ~seg_pins_mask(&crosstalk->config->pins);
    uint32_t edges[SEG_CHANNEL_MAX] = {0};
    double lag_ns[SEG_CHANNEL_MAX] = {0};

    if (end < first + 2 || seg_crosstalk_is_settled(crosstalk))
        return;
    if (crosstalk->glitches++ == 0)
        crosstalk->first = *glitch;
    for (uint64_t number = end - 1; number > first; number--) {
        const SegEdge *edge = edge_at(crosstalk, number);
        uint64_t moved = (edge->levels ^ edge_at(crosstalk, number - 1)->levels) & others;
        for (; moved != 0; moved &= moved - 1) {
            const int channel = __builtin_ctzll(moved);
            if (edges[channel]++ == 0)
                lag_ns[channel] =
                    fabs((double)glitch->start - (double)edge->time) * seg_tick_ns(timebase);
        }
    }

    const double span_ns =
        ((double)glitch->end - (double)edge_at(crosstalk, first)->time) * seg_tick_ns(timebase);
    for (uint32_t channel = 0; channel < SEG_CHANNEL_MAX; channel++) {
        Suspect *suspect = &crosstalk->suspects[channel];
        if (edges[channel] == 0 || lag_ns[channel] > MAX(LAG_NS, 2 * timebase->period_ns))
            continue;
        suspect->hits++;
        suspect->longest_lag_ns = MAX(suspect->longest_lag_ns, lag_ns[channel]);
        suspect->rate += edges[channel] / span_ns;
    }
}

/* How likely it is that so many glitches have one of its edges so close by accident. */
static double
chance_of(const SegCrosstalk *crosstalk, const Suspect *suspect)
{
    const SegTimebase *timebase = &crosstalk->config->timebase;
    const double window_ns = suspect->longest_lag_ns + crosstalk->first.measured_ns +
                             MAX(timebase->period_ns, seg_tick_ns(timebase));

    if (suspect->hits == 0 || suspect->hits * 4 < crosstalk->glitches * 3)
        return 1;

    const double each = window_ns * suspect->rate / suspect->hits;
    return each > CHANCE_MAX * MAX(1, suspect->hits / 4) || each > 0.3 ? 1
                                                                       : pow(each, suspect->hits);
}

void
seg_crosstalk_judge(const SegCrosstalk *crosstalk, const SegSourceInfo *info, SegDecoder *decoder)
{
    double least = CHANCE_OF_ALL_MAX;
    int32_t blamed = -1;

    for (uint32_t channel = 0; channel < info->channel_count; channel++) {
        const double chance = chance_of(crosstalk, &crosstalk->suspects[channel]);
        if (chance < least) {
            least = chance;
            blamed = (int32_t)channel;
        }
    }
    if (blamed < 0)
        return;

    const Suspect *suspect = &crosstalk->suspects[blamed];
    g_autofree char *name = seg_printable(info->channels[blamed].name);
    g_autofree char *usual = seg_event_message(crosstalk->config, &crosstalk->first);
    g_autofree char *share =
        crosstalk->glitches == 1
            ? g_strdup("it comes")
            : g_strdup_printf("%u of %u such pulses come", suspect->hits, crosstalk->glitches);
    g_autofree char *text = g_strdup_printf(
        "%s, and %s within %s of an edge on %s, so that signal couples into the bus", usual, share,
        seg_label_duration(MAX(suspect->longest_lag_ns, crosstalk->config->timebase.period_ns))
            .text,
        name);
    seg_decoder_reword(decoder, SEG_RULE_GLITCH, text);
}
