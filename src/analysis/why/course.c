/* Causes that show over time, in the data, or in what surrounds the bus. */
#include "decoders/chips/family.h"
#include "src/analysis/why/inquiry.h"

#define SET_UP                                                                                     \
    (SEG_BIT(SEG_SET_CONTRAST) | SEG_BIT(SEG_SET_MODE) | SEG_BIT(SEG_SET_SCAN_LIMIT) |             \
     SEG_BIT(SEG_SET_DECODE) | SEG_BIT(SEG_SET_BIAS))

/* For a finding whose message tells the whole story. */
static SegCause *
tell(SegInquiry *inquiry, const SegFinding *finding, SegSureness sureness, const char *lead)
{
    return seg_inquiry_blame(inquiry, finding->rule, sureness, finding->first, "%s: %s.", lead,
                             finding->message);
}

static void
say_what_stays(const SegInquiry *inquiry, SegCause *cause)
{
    g_autofree char *text = seg_inquiry_reading(inquiry, inquiry->state);

    if (inquiry->chip->family->deadline != NULL)
        seg_cause_append(&cause->message, " At most one digit stays lit, and the others go dark.");
    else if (inquiry->lit != 0)
        seg_cause_append(&cause->message, " \"%s\" stays on show.", text);
}

static void
blame_hang(SegInquiry *inquiry, const SegFinding *stuck)
{
    SegCause *cause = tell(inquiry, stuck, SEG_SURE_LIKELY, "The display is frozen");

    say_what_stays(inquiry, cause);
    seg_cause_advise(cause, "Find who holds the line: a controller that has crashed or waits for "
                            "ever, or another device. Give every wait on the bus a timeout, and "
                            "free the bus with nine clocks and a STOP.");
    inquiry->explained[SEG_RULE_STUCK_LINE] = true;
}

/* The refresh lights the display again after a loss of supply, but may restore only a part. */
static void
inquire_recovery(SegInquiry *inquiry)
{
    const uint32_t set_up = inquiry->chip->family->settings(inquiry->chip) & SET_UP;
    const SegHistory *history = inquiry->evidence->history;
    const SegFinding *loss = seg_inquiry_open(inquiry, SEG_RULE_POWER_LOST);

    if (loss == NULL || loss->value != SEG_LOSS_SUPPLY || inquiry->lit != 1)
        return;

    const SegLabel when = seg_inquiry_when(inquiry, loss->first);
    const uint32_t lost =
        seg_history_lost_settings(history, inquiry->state) & (set_up | SEG_BIT(SEG_SET_BRIGHTNESS));
    if (lost != 0)
        seg_inquiry_blame(inquiry, SEG_RULE_POWER_LOST, SEG_SURE_LIKELY, loss->first,
                          "The chip loses its supply at %s. The driver switches the display on "
                          "again, but never repeats its %s setting.",
                          when.text, seg_setting_label((SegSetting)__builtin_ctz(lost)).text);
    else if (set_up != 0 && (history->chosen_again & set_up) == 0)
        seg_inquiry_blame(inquiry, SEG_RULE_POWER_LOST, SEG_SURE_POSSIBLE, loss->first,
                          "The chip loses its supply at %s. The driver switches the display on "
                          "again, but does not repeat any set-up.",
                          when.text);
    else if (loss->count > 1)
        seg_inquiry_cite(inquiry, loss, SEG_SURE_POSSIBLE,
                         "The display goes dark each time that the chip loses its supply");
    else
        g_string_append_printf(inquiry->hints,
                               " The chip loses its supply at %s, and is dark until the driver "
                               "switches it on again.",
                               when.text);
}

void
seg_inquire_surroundings(SegInquiry *inquiry)
{
    const SegFinding *level = seg_inquiry_open(inquiry, SEG_RULE_LEVEL);
    const SegFinding *stuck = seg_inquiry_open(inquiry, SEG_RULE_STUCK_LINE);
    const SegFinding *clash = seg_inquiry_open(inquiry, SEG_RULE_ADDRESS_CLASH);

    seg_inquire_supply(inquiry);
    inquire_recovery(inquiry);
    if (level != NULL && inquiry->causes->len == 0)
        tell(inquiry, level, SEG_SURE_LIKELY, "A voltage is outside the datasheet's range");
    if (stuck != NULL && inquiry->totals.hung)
        blame_hang(inquiry, stuck);
    if (clash == NULL)
        return;

    SegCause *cause =
        tell(inquiry, clash, SEG_SURE_LIKELY, "Another device's traffic corrupts the display");
    seg_cause_append(&cause->message, " That first happens at %s.",
                     seg_inquiry_when(inquiry, clash->first).text);
    seg_inquiry_explain(inquiry, SEG_RULE_NO_ACK, SEG_RULE_OTHER_DEVICE);
    seg_inquiry_explain(inquiry, SEG_RULE_NEVER_ON, SEG_RULE_TEST_MODE);
    seg_inquiry_explain(inquiry, SEG_RULE_RESTARTS, SEG_RULE_BLANK);
}

