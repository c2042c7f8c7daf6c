/* A chip that has answered, and then misses a whole refresh, may have lost power. */
#include "decoders/private.h"

#define ALONE_NS 2e6 /* a frame with this much quiet on both sides is a refresh by itself */

typedef enum { ANSWER_NONE_DUE, ANSWER_SOME, ANSWER_MISSING } Answer;

static Answer
answer_to(const SegRun *run)
{
    Answer answer = ANSWER_NONE_DUE;

    for (uint32_t index = 0; index < run->acks_due; index++) {
        const SegByte *byte = &run->frame->bytes[index];
        if (byte->from_chip || byte->ack == SEG_ACK_NONE)
            continue;
        if (byte->ack == SEG_ACK_LOW)
            return ANSWER_SOME;
        answer = ANSWER_MISSING;
    }
    return answer;
}

/* Bytes that nobody acknowledged are still applied, so the RAM keeps what the driver meant. */
static void
doubt_state(SegDecoder *decoder, uint32_t keep)
{
    static const SegSetting lost[] = {SEG_SET_DISPLAY, SEG_SET_BRIGHTNESS, SEG_SET_SLEEP};
    SegLapse *lapse = &decoder->lapse;

    for (size_t i = 0; i < G_N_ELEMENTS(lost); i++) {
        if (!(keep & SEG_BIT(lost[i])) && decoder->state.setting[lost[i]] != SEG_UNKNOWN) {
            decoder->state.setting[lost[i]] = SEG_UNKNOWN;
            lapse->doubted |= SEG_BIT(lost[i]);
        }
    }
    if (!lapse->counted) {
        lapse->counted = true;
        lapse->since = lapse->start;
        lapse->count++;
    }
    decoder->audit.lit = SEG_UNKNOWN;
}

static bool
are_apart(const SegDecoder *decoder, SegTicks end, SegTicks start)
{
    return (double)seg_span(end, start) * seg_tick_ns(&decoder->config.timebase) >= ALONE_NS;
}

void
seg_lapse_frame(SegDecoder *decoder, const SegRun *run)
{
    SegLapse *lapse = &decoder->lapse;
    const SegFrame *frame = run->frame;
    const Answer answer = answer_to(run);

    if (answer == ANSWER_SOME) {
        if (lapse->frames > 0 && !lapse->counted && are_apart(decoder, lapse->last, frame->start) &&
            are_apart(decoder, lapse->answered, lapse->start))
            doubt_state(decoder, run->effect.settings);
        lapse->doubted &= ~run->effect.settings;
        lapse->frames = 0;
        lapse->counted = false;
        lapse->alive |= (run->effect.did & (SEG_DID_WRITE | SEG_DID_SET)) != 0;
        lapse->answered = frame->end;
        return;
    }
    /* A chip does not answer what comes too fast or garbled, either. */
    if (answer == ANSWER_NONE_DUE || !lapse->alive || decoder->frame_too_fast ||
        frame->glitches > 0 || frame->spare_bits > 0)
        return;
    if (lapse->frames++ == 0)
        lapse->start = frame->start;
    lapse->last = frame->end;
    if (lapse->counted || (lapse->frames > 1 && are_apart(decoder, lapse->answered, frame->end)))
        doubt_state(decoder, 0);
}

void
seg_lapse_finish(SegDecoder *decoder)
{
    const SegLapse *lapse = &decoder->lapse;
    const uint32_t lighting = SEG_BIT(SEG_SET_DISPLAY) | SEG_BIT(SEG_SET_SLEEP);
    const bool dark_or_lit =
        seg_state_lit(decoder->config.chip, &decoder->state, NULL) != SEG_UNKNOWN &&
        (lapse->doubted & lighting) == 0;

    if (lapse->count == 0 || (!lapse->counted && dark_or_lit))
        return;

    const SegEvent event = {SEG_RULE_POWER_LOST, seg_rule_info(SEG_RULE_POWER_LOST)->severity,
                            lapse->since, lapse->last,
                            lapse->counted ? SEG_LOSS_SILENT : SEG_LOSS_MISSED_REFRESH};
    seg_decoder_raise(decoder, &event, NULL);
}
