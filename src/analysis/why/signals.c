/* Causes on the wires: dead or crossed lines, slow edges, noise, speed, and no answer. */
#include <string.h>

#include "decoders/chips/shift.h"
#include "src/analysis/why/inquiry.h"

/* What the search holds against the bus, gravest first. */
static const struct {
    SegRule rule;
    const char *lead;
} defects[] = {
    {SEG_RULE_PINS_SWAPPED, "Two lines are swapped"},
    {SEG_RULE_UNDERSAMPLED,
     "The analyzer is too slow for this bus, so the capture proves no fault"},
    {SEG_RULE_STUCK_LINE, "A line is stuck"},
    {SEG_RULE_INVERTED, "A line is inverted, as by a transistor or a level shifter"},
    {SEG_RULE_CLOCK_PHASE, "The SPI mode is wrong"},
    {SEG_RULE_BIT_ORDER, "The bit order is wrong"},
    {SEG_RULE_STROBE_PER_BYTE, "Frames are cut into single bytes"},
    {SEG_RULE_FRAME_LENGTH, "Words have the wrong length"},
    {SEG_RULE_DATA_WHILE_HIGH, "The chip takes data for START or STOP, and loses the bytes"},
    {SEG_RULE_SLOW_RISE, "The lines rise too slowly, as with weak pull-ups or filter capacitors"},
    {SEG_RULE_NO_ACK, "Nobody answers"},
};

static SegCause *
blame_defect(SegInquiry *inquiry, const SegFinding *finding, const char *lead)
{
    return seg_inquiry_blame(inquiry, finding->rule, (SegSureness)(finding->conviction - 1),
                             finding->first, "%s: %s.", lead, finding->message);
}

static void
add_consequences(const SegInquiry *inquiry, SegCause *cause, const SegFinding *finding)
{
    const SegMends *mends = &inquiry->evidence->config.mends;

    if (finding->rule == SEG_RULE_NO_ACK && inquiry->chip->bus.ninth == SEG_NINTH_HIGH) {
        seg_cause_advise(cause, "Make the driver carry on whatever the ninth bit is: bit-bang the "
                                "bus, or tell the I²C peripheral to ignore a missing ACK.");
    }
    if (finding->rule == SEG_RULE_FRAME_LENGTH) {
        seg_cause_advise(cause, "Check the SPI word size, or the loop that sends the bits.");
    }
    if (finding->rule == SEG_RULE_INVERTED && inquiry->chip->bus.kind->selects &&
        mends->inverted == seg_pin_mask(&inquiry->evidence->config.pins, SEG_ROLE_CLK))
        seg_cause_append(&cause->message, " A wrong SPI mode looks the same.");
    if (mends->inverted != 0 || mends->reversed || mends->regroups) {
        g_autofree char *text = seg_inquiry_reading(inquiry, inquiry->state);
        if (text[strspn(text, "? ")] != '\0')
            seg_cause_append(&cause->message, " The driver means to show \"%s\".", text);
    }
}

static bool
has_defect(SegInquiry *inquiry)
{
    for (size_t i = 0; i < G_N_ELEMENTS(defects); i++) {
        const SegFinding *finding = seg_inquiry_open(inquiry, defects[i].rule);

        if (finding == NULL || finding->conviction == 0)
            continue;
        /* Slow edges, or haste, can be why nobody answers. */
        if (finding->rule == SEG_RULE_NO_ACK &&
            seg_inquiry_open(inquiry, SEG_RULE_SLOW_RISE) != NULL)
            return false;
        add_consequences(inquiry, blame_defect(inquiry, finding, defects[i].lead), finding);
        return true;
    }
    return false;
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
    if (totals->edges[SEG_ROLE_CLK] + totals->edges[SEG_ROLE_DIO] >= 8 ||
        totals->earlier_frames > 0)
        return false;
    seg_inquiry_blame(inquiry, SEG_RULE_NO_TRAFFIC, SEG_SURE_LIKELY, totals->start,
                      "Nothing is sent: the clock stays %s and the data line %s for the whole "
                      "%s.%s",
                      totals->level[SEG_ROLE_CLK] ? "high" : "low",
                      totals->level[SEG_ROLE_DIO] ? "high" : "low",
                      totals->cut_short ? "window" : "capture",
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
    return has_defect(inquiry) || line_is_dead(inquiry) || rises_slowly(inquiry) ||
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
blame_chatter(SegInquiry *inquiry, const SegFinding *glitch)
{
    SegCause *cause = blame_defect(inquiry, glitch, "The analyzer sees chatter on slow edges");

    seg_cause_append(&cause->message, " The capture was read without it, and %s.",
                     inquiry->totals.acks_due > 0 && inquiry->totals.acks_missed == 0
                         ? "the chip acknowledges every byte, so it probably sees clean edges"
                         : "the chip may or may not see it too");
    seg_cause_advise(cause, "Add --deglitch, or move the analyzer's threshold and shorten its "
                            "ground lead. If the display is wrong too, speed the edges up with "
                            "stronger pull-ups or less capacitance.");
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

    if (glitch != NULL && glitch->conviction != 0) {
        blame_chatter(inquiry, glitch);
        return;
    }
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
            ? seg_inquiry_cite(
                  inquiry, glitch, SEG_SURE_LIKELY,
                  seg_chip_is_shift(inquiry->chip)
                      ? "Noise puts a glitch on the bus, and a real register may take such a pulse "
                        "for a clock or a latch"
                      : "Noise puts a glitch on the bus, and the chip misreads that frame")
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
        seg_inquiry_blame(inquiry, SEG_RULE_NO_ACK, SEG_SURE_LIKELY, silence->first,
                          "The I²C address is wrong: from %s on, %s.",
                          seg_inquiry_when(inquiry, silence->first).text, silence->message);
    } else if (totals->acks_missed == totals->acks_due && inquiry->evidence->others_answer) {
        seg_inquiry_cite(inquiry, silence, SEG_SURE_LIKELY,
                         "The chip never answers, though other devices on the same wires do: it is "
                         "missing, has no supply, or is not connected");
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

/* I²C allows a repeated START. The look-alikes may take a command only at its STOP. */
static void
inquire_stops(SegInquiry *inquiry)
{
    const SegFinding *finding = seg_inquiry_open(inquiry, SEG_RULE_NO_STOP);

    if (finding != NULL && inquiry->chip->address == 0 && finding->count >= 2 &&
        inquiry->evidence->stops == 0)
        seg_inquiry_cite(inquiry, finding, SEG_SURE_POSSIBLE,
                         "No frame ends with a STOP, and the chip may act on a command only then");
}

void
seg_inquire_signals(SegInquiry *inquiry)
{
    inquire_noise(inquiry);
    inquire_short_highs(inquiry);
    inquire_speed(inquiry);
    inquire_key_timing(inquiry);
    inquire_answer(inquiry);
    inquire_stops(inquiry);
}
