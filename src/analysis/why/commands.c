/* Causes in what is said: a driver that breaks the protocol, the chip's state, and the layout. */
#include <string.h>

#include "src/analysis/bus_scan.h"
#include "src/analysis/why/inquiry.h"

/* A relative that would take the opening frames without complaint, and show all of them. */
static const SegChip *
better_relative(const SegInquiry *inquiry)
{
    const SegChip *chip = inquiry->chip;
    const SegChip *best = NULL;

    for (size_t i = 0; i < seg_chip_count(); i++) {
        const SegChip *relative = seg_chip_at(i);
        SegRetrial retrial;

        if (relative->family != chip->family || strcmp(relative->id, chip->id) == 0 ||
            seg_bus_shape(&relative->bus) != seg_bus_shape(&chip->bus))
            continue;
        seg_evidence_retry(inquiry->evidence, relative, SEG_RETRY_AS_SENT, &retrial);
        if (retrial.clean == retrial.frames && retrial.clean_writes > 0 &&
            seg_state_hidden_segments(relative, &retrial.state) == 0 &&
            (best == NULL ||
             (relative->key_bytes == chip->key_bytes && best->key_bytes != chip->key_bytes)))
            best = relative;
    }
    return best;
}

static void
mention_relative(const SegInquiry *inquiry, SegCause *cause)
{
    const SegChip *relative = better_relative(inquiry);

    if (relative != NULL)
        seg_cause_append(&cause->message,
                         " A %s would take these frames as they are, so the driver may be written "
                         "for that relative.",
                         relative->name);
}

/* A stray command does no harm where the display gets all it needs from the others. */
static bool
is_harmless(const SegInquiry *inquiry, const SegFinding *finding)
{
    const SegChip *chip = inquiry->chip;
    const bool per_digit_control =
        (finding->value & 0xF9) == 0x48 && seg_chip_may_be_neighbour(chip, 0);

    return finding->rule == SEG_RULE_UNKNOWN_COMMAND &&
           inquiry->totals.own_frames > finding->count &&
           (per_digit_control || seg_chip_may_be_neighbour(chip, (uint8_t)finding->value));
}

void
seg_inquire_protocol(SegInquiry *inquiry)
{
    static const struct {
        SegRule rule;
        bool may_be_relative;
        const char *lead;
    } faults[] = {
        {SEG_RULE_EXTRA_BYTES, true, "Data follows the wrong command, so it never reaches RAM"},
        {SEG_RULE_WRITE_IN_READ_MODE, false,
         "Data follows the wrong command: after a key read, the driver does not go back to "
         "writing"},
        {SEG_RULE_PAST_RAM, true, "The driver writes past the end of RAM"},
        {SEG_RULE_FRAME_LENGTH, false,
         "Frames have the wrong length, so the wrong bits are latched"},
        {SEG_RULE_MISSING_ACK_CLOCK, false, "The driver leaves out the ninth clock"},
        {SEG_RULE_PARTIAL_BYTE, false, "Frames end in the middle of a byte"},
        {SEG_RULE_UNKNOWN_COMMAND, true, "The driver sends a command that this chip does not have"},
        {SEG_RULE_RESERVED_BITS, true, "The driver sets bits that mean nothing to this chip"},
        {SEG_RULE_MAP_ALTERNATES, false,
         "The chip's RAM map flips between straight and transposed"},
        {SEG_RULE_READ_MISMATCH, false, "The chip does not hold what it was sent"},
    };
    bool named = false;

    for (size_t i = 0; i < G_N_ELEMENTS(faults) && !named; i++) {
        const SegFinding *finding = seg_inquiry_open(inquiry, faults[i].rule);
        if (finding == NULL || is_harmless(inquiry, finding))
            continue;

        SegCause *cause = seg_inquiry_cite(inquiry, finding, SEG_SURE_LIKELY, faults[i].lead);
        if (faults[i].may_be_relative)
            mention_relative(inquiry, cause);
        named = true;
    }
    if (!named && inquiry->evidence->overruns > 0 && !inquiry->explained[SEG_RULE_PAST_RAM])
        seg_inquiry_blame(inquiry, SEG_RULE_PAST_RAM, SEG_SURE_LIKELY,
                          inquiry->evidence->overrun_time,
                          "The driver writes past the end of RAM. At %s a burst is longer than the "
                          "%u cells, so it wraps round and overwrites its own first digits.",
                          seg_inquiry_when(inquiry, inquiry->evidence->overrun_time).text,
                          inquiry->chip->ram_cells);
}

