/* Causes on the wires: dead or crossed lines, slow edges, noise, speed, and no answer. */
#include "src/analysis/why/inquiry.h"

static bool
reads_reversed(SegInquiry *inquiry)
{
    const SegEvidence *evidence = inquiry->evidence;
    const bool lsb = inquiry->chip->bus.lsb_first;
    SegRetrial straight;
    SegRetrial reversed;

    seg_evidence_retry(evidence, inquiry->chip, SEG_RETRY_AS_SENT, &straight);
    seg_evidence_retry(evidence, inquiry->chip, SEG_RETRY_REVERSED, &reversed);
    if (reversed.clean_writes == 0 || reversed.clean * 10 < reversed.frames * 8 ||
        reversed.clean <= straight.clean || straight.clean_writes * 2 > reversed.clean_writes)
        return false;

    /* 3E sent without its shift is also 7C reversed, so the other bytes have to tell. */
    seg_evidence_retry(evidence, inquiry->chip, SEG_RETRY_READDRESSED, &straight);
    if (inquiry->chip->address != 0 && straight.clean >= reversed.clean &&
        straight.state.setting[SEG_SET_DISPLAY] >= reversed.state.setting[SEG_SET_DISPLAY])
        return false;

    g_autofree char *text = seg_inquiry_reading(inquiry, &reversed.state);
    const SegExhibit *first = &evidence->opening[0];
    const bool complete =
        reversed.state.setting[SEG_SET_DISPLAY] == 1 && reversed.clean == reversed.frames;
    seg_inquiry_blame(inquiry, SEG_RULE_BIT_ORDER, complete ? SEG_SURE_CERTAIN : SEG_SURE_LIKELY,
                      first->frame.start,
                      "The bit order is wrong: the driver sends %s first, and the %s takes %s "
                      "first. At %s the chip reads %02X where %02X is meant. Reversed, the frames "
                      "would show \"%s\".",
                      lsb ? "MSB" : "LSB", inquiry->chip->name, lsb ? "LSB" : "MSB",
                      seg_inquiry_when(inquiry, first->frame.start).text, first->bytes[0].value,
                      seg_reverse_bits(first->bytes[0].value), text);
    return true;
}

static bool
data_moves_while_high(SegInquiry *inquiry)
{
    const SegFinding *finding = seg_inquiry_open(inquiry, SEG_RULE_DATA_WHILE_HIGH);
    const SegFinding *runts = seg_inquiry_open(inquiry, SEG_RULE_RUNT);
    const SegTotals *totals = &inquiry->totals;
    const char *lead = "The driver moves the data line while the clock is high. The chip takes "
                       "each such move for START or STOP and loses the byte";

    if (finding != NULL && finding->count > seg_inquiry_count(inquiry, SEG_RULE_GLITCH)) {
        seg_inquiry_cite(inquiry, finding, finding->count > 2 ? SEG_SURE_CERTAIN : SEG_SURE_LIKELY,
                         lead);
        return true;
    }
    if (runts == NULL || runts->count < 4 || totals->own_frames > 0 ||
        totals->edges[SEG_ROLE_CLK] < 2 * totals->edges[SEG_ROLE_DIO] ||
        !inquiry->chip->bus.kind->has_conditions || totals->frames * 2 > runts->count)
        return false;
    SegFinding as_cause = *runts;
    as_cause.rule = SEG_RULE_DATA_WHILE_HIGH;
    seg_inquiry_cite(inquiry, &as_cause, SEG_SURE_POSSIBLE, lead);
    return true;
}

static bool
line_is_dead(SegInquiry *inquiry)
{
    const SegFinding *stuck = seg_inquiry_open(inquiry, SEG_RULE_STUCK_LINE);
    const SegTotals *totals = &inquiry->totals;

    if (stuck != NULL) {
        seg_inquiry_blame(inquiry, SEG_RULE_STUCK_LINE, SEG_SURE_CERTAIN, stuck->first,
                          "A line is stuck: %s, so the chip gets no command.", stuck->message);
        return true;
    }
    if (totals->edges[SEG_ROLE_CLK] + totals->edges[SEG_ROLE_DIO] >= 8)
        return false;
    seg_inquiry_blame(inquiry, SEG_RULE_NO_TRAFFIC, SEG_SURE_LIKELY, totals->start,
                      "Nothing is sent: the clock stays %s and the data line %s for the whole "
                      "capture.%s",
                      totals->level[SEG_ROLE_CLK] ? "high" : "low",
                      totals->level[SEG_ROLE_DIO] ? "high" : "low",
                      totals->level[SEG_ROLE_DIO] || inquiry->chip->bus.kind->selects
                          ? ""
                          : " This bus idles high, so the line is stuck or has no pull-up.");
    return true;
}

