/*
 * Runs detection and a chip's decoder on arbitrary edges, and checks that the result does not
 * depend on how the edges are split into batches.
 *
 * The input is a byte for the chip, a byte of settings, and two bytes for each edge: the time since
 * the last as a small floating-point number of nanoseconds, then six levels and two bits that, when
 * both are set, put a hole before the edge.
 */
#include "decoders/decoder.h"
#include "src/search/search.h"

#include <inttypes.h>

#define CHANNELS 6
#define HOLE 0xc0

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

typedef struct {
    SegEdge *edges;
    bool *after_hole;
    size_t count;
} Record;

typedef struct {
    const SegDecoderConfig *config;
    GString *log;
} Run;

static void
take_frame(void *user, const SegFrameReport *report)
{
    Run *run = user;
    const SegFrame *frame = report->frame;
    SegMeaning *meaning = seg_frame_describe(run->config->chip, 0, frame, report->before);

    g_assert_cmpint(frame->start, <=, frame->end);
    g_assert_true(g_utf8_validate(meaning->summary, -1, NULL));
    g_string_append_printf(run->log, "%" PRId64 " %" PRId64 " %u %s\n", frame->start, frame->end,
                           frame->count, meaning->summary);
    seg_meaning_free(meaning);
}

static void
take_event(void *user, const SegEvent *event)
{
    g_free(seg_event_message(((Run *)user)->config, event));
}

static void
log_results(const SegDecoder *decoder, Run *run)
{
    const SegChip *chip = run->config->chip;
    g_autoptr(GArray) findings = seg_decoder_findings(decoder);
    SegOutputs outputs;
    SegRam patterns;

    for (guint i = 0; i < findings->len; i++) {
        const SegFinding *finding = &g_array_index(findings, SegFinding, i);
        g_string_append_printf(run->log, "%" PRIu64 " %s\n", finding->count, finding->message);
    }
    g_array_unref(seg_decoder_limits(decoder));
    if (chip->ram_cells > 0) {
        seg_state_outputs(chip, seg_decoder_state(decoder), &outputs);
        seg_state_patterns(chip, seg_decoder_state(decoder), &patterns);
    }
}

/* Frames and findings as text. */
static char *
decode(const SegDecoderConfig *config, const Record *record, size_t batch_size)
{
    Run run = {config, g_string_new(NULL)};
    const SegSink sink = {.frame = take_frame, .event = take_event, .user = &run};
    g_autoptr(SegDecoder) decoder = seg_decoder_new(config, &sink);

    for (size_t from = 0, to = 1; from < record->count; from = to++) {
        while (to < record->count && to - from < batch_size && !record->after_hole[to])
            to++;
        const SegBatch batch = {
            .edges = record->edges + from,
            .count = to - from,
            .until = record->edges[to - 1].time,
            .gap = record->after_hole[from] ? SEG_GAP_DAMAGED : SEG_GAP_NONE,
            .gap_text = record->after_hole[from] ? "a hole" : NULL,
            .period_ns = config->timebase.period_ns,
        };
        seg_decoder_push(decoder, &batch);
    }
    seg_decoder_finish(decoder);
    log_results(decoder, &run);
    return g_string_free(run.log, FALSE);
}

static void
check(const SegDecoderConfig *config, const Record *record, size_t batch_size)
{
    g_autofree char *whole = decode(config, record, SIZE_MAX);
    g_autofree char *split = decode(config, record, batch_size);

    g_assert_cmpstr(whole, ==, split);
}

static SegDecoderConfig
config_for(uint8_t chip, uint8_t settings)
{
    static const SegTimebase timebases[] = {
        {1, 1, SEG_TIMES_SAMPLED, 41.7},
        {1, 1, SEG_TIMES_EXACT, 0},
        {1, 1, SEG_TIMES_ESTIMATED, 1000},
        {1, 1, SEG_TIMES_UNKNOWN, 0},
    };
    SegDecoderConfig config = {
        .chip = seg_chip_at(chip % seg_chip_count()),
        .pins = seg_pins_none(),
        .timebase = timebases[settings & 3],
        .from_power_on = (settings & 4) != 0,
        .histograms = (settings & 8) != 0,
    };

    for (int role = 0; role < SEG_ROLE_COUNT; role++) {
        const bool wired = role < SEG_ROLE_DOUT || (settings >> (role + 1) & 1) != 0;
        if (wired && (role == SEG_ROLE_VDD || seg_chip_has_role(config.chip, (SegRole)role)))
            config.pins.channel[role] = (int8_t)role;
    }
    return config;
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 2)
        return 0;

    const size_t count = size / 2 - 1;
    g_autofree SegEdge *edges = g_new(SegEdge, count + 1);
    g_autofree bool *after_hole = g_new(bool, count + 1);
    SegTicks time = -1000000;
    for (size_t i = 0; i < count; i++) {
        const uint8_t *step = data + 2 + 2 * i;
        time += MAX((SegTicks)(step[0] & 7) << (step[0] >> 3), 1);
        edges[i] = (SegEdge){time, step[1] & ((1U << CHANNELS) - 1)};
        after_hole[i] = (step[1] & HOLE) == HOLE;
    }

    const Record record = {edges, after_hole, count};
    const size_t batch_size = 1 + (size_t)(data[1] >> 6) * 3;
    SegDecoderConfig config = config_for(data[0], data[1]);
    check(&config, &record, batch_size);

    const SegClues clues = {.pins = seg_pins_none(), .named = seg_pins_none()};
    const SegSourceInfo info = {.timebase = config.timebase, .channel_count = CHANNELS};
    g_autoptr(SegSearch) search = seg_search_new(&info, &clues, 1, 0);
    seg_search_feed(search, &(SegBatch){edges, count, time});

    g_autoptr(GArray) candidates = seg_search_finish(search);
    if (candidates->len > 0) {
        const SegCandidate *best = &g_array_index(candidates, SegCandidate, 0);
        g_assert_true(best->confidence >= 0 && best->confidence <= 1);
        config.chip = best->chip;
        config.pins = best->pins;
        config.address = best->address;
        config.mends = best->mends;
        check(&config, &record, batch_size);
    }
    return 0;
}
