/* Causes in the layout: a mode that hides segments, or digits that are wired otherwise. */
#include "decoders/chips/family.h"
#include "src/analysis/why/inquiry.h"

#define NOISE_SAMPLES (SEG_SAMPLE_MAX / 2)
#define NOISE_CELLS 16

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

static void
mention_relative(SegCause *cause, const SegChip *relative, bool likely)
{
    const char *clone = relative->aliases != NULL ? relative->aliases[0] : NULL;
    g_autofree char *name = clone != NULL ? g_ascii_strup(clone, -1) : NULL;

    /* NEC writes the Greek letter that begins its part numbers as a small u. */
    if (name != NULL && g_str_has_prefix(name, "UPD"))
        name[0] = 'u';
    seg_cause_append(&cause->message,
                     " The driver %s written for a relative such as the %s%s%s, whose mode codes "
                     "and RAM map differ.",
                     likely ? "seems" : "may also be", relative->name, name != NULL ? " or " : "",
                     name != NULL ? name : "");
}

void
seg_inquire_mode(SegInquiry *inquiry)
{
    const SegEvidence *evidence = inquiry->evidence;
    const SegChip *chip = inquiry->chip;
    const SegState *state = inquiry->likely_state;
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

    if (evidence->config.tied && transposed && !evidence->odd_mode) {
        g_string_append_printf(inquiry->hints,
                               " On a %s, though not on the chips that fit as well, data command "
                               "40 or 44 selects the transposed map and leaves %u segments dark.",
                               chip->name, hidden);
        return;
    }

    const SegChip *relative = seg_inquiry_relative(inquiry);
    /* A mode that is merely too small is the likelier slip, unless more points to a relative. */
    const bool foreign = relative != NULL && (evidence->odd_mode || transposed ||
                                              seg_inquiry_count(inquiry, SEG_RULE_PAST_RAM) > 0);
    SegCause *cause = seg_inquiry_blame(
        inquiry, foreign ? SEG_RULE_WRONG_CHIP : SEG_RULE_HIDDEN_SEGMENTS, SEG_SURE_LIKELY,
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
    if (!(evidence->settings_sent & SEG_BIT(setting)) &&
        inquiry->totals.startup != SEG_STARTUP_UNSEEN)
        seg_cause_append(&cause->message, " That is its power-on value: the start-up never sends "
                                          "the command that sets it.");
    if (hidden > 0)
        seg_cause_append(&cause->message, " That leaves %u of the segments in RAM dark.", hidden);
    if (relative != NULL)
        mention_relative(cause, relative, foreign);
}

/* A digit has few patterns, and no board spreads one over this many cells. The guess is slow. */
static bool
is_noise(const SegSamples *samples)
{
    uint32_t restless = 0;

    for (uint32_t cell = 0; samples->count >= NOISE_SAMPLES && cell < samples->last.size; cell++) {
        bool seen[UINT8_MAX + 1] = {false};
        uint32_t distinct = 0;
        for (uint32_t i = 0; i < samples->count; i++) {
            distinct += !seen[samples->states[i].ram.cell[cell]];
            seen[samples->states[i].ram.cell[cell]] = true;
        }
        restless += distinct * 5 >= samples->count * 4;
    }
    return restless >= NOISE_CELLS;
}

void
seg_inquire_layout(SegInquiry *inquiry)
{
    if (!inquiry->evidence->odd_mode)
        seg_inquire_mode(inquiry);
    if (inquiry->causes->len > 0 || is_noise(&inquiry->evidence->history->samples))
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