/* Between frames, a bus with START and STOP rests high, and a strobe rests inactive. */
static void
say_what_is_held(const SegInquiry *inquiry, SegCause *cause)
{
    const bool clock = inquiry->totals.level[SEG_ROLE_CLK];
    const bool data = inquiry->totals.level[SEG_ROLE_DIO];

    if (inquiry->totals.last_frame > inquiry->pace.last_write &&
        ((double)inquiry->totals.end - (double)inquiry->totals.last_frame) *
                seg_tick_ns(inquiry->timebase) * 2 <
            inquiry->pace.silence_ns)
        seg_cause_append(&cause->message, " Other frames go on, so the controller still runs.");
    else if (inquiry->chip->bus.kind->has_conditions && !(clock && data))
        seg_cause_append(&cause->message, " %s low at the end.",
                         clock  ? "The data line is held"
                         : data ? "The clock is held"
                                : "Both lines are");
    else
        seg_cause_append(&cause->message, " No line is held: the bus is idle.");
}

void
seg_inquire_course(SegInquiry *inquiry)
{
    const SegFinding *restarts = seg_inquiry_open(inquiry, SEG_RULE_RESTARTS);
    const SegFinding *flicker = seg_inquiry_open(inquiry, SEG_RULE_FLICKER);
    const SegFinding *frozen = seg_inquiry_open(inquiry, SEG_RULE_FROZEN);

    if (restarts != NULL) {
        tell(inquiry, restarts, restarts->value != 0 ? SEG_SURE_LIKELY : SEG_SURE_POSSIBLE,
             "The controller restarts again and again");
        /* The capture may end in the middle of one. */
        seg_inquiry_explain(inquiry, SEG_RULE_NEVER_ON, SEG_RULE_ON_BEFORE_RAM);
    } else if (flicker != NULL && seg_inquiry_open(inquiry, SEG_RULE_FRAME_LENGTH) == NULL) {
        tell(inquiry, flicker, SEG_SURE_LIKELY, "The display flickers");
    }
    if (frozen != NULL) {
        SegCause *cause = tell(inquiry, frozen, SEG_SURE_LIKELY, "The display is frozen");
        say_what_stays(inquiry, cause);
        say_what_is_held(inquiry, cause);
    }

    const SegFinding *uneven = seg_inquiry_open(inquiry, SEG_RULE_UNEVEN_SCAN);
    if (uneven != NULL)
        tell(inquiry, uneven, SEG_SURE_LIKELY, "The digits are unevenly bright");
}

/* Garbled frames make garbled data, and a dark display shows none. */
static bool
data_can_be_trusted(const SegInquiry *inquiry)
{
    for (uint32_t i = 0; i < inquiry->causes->len; i++) {
        const SegRule rule = g_array_index(inquiry->causes, SegCause, i).rule;
        if (rule != SEG_RULE_ON_BEFORE_RAM && rule != SEG_RULE_DURING_RESET &&
            rule != SEG_RULE_FROZEN && rule != SEG_RULE_RESTARTS && rule != SEG_RULE_FLICKER)
            return false;
    }
    return true;
}

void
seg_inquire_data(SegInquiry *inquiry)
{
    static const struct {
        SegRule rule;
        const char *lead;
    } faults[] = {
        {SEG_RULE_NOT_SEGMENTS, "The digits are garbled"},
        {SEG_RULE_DATA_INVERTED, "The wrong segments are lit"},
        {SEG_RULE_BLANK, "The display has nothing to show"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(faults) && data_can_be_trusted(inquiry); i++) {
        const SegFinding *finding = seg_inquiry_open(inquiry, faults[i].rule);
        if (finding != NULL)
            tell(inquiry, finding, SEG_SURE_LIKELY, faults[i].lead);
    }
}
