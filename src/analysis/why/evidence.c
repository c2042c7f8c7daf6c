#include "src/analysis/why/evidence.h"

#include <string.h>

#include "decoders/chips/family.h"

SegEvidence *
seg_evidence_new(const SegHistory *history)
{
    SegEvidence *evidence = g_new0(SegEvidence, 1);

    evidence->config = *history->config;
    evidence->history = history;
    seg_state_init_power_on(history->config->chip, &evidence->fresh);
    return evidence;
}

void
seg_evidence_restart(SegEvidence *evidence)
{
    g_free(evidence->odd_effect);
    *evidence = (SegEvidence){
        .config = evidence->config,
        .history = evidence->history,
        .fresh = evidence->fresh,
        .settings_sent = evidence->settings_sent,
    };
}

void
seg_evidence_free(SegEvidence *evidence)
{
    if (evidence == NULL)
        return;
    g_free(evidence->odd_effect);
    g_free(evidence);
}

SegFrame
seg_exhibit_frame(const SegExhibit *exhibit)
{
    SegFrame frame = exhibit->frame;

    frame.bytes = exhibit->bytes;
    return frame;
}

static void
keep(SegExhibit *exhibit, const SegFrame *frame)
{
    exhibit->present = true;
    exhibit->frame = *frame;
    exhibit->frame.bytes = NULL;
    exhibit->frame.count = MIN(frame->count, SEG_EXHIBIT_BYTES);
    for (uint32_t i = 0; i < exhibit->frame.count; i++)
        exhibit->bytes[i] = frame->bytes[i];
}

void
seg_evidence_event(SegEvidence *evidence, const SegEvent *event)
{
    switch (event->rule) {
    case SEG_RULE_GLITCH:
    case SEG_RULE_PARTIAL_BYTE:
    case SEG_RULE_EXTRA_CLOCK:
    case SEG_RULE_FRAME_LENGTH:
    case SEG_RULE_MISSING_ACK_CLOCK:
        evidence->odd = true;
        break;
    case SEG_RULE_NO_ACK:
        evidence->unanswered = true;
        break;

    case SEG_RULE_IGNORED_BITS:
        if (evidence->config.chip->mode_count > 0 && event->value < 8 && !evidence->odd_mode) {
            evidence->odd_mode = true;
            evidence->mode_command = (uint8_t)event->value;
            evidence->mode_time = event->start;
        }
        break;
    default:
        evidence->too_fast = evidence->too_fast || seg_rule_is_limit(event->rule);
    }
}

/* Whether the bits that were sent, with the rest of the chip's own display-on, would be one. */
static bool
would_switch_on(const SegEvidence *evidence, const SegFrameReport *report)
{
    const SegChip *chip = evidence->config.chip;
    const SegFrame *frame = report->frame;
    const SegWish wish = {.on = true, .address = evidence->config.address};
    g_autoptr(GArray) messages = g_array_new(FALSE, FALSE, sizeof(SegMessage));

    seg_chip_encode(chip, SEG_STEP_CONTROL, &wish, messages);
    if (messages->len == 0 || seg_frame_bit_count(frame) < 4)
        return false;

    const SegMessage *on = &g_array_index(messages, SegMessage, messages->len - 1);
    if (seg_frame_bit_count(frame) >= on->bits)
        return false;
    for (uint32_t i = 0; i < frame->count; i++) {
        if (frame->bytes[i].value != on->bytes[i])
            return false;
    }
    /* LSB first, the display bit is the fourth of the command. */
    return frame->count > 0 ||
           (chip->bus.lsb_first && ((frame->spare_value >> (frame->spare_bits - 4)) & 1));
}

static bool
changes_settings(const SegFrameReport *report)
{
    const uint32_t passing = SEG_BIT(SEG_SET_POINTER) | SEG_BIT(SEG_SET_READ_MODE);

    for (uint32_t setting = 0; setting < SEG_SET_COUNT; setting++) {
        if (!(passing & SEG_BIT(setting)) &&
            report->before->setting[setting] != report->after->setting[setting])
            return true;
    }
    return false;
}

static void
weigh_odd_frame(SegEvidence *evidence, const SegFrameReport *report)
{
    const SegChip *chip = evidence->config.chip;

    if (evidence->odd_frames++ == 0)
        keep(&evidence->first_odd, report->frame);
    if (evidence->odd_effect == NULL && changes_settings(report)) {
        g_autoptr(SegMeaning) meaning =
            seg_frame_describe(chip, evidence->config.address, report->frame, report->before);
        evidence->odd_effect = g_strdup(meaning->summary);
        evidence->odd_effect_time = report->frame->start;
    }
}

