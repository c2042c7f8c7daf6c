/* The rules that hold for every chip: acknowledgement, broken frames and unwritten RAM. */
#include "decoders/private.h"

#define NEIGHBOUR_FRAMES 3

static void
flag_frame(SegDecoder *decoder, SegRule rule, const SegFrame *frame, int32_t value)
{
    seg_decoder_flag(decoder, rule, frame->start, frame->end, value);
}

static void
flag_byte(SegDecoder *decoder, SegRule rule, const SegByte *byte)
{
    seg_decoder_flag(decoder, rule, byte->start, byte->end, byte->value);
}

static void
remember(SegTally *tally, const SegByte *byte)
{
    if (tally->count++ == 0)
        tally->first =
            (SegEvent){SEG_RULE_NO_ACK, SEG_SEVERITY_ERROR, byte->start, byte->end, byte->value};
}

static void
add_address(uint64_t set[2], uint8_t first_byte)
{
    set[first_byte >> 7] |= UINT64_C(1) << ((first_byte >> 1) & 63);
}

static bool
has_address(const uint64_t set[2], uint8_t first_byte)
{
    return (set[first_byte >> 7] >> ((first_byte >> 1) & 63)) & 1;
}

static void
audit_ack(SegDecoder *decoder, const SegByte *byte, bool lone)
{
    SegAudit *audit = &decoder->audit;

    decoder->totals.acks_due++;
    if (byte->ack == SEG_ACK_LOW) {
        audit->answered = true;
        return;
    }
    decoder->totals.acks_missed++;
    /* Drivers poll a chip until it wakes, so this is judged when it is known whether it does. */
    if (lone && !audit->answered)
        remember(&audit->unanswered, byte);
    else
        flag_byte(decoder, SEG_RULE_NO_ACK, byte);
    if (byte->ack >= SEG_ACK_LATE)
        flag_byte(decoder, SEG_RULE_ACK_FIGHT, byte);
}

static void
audit_ninth_clocks(SegDecoder *decoder, const SegRun *run)
{
    const SegFrame *frame = run->frame;
    const SegBus *bus = &run->chip->bus;
    const SegByte *last = &frame->bytes[frame->count - 1];
    /* Where the chip cannot have ended the ninth bit, that clock only prepared the STOP. */
    const bool ninth_was_stop = frame->ends_in_ack && frame->ending == SEG_END_STOP;

    for (uint32_t index = 0; index < run->acks_due; index++) {
        const SegByte *byte = &frame->bytes[index];
        if (byte->from_chip || byte->ack == SEG_ACK_NONE || (byte == last && ninth_was_stop))
            continue;
        if (bus->ninth == SEG_NINTH_ACK)
            audit_ack(decoder, byte, frame->count == 1 && (run->effect.did & SEG_DID_PROBE));
        else if (byte->ack == SEG_ACK_LOW)
            flag_byte(decoder, SEG_RULE_UNEXPECTED_ACK, byte);
    }
    if ((last->ack == SEG_ACK_NONE || ninth_was_stop) && frame->ending < SEG_END_CUT &&
        !last->from_chip)
        flag_byte(decoder, SEG_RULE_MISSING_ACK_CLOCK, last);
}

static void
audit_ending(SegDecoder *decoder, const SegRun *run)
{
    const SegFrame *frame = run->frame;
    const SegByte *last = &frame->bytes[frame->count - 1];

    if (frame->ending == SEG_END_CUT) {
        if (frame->spare_bits > 0 || !run->chip->bus.kind->has_conditions)
            flag_frame(decoder, SEG_RULE_CUT_FRAME, frame, 0);
    } else if (frame->spare_bits > 0 && !run->chip->bus.counts_bits) {
        seg_decoder_flag(decoder, SEG_RULE_PARTIAL_BYTE, last->end, frame->end, frame->spare_bits);
    } else if (frame->extra_clock) {
        seg_decoder_flag(decoder, SEG_RULE_EXTRA_CLOCK, last->end, frame->end, 1);
    } else if (frame->ending == SEG_END_RESTART && run->chip->ram_cells > 0 &&
               (run->chip->address == 0 || (run->effect.did & (SEG_DID_WRITE | SEG_DID_SET)))) {
        flag_frame(decoder, SEG_RULE_NO_STOP, frame, 0);
    }
}