static bool
rises_slowly(SegInquiry *inquiry)
{
    const SegFinding *slow = seg_inquiry_open(inquiry, SEG_RULE_SLOW_RISE);

    if (slow == NULL)
        return false;

    SegCause *cause =
        seg_inquiry_cite(inquiry, slow, slow->value == 0 ? SEG_SURE_CERTAIN : SEG_SURE_LIKELY,
                         "The lines rise too slowly, as with weak pull-ups or filter capacitors");
    if (inquiry->totals.acks_missed > 0)
        seg_cause_append(&cause->message,
                         " The chip leaves %" G_GUINT64_FORMAT " of %" G_GUINT64_FORMAT
                         " bytes unacknowledged.",
                         inquiry->totals.acks_missed, inquiry->totals.acks_due);
    return true;
}

bool
seg_inquire_wires(SegInquiry *inquiry)
{
    const SegFinding *swapped = seg_inquiry_open(inquiry, SEG_RULE_PINS_SWAPPED);

    if (swapped != NULL) {
        seg_inquiry_blame(inquiry, SEG_RULE_PINS_SWAPPED,
                          inquiry->totals.own_frames == 0 ? SEG_SURE_CERTAIN : SEG_SURE_LIKELY,
                          swapped->first, "Clock and data are swapped: %s.", swapped->message);
        return true;
    }
    return line_is_dead(inquiry) || rises_slowly(inquiry) || reads_reversed(inquiry) ||
           data_moves_while_high(inquiry);
}

static void
mention_flawed_on(const SegInquiry *inquiry, SegCause *cause)
{
    const SegEvidence *evidence = inquiry->evidence;

    if (evidence->flawed_ons > 0 && evidence->clean_ons == 0 &&
        evidence->flawed_frames < evidence->frames)
        seg_cause_append(&cause->message,
                         " The only display-on, at %s, is in a damaged frame, so the display may "
                         "never have come on.",
                         seg_inquiry_when(inquiry, evidence->last_on).text);
}

static void
inquire_noise(SegInquiry *inquiry)
{
    static const SegRule odd_rules[] = {SEG_RULE_PARTIAL_BYTE, SEG_RULE_FRAME_LENGTH,
                                        SEG_RULE_MISSING_ACK_CLOCK, SEG_RULE_EXTRA_CLOCK};
    const SegEvidence *evidence = inquiry->evidence;
    const SegFinding *glitch = seg_inquiry_open(inquiry, SEG_RULE_GLITCH);
    const SegFinding *odd = NULL;
    const bool rare = evidence->odd_frames * 4 <= evidence->frames || evidence->odd_frames == 1;

    for (size_t i = 0; i < G_N_ELEMENTS(odd_rules) && odd == NULL && rare; i++)
        odd = seg_inquiry_open(inquiry, odd_rules[i]);
    if (odd != NULL && odd->severity == SEG_SEVERITY_NOTE && evidence->odd_effect == NULL)
        odd = NULL;
    /* A display-on that is cut short is the start-up's story. */
    if (glitch == NULL && (odd == NULL || (evidence->broken_on && evidence->odd_frames == 1 &&
                                           seg_inquiry_open(inquiry, SEG_RULE_NEVER_ON) != NULL)))
        return;

    SegCause *cause =
        glitch != NULL
            ? seg_inquiry_cite(inquiry, glitch, SEG_SURE_LIKELY,
                               "Noise puts a glitch on the bus, and the chip misreads that frame")
            : seg_inquiry_cite(inquiry, odd, SEG_SURE_POSSIBLE,
                               "A rare frame has an odd length, from noise that adds or swallows a "
                               "clock, or from a slip in the driver");
    if (glitch == NULL)
        seg_cause_append(&cause->advice, " %s", seg_rule_info(SEG_RULE_GLITCH)->advice);
    if (evidence->odd_effect != NULL)
        seg_cause_append(&cause->message, " At %s it changes a setting: %s.",
                         seg_inquiry_when(inquiry, evidence->odd_effect_time).text,
                         evidence->odd_effect);
    mention_flawed_on(inquiry, cause);

    /* What is as rare as the noise comes from it. */
    const uint64_t events = MAX(evidence->odd_frames, glitch != NULL ? glitch->count : 0);
    for (SegRule rule = 0; rule <= SEG_RULE_OTHER_DEVICE; rule++) {
        const bool per_byte = rule == SEG_RULE_NO_ACK || rule == SEG_RULE_ACK_FIGHT;
        inquiry->explained[rule] |= per_byte ? evidence->unanswered_frames <= events
                                             : seg_inquiry_count(inquiry, rule) <= 3 * events;
    }
    inquiry->explained[SEG_RULE_DISPLAY_OFF] |= evidence->darkened_by_odd;
    inquiry->explained[SEG_RULE_TEST_MODE] |= evidence->odd_effect != NULL;
}

static bool
is_about_reading(const SegFinding *finding)
{
    return finding->value == SEG_LIMIT_READ_WAIT || finding->value == SEG_LIMIT_READ_PERIOD;
}

