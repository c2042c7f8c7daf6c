/* Causes in the chip's state: its supply, its switch, test mode, and RAM that is not written. */
#include "src/analysis/why/inquiry.h"

#define UNWRITTEN_SEEN_NS 100e6
#define LAPSES_OF_A_LOOSE_WIRE 3

static void
blame_supply(SegInquiry *inquiry, const SegFinding *finding)
{
    const bool never = inquiry->totals.own_frames == 0 && inquiry->totals.edges[SEG_ROLE_VDD] == 0;
    const char *lead = never ? "The chip has too little supply to run"
                       : inquiry->state->unpowered
                           ? "The chip loses its supply, which does not come back"
                           : "The chip is without supply for a time, and is not set up again "
                             "after it";

    seg_inquiry_cite(inquiry, finding, SEG_SURE_CERTAIN, lead);
    seg_inquiry_explain(inquiry, SEG_RULE_NEVER_ON, SEG_RULE_ON_BEFORE_RAM);
    inquiry->explained[SEG_RULE_NO_TRAFFIC] = inquiry->totals.own_frames == 0;
    inquiry->explained[SEG_RULE_FROZEN] = inquiry->explained[SEG_RULE_DURING_RESET] = true;
}

void
seg_inquire_supply(SegInquiry *inquiry)
{
    const SegFinding *lost = seg_inquiry_open(inquiry, SEG_RULE_POWER_LOST);
    const SegFinding *unpowered = seg_inquiry_open(inquiry, SEG_RULE_UNPOWERED);

    if (lost != NULL && lost->value != SEG_LOSS_SUPPLY)
        lost = NULL;
    if (inquiry->lit != 1 && (lost != NULL || unpowered != NULL))
        blame_supply(inquiry, lost != NULL ? lost : unpowered);
}

void
seg_inquire_lapse(SegInquiry *inquiry)
{
    const SegFinding *lost = seg_inquiry_open(inquiry, SEG_RULE_POWER_LOST);

    if (lost == NULL || lost->value == SEG_LOSS_SUPPLY ||
        inquiry->totals.lapses >= LAPSES_OF_A_LOOSE_WIRE)
        return;

    const SegLabel when = seg_inquiry_when(inquiry, lost->first);
    if (lost->value == SEG_LOSS_SILENT)
        seg_inquiry_blame(inquiry, SEG_RULE_POWER_LOST, SEG_SURE_LIKELY, lost->first,
                          "The chip stops answering at %s, and acknowledges nothing after that. It "
                          "may have lost power or a wire, so what it shows is unknown.",
                          when.text);
    else
        seg_inquiry_blame(inquiry, SEG_RULE_POWER_LOST, SEG_SURE_LIKELY, lost->first,
                          "The chip misses the refresh at %s and then answers again, but is never "
                          "set up again. If it lost power there, it has been dark since.",
                          when.text);
    seg_inquiry_explain(inquiry, SEG_RULE_NO_ACK, SEG_RULE_ACK_FIGHT);
    inquiry->explained[SEG_RULE_FROZEN] = true;
}

/* Where the driver itself says "off", the byte that says so is the thing to change. */
static void
point_at_off(const SegInquiry *inquiry, SegCause *cause)
{
    const SegEvidence *evidence = inquiry->evidence;
    const bool always = evidence->offs > 1 && evidence->offs + 1 >= inquiry->pace.refreshes;

    if (evidence->offs == 0)
        return;
    seg_cause_append(&cause->message, " %s \"off\": byte %02X, %sat %s.",
                     always ? "Every refresh sends" : "The driver sends", evidence->off_byte.value,
                     evidence->offs > 1 ? "first " : "",
                     seg_inquiry_when(inquiry, evidence->off_byte.start).text);
    if (evidence->offs > 1)
        cause->time = evidence->off_byte.start;
}

static void
blame_never_on(SegInquiry *inquiry, const SegFinding *never)
{
    static const char *const leads[] = {
        [SEG_OMITS_PERHAPS] = "The display may never have been switched on",
        [SEG_OMITS_DISPLAY_ON] = "The display is never switched on",
        [SEG_OMITS_OSCILLATOR] = ("The start-up never starts the chip's oscillator, so the display "
                                  "stays dark although it is switched on"),
    };
    const SegEvidence *evidence = inquiry->evidence;
    const bool sure = inquiry->totals.startup == SEG_STARTUP_KNOWN ||
                      (inquiry->lit == 0 && never->value == SEG_OMITS_DISPLAY_ON);
    SegCause *cause =
        seg_inquiry_blame(inquiry, SEG_RULE_NEVER_ON, sure ? SEG_SURE_CERTAIN : SEG_SURE_LIKELY,
                          never->first, "%s. RAM is written from %s on.", leads[never->value],
                          seg_inquiry_when(inquiry, never->first).text);

    if (never->value == SEG_OMITS_OSCILLATOR) {
        seg_cause_advise(cause, "Send the command that starts the oscillator first, before "
                                "display-on. \"segscope drive\" with a .c target writes a whole "
                                "start-up to compare with.");
    } else if (evidence->broken_on) {
        cause->time = evidence->broken_on_time;
        seg_cause_append(&cause->message,
                         " The only display-on is in a damaged frame at %s: it is cut short, so "
                         "the chip drops it.",
                         seg_inquiry_when(inquiry, evidence->broken_on_time).text);
        inquiry->explained[SEG_RULE_PARTIAL_BYTE] |= evidence->odd_frames == 1;
    } else {
        point_at_off(inquiry, cause);
    }
}