static uint64_t
odd_frames(const SegDecoder *decoder)
{
    const SegTally *tallies = decoder->tallies;

    return tallies[SEG_RULE_PARTIAL_BYTE].count + tallies[SEG_RULE_EXTRA_CLOCK].count +
           tallies[SEG_RULE_FRAME_LENGTH].count + tallies[SEG_RULE_MISSING_ACK_CLOCK].count;
}

static void
flag_glitch(SegDecoder *decoder, const SegFrame *frame)
{
    seg_decoder_flag(decoder, SEG_RULE_GLITCH, frame->glitch_time,
                     frame->glitch_time + frame->glitch_width, 0);
}

/* A glitch adds a clock. A short pulse in a frame of the right length is the driver's own. */
static void
audit_glitch(SegDecoder *decoder, const SegFrame *frame)
{
    const uint64_t odd = odd_frames(decoder);

    if (frame->glitches > 0 && frame->glitches <= 4 && odd > decoder->audit.odd_frames)
        flag_glitch(decoder, frame);
    decoder->audit.odd_frames = odd;
}

static void
audit_reset_time(SegDecoder *decoder, const SegFrame *frame)
{
    const SegTimebase *timebase = &decoder->config.timebase;
    const double since =
        (double)seg_span(decoder->audit.power_on, frame->start) * seg_tick_ns(timebase);

    if (decoder->audit.power_on_seen && timebase->kind != SEG_TIMES_UNKNOWN &&
        since < decoder->config.chip->reset_ns) {
        const SegEvent event = {SEG_RULE_DURING_RESET, SEG_SEVERITY_WARNING, frame->start,
                                frame->end, .measured_ns = since};
        seg_decoder_raise(decoder, &event, NULL);
    }
}

/* Cells that the driver never writes may not be wired, so only those that it does are timed. */
static void
audit_late_write(SegDecoder *decoder, const SegFrame *frame)
{
    SegAudit *audit = &decoder->audit;
    const SegRam *ram = &decoder->state.ram;
    uint32_t unknown = 0;

    for (uint32_t cell = 0; cell < ram->size; cell++)
        unknown += ram->known[cell] == 0;
    if (unknown == audit->unknown_cells)
        return;
    audit->unknown_cells = unknown;

    const uint32_t left = seg_state_unwritten_on_show(decoder->config.chip, &decoder->state);
    if (left < audit->unwritten && audit->lit == 1)
        decoder->totals.unwritten_ns = (double)seg_span(audit->shown_since, frame->end) *
                                       seg_tick_ns(&decoder->config.timebase);
    audit->unwritten = left;
}

static void
audit_own_frame(SegDecoder *decoder, const SegRun *run)
{
    const SegFrame *frame = run->frame;
    const uint8_t first = frame->bytes[0].value;
    const uint32_t did = run->effect.did;
    SegAudit *audit = &decoder->audit;

    decoder->totals.own_frames++;
    if (run->chip->bus.ninth == SEG_NINTH_ACK || run->chip->bus.ninth == SEG_NINTH_HIGH)
        audit_ninth_clocks(decoder, run);
    audit_ending(decoder, run);
    audit_glitch(decoder, frame);
    if (did & SEG_DID_PROBE)
        flag_frame(decoder, SEG_RULE_PROBE, frame, first);
    else
        audit_reset_time(decoder, frame);
    if (did == SEG_DID_DROP && seg_chip_may_be_neighbour(run->chip, first)) {
        add_address(audit->unknowns, first);
        audit->neighbourly++;
    }
    if ((did & SEG_DID_REMAP) && audit->written)
        flag_frame(decoder, SEG_RULE_MAP_ALTERNATES, frame, first);
    if ((did & SEG_DID_WRITE) && !audit->written) {
        audit->written = true;
        audit->first_write = frame->start;
    }
    if ((did & SEG_DID_WRITE) && audit->unwritten > 0)
        audit_late_write(decoder, frame);
    seg_startup_frame(decoder, run);
    if (run->effect.settings != 0)
        seg_audit_state(decoder, frame->start);
    if (run->chip->bus.ninth == SEG_NINTH_ACK)
        seg_lapse_frame(decoder, run);
}