static void
relate_to_acks(SegInquiry *inquiry, SegCause *cause)
{
    const SegEvidence *evidence = inquiry->evidence;

    if (inquiry->totals.acks_due == 0)
        return;
    if (inquiry->totals.acks_missed == 0) {
        seg_cause_append(&cause->message, " The chip still acknowledges every byte, so it may be "
                                          "coping, but nothing guarantees that.");
        cause->sureness = SEG_SURE_POSSIBLE;
    } else if (evidence->unanswered_and_too_fast == evidence->unanswered_frames) {
        seg_cause_append(&cause->message,
                         " The unacknowledged bytes are in those same frames, so the chip does not "
                         "keep up.");
        seg_inquiry_explain(inquiry, SEG_RULE_NO_ACK, SEG_RULE_ACK_FIGHT);
    } else {
        seg_cause_append(&cause->message,
                         " Frames with good timing go unacknowledged too, so speed is not the only "
                         "fault.");
    }
}

static void
inquire_speed(SegInquiry *inquiry)
{
    SegCause *cause = NULL;
    uint32_t others = 0;

    for (SegRule rule = 0; seg_rule_is_limit(rule); rule++) {
        const SegFinding *finding = seg_inquiry_open(inquiry, rule);
        if (finding == NULL || is_about_reading(finding))
            continue;
        if (cause != NULL)
            seg_cause_append(&cause->message, "%s%s", others++ == 0 ? " Also: " : "; ",
                             finding->message);
        else
            cause =
                seg_inquiry_cite(inquiry, finding, SEG_SURE_LIKELY,
                                 rule >= SEG_RULE_RISE ? "An edge is too slow for the chip"
                                                       : "The controller is too fast for the "
                                                         "chip: a delay is missing or too short");
    }
    if (cause == NULL)
        return;
    if (others > 0)
        seg_cause_append(&cause->message, ".");
    seg_cause_append(&cause->advice,
                     " \"segscope replay --timing datasheet\" sends the same frames "
                     "within every limit, which shows whether that is the cure.");
    relate_to_acks(inquiry, cause);
    mention_flawed_on(inquiry, cause);
}

static void
inquire_key_timing(SegInquiry *inquiry)
{
    const SegFinding *wait = seg_inquiry_open(inquiry, SEG_RULE_READ_WAIT);
    const SegFinding *period = seg_inquiry_open(inquiry, SEG_RULE_CLK_PERIOD);

    if (wait != NULL)
        seg_inquiry_cite(inquiry, wait, SEG_SURE_LIKELY,
                         "Keys are read with no wait after the read command, so the first bits may "
                         "be wrong");
    if (period != NULL && is_about_reading(period))
        seg_inquiry_cite(inquiry, period, SEG_SURE_LIKELY,
                         "Keys are read with a clock that is fine for writing but too fast for "
                         "reading");
}

static void
inquire_answer(SegInquiry *inquiry)
{
    const SegFinding *fight = seg_inquiry_open(inquiry, SEG_RULE_ACK_FIGHT);
    const SegFinding *silence = seg_inquiry_open(inquiry, SEG_RULE_NO_ACK);
    const SegTotals *totals = &inquiry->totals;

    if (fight != NULL && inquiry->evidence->late_acks * 2 > totals->acks_missed) {
        seg_inquiry_cite(inquiry, fight, SEG_SURE_LIKELY,
                         "The controller and the chip fight over the ACK slot, because the driver "
                         "still holds the data line high when the ninth clock rises");
    } else if (silence == NULL) {
        return;
    } else if (totals->own_frames == 0) {
        seg_inquiry_blame(inquiry, SEG_RULE_NO_ACK, SEG_SURE_CERTAIN, silence->first,
                          "The I²C address is wrong: from %s on, %s.",
                          seg_inquiry_when(inquiry, silence->first).text, silence->message);
    } else if (totals->acks_missed == totals->acks_due) {
        SegCause *cause =
            seg_inquiry_cite(inquiry, silence, SEG_SURE_LIKELY,
                             "Nobody acknowledges anything: the chip has no supply, is "
                             "not connected, or has clock and data swapped");
        if (fight != NULL)
            seg_cause_append(
                &cause->message,
                " The data line does fall late in the ninth clock. That is probably the "
                "driver itself, or else a fight over the ACK slot.");
    } else {
        mention_flawed_on(inquiry,
                          seg_inquiry_cite(inquiry, silence, SEG_SURE_LIKELY,
                                           "The chip acknowledges some bytes and not "
                                           "others, as with a loose wire or a supply dip"));
    }
}

/* With no ACK to go by, highs that are too short on a slow clock have two explanations. */
static void
inquire_short_highs(SegInquiry *inquiry)
{
    const SegFinding *high = seg_inquiry_open(inquiry, SEG_RULE_CLK_HIGH);

    if (high == NULL || !inquiry->totals.lopsided || inquiry->chip->bus.ninth == SEG_NINTH_ACK)
        return;

    SegFinding as_cause = *high;
    as_cause.rule = SEG_RULE_SLOW_RISE;
    seg_inquiry_cite(inquiry, &as_cause, SEG_SURE_POSSIBLE,
                     "The clock is slow enough, yet its highs are far shorter than its lows, as "
                     "when weak pull-ups or filter capacitors make it rise slowly");
}

void
seg_inquire_signals(SegInquiry *inquiry)
{
    inquire_noise(inquiry);
    inquire_short_highs(inquiry);
    inquire_speed(inquiry);
    inquire_key_timing(inquiry);
    inquire_answer(inquiry);
}
