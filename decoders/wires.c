/* What the waveform as a whole suggests about the wires: slow edges, dead lines and hangs. */
#include "decoders/private.h"

/* A clock that is high for no more than this share of its period is lopsided. */
#define HIGH_SHARE_MAX 0.26
#define PART_EDGES 64
#define HANG_NS 50e6
#define HANG_FRAMES 4 /* it must also outlast this many of the longest frames */

static bool
is_slow_enough(const SegDecoderConfig *config, double period)
{
    const SegLimit *limits = config->chip->limits;
    const double shortest = MAX(limits[SEG_LIMIT_CLK_HIGH].ns + limits[SEG_LIMIT_CLK_LOW].ns,
                                limits[SEG_LIMIT_CLK_PERIOD].ns);

    return config->timebase.kind == SEG_TIMES_UNKNOWN ||
           period * seg_tick_ns(&config->timebase) >= shortest;
}

void
seg_wires_weigh_frame(SegDecoder *decoder, const SegFrame *frame)
{
    SegWires *wires = &decoder->wires;
    SegTicks shortest = 7 * (frame->clock_high + frame->clock_low);
    SegTicks longest = shortest;

    for (uint32_t i = 0; i < frame->count; i++) {
        const SegTicks length = seg_span(frame->bytes[i].start, frame->bytes[i].end);
        shortest = i == 0 ? length : MIN(shortest, length);
        longest = i == 0 ? length : MAX(longest, length);
    }

    const double period = (double)shortest / 7;
    wires->frames++;
    wires->closed += frame->ending == SEG_END_STOP && frame->count > 0;
    wires->unclosed += frame->ending == SEG_END_RESTART && frame->count > 0;
    wires->last_end = frame->end;
    wires->longest_frame = MAX(wires->longest_frame, seg_span(frame->start, frame->end));
    if (shortest == 0 || (double)frame->clock_high > HIGH_SHARE_MAX * period ||
        !is_slow_enough(&decoder->config, period))
        return;
    wires->fragments += frame->count == 0;
    wires->longest_byte = MAX(wires->longest_byte, longest);
    wires->shortest_byte = wires->lopsided == 0 ? shortest : MIN(wires->shortest_byte, shortest);
    if (wires->lopsided++ == 0) {
        const int32_t share = (int32_t)(100 * (double)frame->clock_high / period + 0.5);
        wires->first_lopsided = (SegEvent){SEG_RULE_SLOW_RISE, SEG_SEVERITY_WARNING, frame->start,
                                           frame->end, MAX(share, 1)};
    }
}

/* Many healthy drivers have a lopsided clock, so it takes a chip that does not follow. */
static bool
chip_is_lost(const SegDecoder *decoder)
{
    static const SegRule garbled[] = {
        SEG_RULE_PARTIAL_BYTE,    SEG_RULE_FRAME_LENGTH, SEG_RULE_MISSING_ACK_CLOCK,
        SEG_RULE_UNKNOWN_COMMAND, SEG_RULE_EXTRA_BYTES,  SEG_RULE_IGNORED_BITS,
        SEG_RULE_OTHER_DEVICE,
    };
    const SegWires *wires = &decoder->wires;
    const SegTotals *totals = &decoder->totals;
    uint64_t broken = wires->fragments;

    if (totals->acks_missed * 4 > totals->acks_due)
        return true;
    if (totals->acks_due > 0 && totals->acks_missed == 0)
        return false;
    for (size_t i = 0; i < G_N_ELEMENTS(garbled); i++)
        broken += decoder->tallies[garbled[i]].count;
    /* A high that goes missing makes its byte a period longer, or leaves it unfinished. */
    return broken > 0 &&
           (wires->longest_byte * 10 > wires->shortest_byte * 11 || wires->fragments > 0);
}

/* Where the bus has stopped. */
typedef struct {
    SegTicks time;
    SegRole line;
    const char *place;
} Halt;

static bool
halts_in_frame(const SegDecoder *decoder, const SegTotals *totals, Halt *halt)
{
    const bool data_holds = totals->level[SEG_ROLE_CLK] && !totals->level[SEG_ROLE_DIO];

    if (!decoder->framer.open)
        return false;

    const SegFrame frame = seg_framer_peek(&decoder->framer);
    *halt = (Halt){frame.end, data_holds ? SEG_ROLE_DIO : SEG_ROLE_CLK, "inside a frame"};
    if (decoder->config.chip->bus.kind->selects)
        halt->line = SEG_ROLE_STB;
    return seg_frame_bit_count(&frame) >= 2 && !frame.unselected;
}