static bool
overruns(const SegChip *chip, const SegFrameReport *report)
{
    const SegFrame *frame = report->frame;
    const uint32_t head = chip->address != 0 ? 2 : 1;

    return (report->effect.did & SEG_DID_WRAP) && (report->effect.did & SEG_DID_WRITE) &&
           frame->count > chip->ram_cells + head &&
           frame->bytes[frame->count - 1].value !=
               frame->bytes[frame->count - 1 - chip->ram_cells].value;
}

/* The byte with which the frame first says anything about the display's switch. */
static SegByte
switching_byte(const SegEvidence *evidence, const SegFrameReport *report)
{
    SegFrame part = *report->frame;

    part.spare_bits = 0;
    for (part.count = 1; part.count < MIN(report->frame->count, SEG_EXHIBIT_BYTES); part.count++) {
        SegState state = *report->before;
        SegRun run = {evidence->config.chip, &part, &state};
        seg_run_frame(&run);
        if (run.effect.settings & SEG_BIT(SEG_SET_DISPLAY))
            break;
    }
    return part.bytes[part.count - 1];
}

static void
follow_settings(SegEvidence *evidence, const SegFrameReport *report)
{
    const SegEffect *effect = &report->effect;
    const bool sets = (effect->did & (SEG_DID_SET | SEG_DID_RESET)) != 0;

    evidence->settings_sent |= effect->settings;
    if (!(effect->did & SEG_DID_FOREIGN) && (sets || evidence->opening_count < SEG_EXHIBITS_MAX)) {
        SegRun run = {evidence->config.chip, report->frame, &evidence->fresh};
        seg_run_frame(&run);
    }
    if (!(effect->settings & SEG_BIT(SEG_SET_DISPLAY)) || report->frame->count == 0)
        return;
    if (report->after->setting[SEG_SET_DISPLAY] == 1)
        evidence->offs = 0;
    else if (report->after->off_cause != SEG_DARK_MODE_CHANGE && !(effect->did & SEG_DID_RESET) &&
             evidence->offs++ == 0)
        evidence->off_byte = switching_byte(evidence, report);
}

void
seg_evidence_frame(SegEvidence *evidence, const SegFrameReport *report)
{
    const SegChip *chip = evidence->config.chip;
    const SegFrame *frame = report->frame;
    const bool flawed = evidence->odd || evidence->too_fast || evidence->unanswered;

    follow_settings(evidence, report);
    evidence->begins_cut |= frame->headless && frame->count > 0 && evidence->opening_count == 0;
    if (frame->count > 0 && !frame->headless && evidence->opening_count < SEG_EXHIBITS_MAX)
        evidence->opening_count++;
    if (frame->count > 0 && (report->effect.did & SEG_DID_FOREIGN))
        evidence->others_answer |= frame->bytes[0].ack == SEG_ACK_LOW && frame->spare_bits == 0;
    else if (frame->count > 0)
        evidence->stops += frame->ending == SEG_END_STOP;
    if (!evidence->broken_on && !frame->headless && frame->count < 3 &&
        frame->ending != SEG_END_CUT &&
        (frame->spare_bits > 0 || (report->effect.did & SEG_DID_PROBE)) &&
        evidence->clean_ons == 0 && would_switch_on(evidence, report)) {
        evidence->broken_on = true;
        evidence->broken_on_time = frame->start;
    }
    for (uint32_t i = 0; evidence->unanswered && i < frame->count; i++)
        evidence->late_acks += frame->bytes[i].ack == SEG_ACK_LATE;
    if (evidence->odd)
        weigh_odd_frame(evidence, report);
    if ((report->effect.settings & SEG_BIT(SEG_SET_DISPLAY)) &&
        report->after->setting[SEG_SET_DISPLAY] == 1) {
        *(flawed ? &evidence->flawed_ons : &evidence->clean_ons) += 1;
        evidence->last_on = frame->start;
    }
    if (report->effect.settings != 0 && seg_state_lit(chip, report->before, NULL) != 0 &&
        seg_state_lit(chip, report->after, NULL) == 0)
        evidence->darkened_by_odd = evidence->odd;
    if (overruns(chip, report) && evidence->overruns++ == 0)
        evidence->overrun_time = frame->start;
    if (evidence->keys == 0 && (report->effect.did & SEG_DID_KEYS)) {
        evidence->keys = report->after->keys;
        evidence->keys_time = frame->start;
    }
    evidence->frames += frame->count > 0 && !(report->effect.did & SEG_DID_FOREIGN);
    evidence->flawed_frames += flawed;
    evidence->unanswered_frames += evidence->unanswered;
    evidence->unanswered_and_too_fast += evidence->unanswered && evidence->too_fast;
    evidence->odd = evidence->too_fast = evidence->unanswered = false;
}