static void
inquire_switch(SegInquiry *inquiry)
{
    const SegEvidence *evidence = inquiry->evidence;
    const SegFinding *never = seg_inquiry_open(inquiry, SEG_RULE_NEVER_ON);
    const SegFinding *off = seg_inquiry_open(inquiry, SEG_RULE_DISPLAY_OFF);

    if (inquiry->totals.starting)
        return;
    if (never != NULL && (never->value != SEG_OMITS_PERHAPS || evidence->broken_on)) {
        blame_never_on(inquiry, never);
    } else if (off != NULL) {
        point_at_off(inquiry,
                     seg_inquiry_blame(inquiry, SEG_RULE_DISPLAY_OFF, SEG_SURE_CERTAIN, off->first,
                                       "The display is dark from %s to the end: %s.",
                                       seg_inquiry_when(inquiry, off->first).text,
                                       seg_dark_text((SegDark)off->value)));
    } else if (inquiry->lit == SEG_UNKNOWN && inquiry->state->off_cause == SEG_DARK_MODE_CHANGE &&
               evidence->clean_ons + evidence->flawed_ons > 0 && inquiry->totals.lapses == 0) {
        seg_inquiry_blame(
            inquiry, SEG_RULE_DISPLAY_OFF, SEG_SURE_POSSIBLE, evidence->last_on,
            "A mode command follows the last display-on, which is at %s. If that is a "
            "mode change, it switches the display off.",
            seg_inquiry_when(inquiry, evidence->last_on).text);
    } else if (inquiry->lit == 0 && inquiry->totals.own_frames > 0 &&
               seg_inquiry_count(inquiry, SEG_RULE_DISPLAY_OFF) == 0 &&
               !inquiry->explained[SEG_RULE_DISPLAY_OFF] &&
               !inquiry->explained[SEG_RULE_NEVER_ON]) {
        const bool seen = inquiry->totals.startup != SEG_STARTUP_UNSEEN;
        point_at_off(inquiry,
                     seg_inquiry_blame(inquiry, seen ? SEG_RULE_NEVER_ON : SEG_RULE_DISPLAY_OFF,
                                       SEG_SURE_CERTAIN, inquiry->totals.start,
                                       "The display is %s, and no data is written to its RAM.",
                                       seen ? "never switched on" : "switched off"));
    }
}

static void
inquire_unwritten(SegInquiry *inquiry)
{
    const SegFinding *early = seg_inquiry_open(inquiry, SEG_RULE_ON_BEFORE_RAM);
    const SegRam *ram = &inquiry->state->ram;
    const bool seen = inquiry->totals.startup != SEG_STARTUP_UNSEEN;
    uint32_t written = 0;

    if (early == NULL)
        return;
    for (uint32_t cell = 0; cell < ram->size; cell++)
        written += ram->known[cell] != 0;

    const uint32_t left = seg_state_unwritten_on_show(inquiry->chip, inquiry->state);
    if (written == 0) {
        if (seen && !inquiry->totals.starting && inquiry->causes->len == 0)
            seg_inquiry_cite(inquiry, early, SEG_SURE_LIKELY,
                             "The display is on, but its RAM is never written");
    } else if (seen && inquiry->totals.unwritten_ns >= UNWRITTEN_SEEN_NS) {
        seg_inquiry_blame(inquiry, SEG_RULE_ON_BEFORE_RAM, SEG_SURE_LIKELY, early->first,
                          "The display is switched on at %s, before its RAM is written, so it "
                          "shows random segments for %s.",
                          seg_inquiry_when(inquiry, early->first).text,
                          seg_label_duration(inquiry->totals.unwritten_ns).text);
    } else if (early->severity != SEG_SEVERITY_NOTE) {
        seg_inquiry_cite(inquiry, early, left == 0 ? SEG_SURE_POSSIBLE : SEG_SURE_LIKELY,
                         left > 0 ? "The writes stop short of the end of RAM, and the cells that "
                                    "are never written show random segments"
                                  : "The display is switched on before its RAM is written, so "
                                    "random segments flash at start-up");
    } else if (left > 0) {
        g_string_append_printf(inquiry->hints,
                               " %u RAM %s never written in this capture; if any is wired up, "
                               "it may show random segments.",
                               left, left == 1 ? "cell is" : "cells are");
    }
}

void
seg_inquire_state(SegInquiry *inquiry)
{
    const SegFinding *test = seg_inquiry_open(inquiry, SEG_RULE_TEST_MODE);
    const SegFinding *hasty = seg_inquiry_open(inquiry, SEG_RULE_DURING_RESET);

    if (test != NULL)
        seg_inquiry_cite(inquiry, test,
                         test->value == 0                             ? SEG_SURE_CERTAIN
                         : inquiry->state->setting[SEG_SET_TEST] == 1 ? SEG_SURE_LIKELY
                                                                      : SEG_SURE_POSSIBLE,
                         "The chip is in test mode");
    inquire_switch(inquiry);
    inquire_unwritten(inquiry);
    /* A start-up that is repeated later makes up for one that came too soon. */
    if (hasty != NULL && (inquiry->evidence->clean_ons + inquiry->evidence->flawed_ons < 2 ||
                          hasty->count == inquiry->totals.own_frames))
        seg_inquiry_cite(inquiry, hasty, SEG_SURE_POSSIBLE,
                         "The start-up commands come while the chip may still be in reset");
}