/*
 * A driver that rests a line low does so straight after its frame, and a board that is switched
 * off takes both lines down.
 */
static bool
halts_between_frames(const SegDecoder *decoder, const SegTotals *totals, Halt *halt)
{
    const SegFramer *framer = &decoder->framer;
    const double tick_ns = seg_tick_ns(&decoder->config.timebase);
    const bool clock_low = !totals->level[SEG_ROLE_CLK];

    *halt = (Halt){clock_low ? framer->fall : framer->data_change,
                   clock_low ? SEG_ROLE_CLK : SEG_ROLE_DIO, "between two frames"};
    return framer->bus.kind->has_conditions && clock_low == totals->level[SEG_ROLE_DIO] &&
           halt->time > decoder->wires.last_end && !seg_decoder_is_dark(decoder) &&
           seg_span(decoder->wires.last_end, halt->time) > decoder->wires.longest_frame &&
           (double)seg_span(halt->time, totals->end) * tick_ns >
               2 * decoder->startup.longest_gap_ns;
}

/* A driver that never sends STOP leaves its last frame open too, and that is no hang. */
void
seg_wires_check_hang(SegDecoder *decoder)
{
    static const char *const names[] = {"clock", "data line", "strobe"};
    const SegWires *wires = &decoder->wires;
    const SegTimebase *timebase = &decoder->config.timebase;
    const SegBusKind *bus = decoder->config.chip->bus.kind;
    SegTotals totals;
    Halt halt;

    seg_decoder_totals(decoder, &totals);
    if (timebase->kind == SEG_TIMES_UNKNOWN || !(bus->has_conditions || bus->selects) ||
        wires->closed <= wires->unclosed || decoder->startup.frames == 0 ||
        decoder->state.unpowered ||
        !(halts_in_frame(decoder, &totals, &halt) || halts_between_frames(decoder, &totals, &halt)))
        return;

    const SegTicks silence = seg_span(halt.time, MAX(halt.time, totals.end));
    const double silence_ns = (double)silence * seg_tick_ns(timebase);
    if (silence_ns < HANG_NS || silence < HANG_FRAMES * wires->longest_frame)
        return;

    const bool high = totals.level[halt.line];
    const bool data_too = halt.line == SEG_ROLE_CLK && !totals.level[SEG_ROLE_DIO];
    g_autofree char *text = g_strdup_printf(
        "the bus hangs %s at %s, and the %s stays %s%s for the last %s", halt.place,
        seg_label_moment(timebase, halt.time).text, names[halt.line], high ? "high" : "low",
        data_too ? ", with the data line low too," : "", seg_label_duration(silence_ns).text);
    const SegEvent event = {SEG_RULE_STUCK_LINE, SEG_SEVERITY_WARNING, MAX(halt.time, totals.start),
                            totals.end, (int32_t)(halt.line * 2 + high)};
    decoder->totals.hung = true;
    seg_decoder_raise(decoder, &event, text);
}

void
seg_wires_finish(SegDecoder *decoder)
{
    const SegChip *chip = decoder->config.chip;
    const size_t lines = seg_line_count(chip);
    SegTotals totals;

    seg_decoder_totals(decoder, &totals);
    const uint64_t busiest = MAX(totals.edges[SEG_ROLE_CLK], totals.edges[SEG_ROLE_DIO]);
    /* A window may hold only part of a frame, in which a sound line has no reason to move. */
    const bool partial = totals.earlier_frames > 0 || (totals.starting && busiest < PART_EDGES);
    for (size_t role = 0; role < lines && busiest >= 8 && !partial; role++) {
        /* One edge is a pin being set up. */
        if (totals.edges[role] == 0 || (totals.edges[role] == 1 && totals.own_frames == 0))
            seg_decoder_flag(decoder, SEG_RULE_STUCK_LINE, totals.start, totals.start,
                             (int32_t)(role * 2 + totals.level[role]));
    }
    if (chip->ram_cells > 0 && totals.lopsided && chip_is_lost(decoder))
        seg_decoder_raise(decoder, &decoder->wires.first_lopsided, NULL);
}