void
seg_audit_frame(SegDecoder *decoder, const SegRun *run)
{
    const SegFrame *frame = run->frame;

    if (seg_frame_bit_count(frame) >= 4 && !frame->unselected)
        seg_wires_weigh_frame(decoder, frame);
    if (frame->count == 0) {
        decoder->totals.runts++;
        if (!frame->headless && frame->ending != SEG_END_CUT && !decoder->state.unpowered)
            flag_frame(decoder, SEG_RULE_RUNT, frame, frame->spare_bits);
        return;
    }
    if (decoder->totals.frames++ == 0 && decoder->startup.frames == 0)
        decoder->startup.first_traffic = frame->start;
    decoder->totals.last_frame = frame->start;
    if (decoder->state.unpowered) {
        flag_frame(decoder, SEG_RULE_UNPOWERED, frame, 0);
    } else if (run->effect.did & SEG_DID_FOREIGN) {
        flag_frame(decoder, SEG_RULE_OTHER_DEVICE, frame, frame->bytes[0].value);
        add_address(decoder->audit.others, frame->bytes[0].value);
        /* A glitch in the first byte makes this chip's frame look like another device's. */
        if (frame->glitches == 1 && frame->spare_bits > 0 && frame->ending == SEG_END_STOP)
            flag_glitch(decoder, frame);
        if (frame->bytes[0].ack == SEG_ACK_LOW)
            add_address(decoder->audit.answering, frame->bytes[0].value);
        if (frame->bytes[0].ack == SEG_ACK_HIGH && run->chip->address != 0 &&
            !has_address(decoder->audit.answering, frame->bytes[0].value))
            remember(&decoder->audit.strays, &frame->bytes[0]);
    } else if (frame->headless) {
        flag_frame(decoder, SEG_RULE_CUT_FRAME, frame, 0);
        seg_audit_state(decoder, frame->start);
    } else {
        audit_own_frame(decoder, run);
    }
}

static void
audit_switch_on(SegDecoder *decoder, SegTicks time)
{
    const int32_t cells =
        (int32_t)seg_state_unwritten_on_show(decoder->config.chip, &decoder->state);
    const bool forbidden = decoder->config.from_power_on && decoder->audit.power_on_seen &&
                           decoder->config.chip->ram_before_on;
    const SegEvent event = {
        .rule = SEG_RULE_ON_BEFORE_RAM,
        .severity = forbidden ? SEG_SEVERITY_WARNING : SEG_SEVERITY_NOTE,
        .start = time,
        .end = time,
        .value = cells,
    };

    decoder->audit.shown_since = time;
    decoder->audit.unwritten = (uint32_t)cells;
    decoder->audit.unknown_cells = UINT32_MAX;
    if (cells > 0)
        seg_decoder_raise(decoder, &event, NULL);
}