static void
inquire_switch(SegInquiry *inquiry)
{
    const SegEvidence *evidence = inquiry->evidence;
    const SegFinding *never = seg_inquiry_open(inquiry, SEG_RULE_NEVER_ON);
    const SegFinding *off = seg_inquiry_open(inquiry, SEG_RULE_DISPLAY_OFF);

    if (never != NULL && (never->value != SEG_OMITS_PERHAPS || evidence->broken_on)) {
        SegCause *cause = seg_inquiry_blame(
            inquiry, SEG_RULE_NEVER_ON, never->value != 0 ? SEG_SURE_CERTAIN : SEG_SURE_POSSIBLE,
            never->first, "%s. RAM is written from %s on%s.",
            never->value != 0 ? "The display is never switched on"
                              : "The display may never have been switched on",
            seg_inquiry_when(inquiry, never->first).text,
            never->value != 0 ? ""
                              : ", but no display-on is in the capture; it may have come earlier");
        if (evidence->broken_on) {
            cause->time = evidence->broken_on_time;
            cause->sureness = MAX(cause->sureness, SEG_SURE_LIKELY);
            seg_cause_append(
                &cause->message,
                " The only display-on is in a damaged frame at %s: it is cut short, so "
                "the chip drops it.",
                seg_inquiry_when(inquiry, evidence->broken_on_time).text);
            inquiry->explained[SEG_RULE_PARTIAL_BYTE] |= evidence->odd_frames == 1;
        }
    } else if (off != NULL) {
        seg_inquiry_blame(inquiry, SEG_RULE_DISPLAY_OFF, SEG_SURE_CERTAIN, off->first,
                          "The display is dark from %s to the end: %s.",
                          seg_inquiry_when(inquiry, off->first).text,
                          seg_dark_text((SegDark)off->value));
    } else if (inquiry->lit == SEG_UNKNOWN && inquiry->state->off_cause == SEG_DARK_MODE_CHANGE) {
        seg_inquiry_blame(
            inquiry, SEG_RULE_DISPLAY_OFF, SEG_SURE_POSSIBLE, evidence->last_on,
            "A mode command follows the last display-on, which is at %s. If that is a "
            "mode change, it switches the display off.",
            seg_inquiry_when(inquiry, evidence->last_on).text);
    } else if (inquiry->lit == 0 && inquiry->totals.own_frames > 0 &&
               !inquiry->explained[SEG_RULE_DISPLAY_OFF] &&
               !inquiry->explained[SEG_RULE_NEVER_ON]) {
        seg_inquiry_blame(inquiry, SEG_RULE_NEVER_ON, SEG_SURE_CERTAIN, inquiry->totals.start,
                          "The display is never switched on, and no data is written to its RAM.");
    }
}

static void
inquire_unwritten(SegInquiry *inquiry)
{
    const SegFinding *early = seg_inquiry_open(inquiry, SEG_RULE_ON_BEFORE_RAM);
    const SegRam *ram = &inquiry->state->ram;
    const uint32_t left = seg_state_unwritten_on_show(inquiry->chip, inquiry->state);
    uint32_t written = 0;

    if (early == NULL)
        return;
    for (uint32_t cell = 0; cell < ram->size; cell++)
        written += ram->known[cell] != 0;
    if (early->severity == SEG_SEVERITY_NOTE && written > 0) {
        if (left > 0)
            g_string_append_printf(inquiry->hints,
                                   " %u RAM %s never written in this capture; if any is wired up, "
                                   "it may show random segments.",
                                   left, left == 1 ? "cell is" : "cells are");
        return;
    }
    if (written == 0 && inquiry->causes->len > 0)
        return;
    seg_inquiry_cite(inquiry, early,
                     early->severity == SEG_SEVERITY_NOTE || left == 0 ? SEG_SURE_POSSIBLE
                                                                       : SEG_SURE_LIKELY,
                     written == 0 ? "The display is on, but its RAM is never written"
                     : left > 0   ? "The writes stop short of the end of RAM, and the cells that "
                                    "are never written show random segments"
                                  : "The display is switched on before its RAM is written, so "
                                    "random segments flash at start-up");
}

