#include "src/analysis/fit.h"

#include <string.h>

#define READS_KEPT 256

typedef struct {
    SegChipFit *fit;
    double weight; /* of the frame that is being reported */
} Trial;

/* How strongly a finding says "this is another chip" rather than "this bus has a fault". */
static double
weight_of(const SegChip *chip, const SegEvent *event)
{
    switch (event->rule) {
    case SEG_RULE_UNKNOWN_COMMAND:
        /* A popular TM1650 library sends its control byte to 4A, 4C and 4E as well. */
        return chip->address == 0 && (event->value & 0xF9) == 0x48 ? 0.1 : 1;
    case SEG_RULE_EXTRA_BYTES:
    case SEG_RULE_UNEXPECTED_ACK:
        return 0.7;
    case SEG_RULE_FRAME_LENGTH:
    case SEG_RULE_IGNORED_BITS:
    case SEG_RULE_TEST_MODE:
        return 0.6;
    case SEG_RULE_PAST_RAM:
    case SEG_RULE_RESERVED_BITS:
    case SEG_RULE_READ_MISMATCH:
        return 0.4;
    case SEG_RULE_PARTIAL_BYTE:
    case SEG_RULE_OVER_READ:
        return 0.3;
    case SEG_RULE_MISSING_ACK_CLOCK:
        return 0.2;
    case SEG_RULE_NO_ACK:
    case SEG_RULE_UNDOCUMENTED:
    case SEG_RULE_WRITE_IN_READ_MODE:
        return 0.1;
    default:
        return 0;
    }
}

static void
on_event(void *user, const SegEvent *event)
{
    Trial *trial = user;
    const double weight = weight_of(trial->fit->config.chip, event);

    /* Slow edges account for the missing ACKs, so those are no sign of a chip that gives none. */
    if (event->rule == SEG_RULE_SLOW_RISE && trial->fit->worst.rule == SEG_RULE_NO_ACK)
        trial->fit->misfit = 0;
    if (event->rule == SEG_RULE_UNKNOWN_COMMAND &&
        seg_chip_may_be_neighbour(trial->fit->config.chip, (uint8_t)event->value))
        return;
    trial->weight = MAX(trial->weight, weight);
    if (weight > trial->fit->worst_weight) {
        trial->fit->worst_weight = weight;
        trial->fit->worst = *event;
    }
}

static void
count_write(SegChipFit *fit, const SegEffect *effect, uint8_t first_byte)
{
    const SegChip *chip = fit->config.chip;
    int first = SEG_UNKNOWN;
    int cells = 0;

    for (int word = SEG_RAM_MAX / 64 - 1; word >= 0; word--) {
        cells += __builtin_popcountll(effect->cells[word]);
        if (effect->cells[word] != 0)
            first = word * 64 + __builtin_ctzll(effect->cells[word]);
    }
    const int start = chip->bus.counts_bits ? first : first_byte;
    fit->writes++;
    fit->longest_write = MAX(fit->longest_write, (uint32_t)cells);
    fit->writes_zero = fit->writes_zero || first == 0;
    /* Any I²C device with registers is written at several places. */
    if (chip->address != 0) {
        fit->fills = fit->fills || (first == 0 && cells >= 8);
    } else {
        const bool whole = cells == chip->ram_cells && !(effect->did & SEG_DID_WRAP) &&
                           (chip->bus.ninth != SEG_NINTH_HIGH || fit->frames == 1);
        /* Read LSB first, an SPI flash's read command is a write from cell 0. */
        const bool part = first == 0 && cells >= 4 && cells < chip->ram_cells &&
                          !(effect->did & SEG_DID_WRAP) &&
                          (chip->bus.kind->has_conditions || fit->settings != 0);
        const bool moves = fit->last_start != SEG_UNKNOWN && start != fit->last_start;
        fit->fills = fit->fills || whole || part || moves;
    }
    fit->last_start = start;
}

/* Small marks against a chip, which only order those that fit. */
static double
oddity(const SegChip *chip, const SegFrameReport *report)
{
    const uint32_t did = report->effect.did;

    if ((did & SEG_DID_KEYS) && report->frame->count - 1 < chip->key_bytes)
        return 0.02;
    /* Text LCDs at the same address put 40 before their characters. */
    if ((did & SEG_DID_CARRY_ON) && (did & SEG_DID_SET) && !(did & SEG_DID_RESET))
        return 1;
    if ((did & SEG_DID_WRAP) && chip->lcd)
        return 0.02;
    if ((did & SEG_DID_READ) && chip->address != 0 && !chip->rare_address)
        return 0.4;
    return (did & SEG_DID_PROBE) && report->frame->ending == SEG_END_RESTART ? 0.4 : 0;
}