void
seg_audit_state(SegDecoder *decoder, SegTicks time)
{
    const SegChip *chip = decoder->config.chip;
    const SegState *state = &decoder->state;
    const int lit = seg_state_lit(chip, state, NULL);
    const bool forced = seg_state_forces_all_on(chip, state);
    SegAudit *audit = &decoder->audit;
    const bool on = state->setting[SEG_SET_DISPLAY] == 1 || (lit == 1 && !forced);

    if (lit == 1 && !forced && !audit->shown) {
        audit->shown = true;
        audit_switch_on(decoder, time);
    }
    if (lit == 0 && (audit->lit != 0 || (on && !audit->ever_on)))
        audit->darkened = time;
    if (lit == 1 && audit->lit == 0)
        seg_startup_light(decoder, time);
    if (forced && !audit->forced)
        audit->all_on = time;
    audit->ever_on = audit->ever_on || on;
    audit->woke = audit->woke || state->setting[SEG_SET_SLEEP] == 0;
    audit->forced = forced;
    audit->lit = lit;
}

static void
raise_all(SegDecoder *decoder, const SegTally *tally, const char *text)
{
    seg_decoder_raise(decoder, &tally->first, text);
    decoder->tallies[tally->first.rule].count += tally->count - 1;
}

static void
finish_acks(SegDecoder *decoder)
{
    const SegAudit *audit = &decoder->audit;
    const SegChip *chip = decoder->config.chip;

    if (audit->unanswered.count > 0 && !audit->answered)
        raise_all(decoder, &audit->unanswered, NULL);
    if (audit->strays.count > 0 && decoder->totals.own_frames == 0 &&
        !has_address(audit->answering, (uint8_t)audit->strays.first.value)) {
        const int sent = audit->strays.first.value >> 1;
        const int own = decoder->config.address != 0 ? decoder->config.address : chip->address;
        const char *hint = sent == ((own << 1) & 0x7F) ? ": the address was shifted left twice"
                           : sent == own >> 1          ? ": the address was not shifted left"
                                                       : "";
        g_autofree char *text = g_strdup_printf(
            "frames go to I²C address %02X, which nobody acknowledges; the %s's address is %02X%s",
            sent, chip->name, own, hint);
        raise_all(decoder, &audit->strays, text);
    }
}

/*
 * What looked like unknown commands was another device's traffic, if each such address also behaved
 * like an I²C device's, or if they keep coming beside the display's own frames.
 */
static void
excuse_other_devices(SegDecoder *decoder)
{
    const SegAudit *audit = &decoder->audit;
    SegTally *unknown = &decoder->tallies[SEG_RULE_UNKNOWN_COMMAND];
    SegTally *others = &decoder->tallies[SEG_RULE_OTHER_DEVICE];
    const bool proved = (audit->unknowns[0] & ~audit->others[0]) == 0 &&
                        (audit->unknowns[1] & ~audit->others[1]) == 0;

    if (unknown->count == 0 || audit->neighbourly != unknown->count ||
        !(proved || (unknown->count >= NEIGHBOUR_FRAMES && audit->written)))
        return;
    if (others->count == 0)
        others->first = (SegEvent){SEG_RULE_OTHER_DEVICE, SEG_SEVERITY_NOTE, unknown->first.start,
                                   unknown->first.end, unknown->first.value};
    others->count += unknown->count;
    unknown->count = 0;
}

void
seg_audit_finish(SegDecoder *decoder)
{
    const SegAudit *audit = &decoder->audit;
    const int lit = seg_state_lit(decoder->config.chip, &decoder->state, NULL);

    finish_acks(decoder);
    excuse_other_devices(decoder);
    seg_wires_finish(decoder);
    if (decoder->totals.own_frames == 0 && decoder->startup.frames == 0)
        seg_decoder_flag(decoder, SEG_RULE_NO_TRAFFIC, decoder->first_time, decoder->first_time, 0);
    if (decoder->config.timebase.kind == SEG_TIMES_UNKNOWN)
        seg_decoder_flag(decoder, SEG_RULE_NO_RATE, decoder->first_time, decoder->first_time, 0);
    if (audit->forced && lit == 1)
        seg_decoder_flag(decoder, SEG_RULE_TEST_MODE, audit->all_on, audit->all_on, 0);
    seg_lapse_finish(decoder);
    seg_startup_finish(decoder);
}
