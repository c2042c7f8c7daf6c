/* What makes the chip's state begin again: its supply, and holes in the record. */
#include "decoders/private.h"

/* The length of a daisy chain is a fact about the board, so it outlasts the chips' state. */
static void
restart_state(SegDecoder *decoder, SegTicks time, bool power_on, bool unpowered)
{
    SegState *state = &decoder->state;
    const uint8_t units = state->units;

    if (power_on)
        seg_state_init_power_on(decoder->config.chip, state);
    else
        seg_state_init_unknown(decoder->config.chip, state);
    seg_state_set_units(decoder->config.chip, state, units);
    state->unpowered = unpowered;
    decoder->audit.power_on_seen = power_on;
    decoder->audit.power_on = time;
    decoder->audit.shown = false;
    decoder->audit.unwritten = 0;
    decoder->startup.hidden = true;
    decoder->startup.reset = false;
    decoder->lapse = (SegLapse){0};
    seg_audit_state(decoder, time);
    if (decoder->sink.state != NULL)
        decoder->sink.state(decoder->sink.user, time, state);
}

void
seg_power_gap(SegDecoder *decoder, const SegBatch *batch)
{
    const SegRule rule = batch->gap == SEG_GAP_LOST ? SEG_RULE_LOST_EDGES : SEG_RULE_DAMAGED;
    const SegTicks end = batch->count > 0 ? batch->edges[0].time : batch->until;
    const SegTicks start = decoder->begun ? MIN(decoder->last_time, end) : end;

    seg_decoder_cut(decoder);
    seg_decoder_raise(decoder, &(SegEvent){rule, SEG_SEVERITY_ERROR, start, end}, batch->gap_text);
    if (batch->gap != SEG_GAP_TRUNCATED) {
        decoder->supply_known = false;
        restart_state(decoder, start, false, false);
    }
}

static void
take_supply(SegDecoder *decoder, SegTicks time, bool present)
{
    const bool changed = decoder->supply_known;

    decoder->supply_known = true;
    decoder->totals.level[SEG_ROLE_VDD] = present;
    decoder->totals.edges[SEG_ROLE_VDD] += changed;
    if (!changed && present)
        return;
    seg_decoder_cut(decoder);
    if (changed && !present && decoder->totals.own_frames > 0)
        seg_decoder_flag(decoder, SEG_RULE_POWER_LOST, time, time, SEG_LOSS_SUPPLY);
    restart_state(decoder, time, present, !present);
}

static void
push_with_supply(SegDecoder *decoder, const SegEdge *edges, size_t count, uint64_t vdd)
{
    size_t first = 0;

    for (size_t i = 0; i < count; i++) {
        const bool present = (edges[i].levels & vdd) != 0;
        if (!decoder->supply_known || present != decoder->totals.level[SEG_ROLE_VDD]) {
            seg_framer_push(&decoder->framer, edges + first, i - first);
            take_supply(decoder, edges[i].time, present);
            first = i;
        }
    }
    seg_framer_push(&decoder->framer, edges + first, count - first);
}

static bool
is_supplied(const SegDecoder *decoder)
{
    return decoder->config.supply.present != (decoder->crossings % 2 == 1);
}

/* The lines keep their levels across each crossing. */
void
seg_power_pass(SegDecoder *decoder, SegTicks time)
{
    const SegSupplyCourse *course = &decoder->config.supply;

    while (decoder->crossings < course->count && course->crossings[decoder->crossings] <= time) {
        const SegEdge held = {course->crossings[decoder->crossings++], decoder->framer.levels};
        if (!decoder->supply_known)
            continue;
        take_supply(decoder, held.time, is_supplied(decoder));
        seg_framer_push(&decoder->framer, &held, 1);
    }
}

static void
push_with_course(SegDecoder *decoder, const SegEdge *edges, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        seg_power_pass(decoder, edges[i].time);
        if (!decoder->supply_known)
            take_supply(decoder, edges[i].time, is_supplied(decoder));
        seg_framer_push(&decoder->framer, &edges[i], 1);
    }
}

void
seg_power_push(SegDecoder *decoder, const SegEdge *edges, size_t count)
{
    const uint64_t vdd = seg_pin_mask(&decoder->config.pins, SEG_ROLE_VDD);

    if (decoder->config.supply.measured)
        push_with_course(decoder, edges, count);
    else if (vdd != 0)
        push_with_supply(decoder, edges, count, vdd);
    else
        seg_framer_push(&decoder->framer, edges, count);
}