static void
on_frame(void *user, const SegFrameReport *report)
{
    Trial *trial = user;
    SegChipFit *fit = trial->fit;
    const SegChip *chip = fit->config.chip;
    const SegFrame *frame = report->frame;
    const uint32_t did = report->effect.did;
    /* Digits straight after the data command are a common slip, and no sign of another chip. */
    const bool slip = chip->bus.lsb_first && frame->count > 2 &&
                      (frame->bytes[0].value &
                       (seg_chip_has_setting(chip, SEG_SET_STRAIGHT_MAP) ? 0xDB : 0xFB)) == 0x40;
    const double weight =
        slip ? 0.3 : MAX(trial->weight, frame->count > 0 ? oddity(chip, report) : 0);

    trial->weight = 0;
    fit->fragments += frame->count == 0 && frame->spare_bits > 0 && !frame->headless;
    if (frame->count == 0 || frame->headless)
        return;
    if (did == SEG_DID_DROP && seg_chip_may_be_neighbour(chip, frame->bytes[0].value))
        return;
    if (did & SEG_DID_FOREIGN) {
        const uint32_t offset = (uint32_t)(frame->bytes[0].value >> 1) - chip->address;
        if (offset < chip->address_count && frame->count > 1)
            fit->other_addresses |= 1U << offset;
        return;
    }
    fit->frames++;
    fit->bytes += frame->count;
    fit->misfit += weight;
    fit->acks_low += frame->bytes[0].ack == SEG_ACK_LOW;
    fit->acks_high += frame->bytes[0].ack > SEG_ACK_LOW;
    if ((did & SEG_DID_KEYS) && frame->count > 1 && fit->reads->len < READS_KEPT) {
        g_array_append_val(fit->reads, frame->bytes[0].end);
        g_array_append_val(fit->reads, frame->end);
    }
    if (weight > 0.45)
        return;
    fit->settings |= report->effect.settings & ~(1U << SEG_SET_POINTER);
    fit->key_reads += (did & SEG_DID_KEYS) && frame->count > 1;
    fit->slips += slip;
    if (did & SEG_DID_WRITE)
        count_write(fit, &report->effect, frame->bytes[0].value);
}

void
seg_chip_fit_measure(SegChipFit *fit, const SegDecoderConfig *config, const GArray *edges)
{
    Trial trial = {.fit = fit};
    const SegSink sink = {.frame = on_frame, .event = on_event, .user = &trial};
    const SegBatch batch = {
        .edges = (const SegEdge *)edges->data,
        .count = edges->len,
        .until = edges->len > 0 ? g_array_index(edges, SegEdge, edges->len - 1).time : 0,
    };
    SegDecoderConfig untimed = *config;
    SegTotals totals;

    memset(fit, 0, sizeof *fit);
    fit->config = *config;
    fit->last_start = SEG_UNKNOWN;
    fit->reads = g_array_new(FALSE, FALSE, sizeof(SegTicks));

    /* A timing fault is no reason to prefer a relative with looser limits. */
    untimed.timebase.kind = SEG_TIMES_UNKNOWN;
    g_autoptr(SegDecoder) decoder = seg_decoder_new(&untimed, &sink);
    seg_decoder_push(decoder, &batch);
    seg_decoder_finish(decoder);
    seg_decoder_totals(decoder, &totals);
    fit->config.address = seg_decoder_config(decoder)->address;
    fit->data_edges = totals.edges[SEG_ROLE_DIO];
    fit->hides = config->chip->mode_count > 0 &&
                 seg_state_hidden_segments(config->chip, seg_decoder_state(decoder)) > 0;
}

void
seg_chip_fit_clear(SegChipFit *fit)
{
    g_array_unref(fit->reads);
    fit->reads = NULL;
}

double
seg_chip_fit_score(const SegChipFit *fit)
{
    if (fit->frames == 0)
        return 0;
    /* Digits 4 to 7 of sixteen are more likely all four digits of a smaller chip. */
    const double offset = fit->writes > 0 && !fit->writes_zero ? 0.001 : 0;
    return MAX(1 - fit->misfit / (double)fit->frames - offset - (fit->hides ? 0.002 : 0), 0);
}

uint32_t
seg_chip_fit_evidence(const SegChipFit *fit)
{
    /* These come with other commands, and so prove nothing more. */
    const uint32_t implied = 1U << SEG_SET_DISPLAY | 1U << SEG_SET_KEY_SCAN |
                             (fit->settings & 1U << SEG_SET_DISPLAY ? 1U << SEG_SET_BRIGHTNESS : 0);
    const bool one_command = fit->config.chip->address == 0 &&
                             fit->config.chip->bus.ninth != SEG_NINTH_NONE &&
                             !fit->config.chip->bus.lsb_first;
    const bool display = (fit->settings & 1U << SEG_SET_DISPLAY) != 0;
    const bool others = (fit->settings & ~implied) != 0 && !one_command;

    return (uint32_t)(fit->writes > 0) + fit->fills + (fit->key_reads > 0) + display + others;
}

bool
seg_chip_fit_convinces(const SegChipFit *fit)
{
    const SegChip *chip = fit->config.chip;
    const double score = seg_chip_fit_score(fit);
    const uint32_t evidence = seg_chip_fit_evidence(fit);
    const bool switched = (fit->settings & 1U << SEG_SET_DISPLAY) != 0;

    if (chip->ram_cells == 0)
        return fit->frames > 0;
    if (fit->fragments > fit->frames)
        return false;
    if (fit->slips > 0 && switched && score >= 0.78)
        return true;
    /* Single bytes that do not fit perfectly are more likely another device's registers. */
    if (chip->rare_address)
        return (fit->writes > 0 || evidence >= 2) &&
               score >= (switched && fit->longest_write >= 4 ? 0.5
                         : fit->longest_write >= 4           ? 0.72
                                                             : 0.85);
    /* Whatever has a ninth clock could be an ordinary I²C device, so it takes the most. */
    if (chip->bus.ninth != SEG_NINTH_NONE)
        return fit->writes > 0 && evidence >= 2 && score >= (evidence >= 4 ? 0.6 : 0.72);
    if (chip->bus.counts_bits)
        return evidence >= 2 && score >= (fit->writes > 0 ? 0.7 : 0.95);
    if (score >= 0.95 && evidence >= 2)
        return true;
    return score >= (switched ? 0.6 : 0.85) && evidence >= 3 && fit->writes + fit->key_reads > 0;
}