void
seg_inquire_state(SegInquiry *inquiry)
{
    const SegFinding *lost = seg_inquiry_open(inquiry, SEG_RULE_POWER_LOST);
    const SegFinding *unpowered = seg_inquiry_open(inquiry, SEG_RULE_UNPOWERED);
    const SegFinding *test = seg_inquiry_open(inquiry, SEG_RULE_TEST_MODE);
    const SegFinding *hasty = seg_inquiry_open(inquiry, SEG_RULE_DURING_RESET);

    if (inquiry->lit != 1 && (lost != NULL || unpowered != NULL)) {
        seg_inquiry_cite(inquiry, lost != NULL ? lost : unpowered, SEG_SURE_CERTAIN,
                         "The chip is without supply for a time, and is not set up again after it");
        seg_inquiry_explain(inquiry, SEG_RULE_NEVER_ON, SEG_RULE_DISPLAY_OFF);
    }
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

/* Bits that have no pin in any mode are not the mode's fault. */
static uint32_t
hidden_by_mode(const SegChip *chip, const SegState *state)
{
    const uint32_t hidden = seg_state_hidden_segments(chip, state);
    uint32_t fewest = chip->mode_count > 0 ? hidden : 0;
    SegState other = *state;

    for (int16_t mode = 0; mode < chip->mode_count; mode++) {
        other.setting[SEG_SET_MODE] = mode;
        fewest = MIN(fewest, seg_state_hidden_segments(chip, &other));
    }
    return hidden - fewest;
}

void
seg_inquire_mode(SegInquiry *inquiry)
{
    const SegEvidence *evidence = inquiry->evidence;
    const SegChip *chip = inquiry->chip;
    const SegState *state = inquiry->state;
    const uint32_t hidden = hidden_by_mode(chip, state);
    const bool transposed = state->setting[SEG_SET_STRAIGHT_MAP] == 0;
    const SegSetting setting = chip->mode_count > 0 ? SEG_SET_MODE : SEG_SET_SCAN_LIMIT;

    if (hidden == 0 && !evidence->odd_mode) {
        if (transposed)
            g_string_append(inquiry->hints,
                            " Data command 40 or 44 selects the transposed map, for common-anode "
                            "digits. A driver for a relative such as the uPD16312 gets it by "
                            "accident; common-cathode digits need 60 or 64.");
        return;
    }

    const SegChip *relative = better_relative(inquiry);
    SegCause *cause = seg_inquiry_blame(
        inquiry, relative != NULL ? SEG_RULE_WRONG_CHIP : SEG_RULE_HIDDEN_SEGMENTS, SEG_SURE_LIKELY,
        evidence->odd_mode ? evidence->mode_time : inquiry->totals.start, "The %s's %s is %s%s.",
        chip->name, setting == SEG_SET_MODE ? "mode" : "last scanned digit",
        seg_setting_text(chip, state, setting).text,
        transposed ? ", and data command 40 or 44 gives it the transposed RAM map" : "");
    cause->has_time = evidence->odd_mode;
    inquiry->explained[SEG_RULE_PAST_RAM] |= relative != NULL;
    if (evidence->odd_mode)
        seg_cause_append(&cause->message, " Mode command %02X, at %s, is not one of its own.",
                         evidence->mode_command,
                         seg_inquiry_when(inquiry, evidence->mode_time).text);
    if (hidden > 0)
        seg_cause_append(&cause->message, " That leaves %u of the segments in RAM dark.", hidden);
    if (relative != NULL)
        seg_cause_append(&cause->message,
                         " The driver seems written for a relative such as the %s%s%s, whose mode "
                         "codes and RAM map differ.",
                         relative->name, strcmp(relative->id, "pt6312") == 0 ? " or " : "",
                         strcmp(relative->id, "pt6312") == 0 ? "uPD16312" : "");
}

void
seg_inquire_layout(SegInquiry *inquiry)
{
    if (!inquiry->evidence->odd_mode)
        seg_inquire_mode(inquiry);
    if (inquiry->causes->len > 0 || inquiry->evidence->history == NULL)
        return;

    g_autofree SegSamples *samples =
        g_memdup2(&inquiry->evidence->history->samples, sizeof(SegSamples));
    seg_samples_add(samples, inquiry->state);
    g_autoptr(SegGuess) guess =
        seg_guess_other_wiring(inquiry->board, samples->states, samples->count);
    if (guess == NULL)
        return;

    const char *name = seg_board_name(guess->board);
    g_autofree char *seen = seg_board_text(inquiry->board, &samples->states[guess->state]);
    g_autofree char *text = g_strdup_printf("RAM reads as digits only under another wiring: with "
                                            "%s it reads \"%s\" rather than \"%s\".",
                                            guess->wiring, guess->text, seen);
    /* LCD glass is wired freely, so there another wiring is no fault. */
    if (seg_board_is_assumed(inquiry->board)) {
        g_string_append_printf(inquiry->hints, " %s", text);
        return;
    }

    SegCause *cause = seg_inquiry_blame(inquiry, SEG_RULE_BOARD_LAYOUT, SEG_SURE_POSSIBLE, 0,
                                        "The bus is clean, but %s", text);
    cause->has_time = false;
    if (name != NULL)
        seg_cause_append(&cause->advice, " Here that is --board %s.", name);
}
