/* What to say when there is no cause: only as much as the capture can vouch for. */
#include <string.h>

#include "decoders/chips/family.h"
#include "decoders/chips/shift.h"
#include "src/analysis/why/inquiry.h"

#define STALL_NS 500e6
#define STALL_PERIODS 5

static void
hint_at_keys(SegInquiry *inquiry)
{
    const SegEvidence *evidence = inquiry->evidence;
    const SegFinding *over = seg_inquiry_open(inquiry, SEG_RULE_OVER_READ);
    const SegFinding *odd = seg_inquiry_open(inquiry, SEG_RULE_KEY_BITS);

    if (odd != NULL)
        g_string_append_printf(inquiry->hints, " The keys are not read rightly: %s. %s",
                               odd->message, seg_rule_info(SEG_RULE_KEY_BITS)->advice);
    if (evidence->keys != 0)
        g_string_append_printf(
            inquiry->hints,
            " At %s the chip sent key %s; if the firmware misses it, read the data line after the "
            "rising clock edge.",
            seg_inquiry_when(inquiry, evidence->keys_time).text,
            seg_board_key_name(inquiry->board, (uint32_t)__builtin_ctzll(evidence->keys)).text);
    if (over != NULL)
        g_string_append_printf(inquiry->hints,
                               " Note that %s, so the driver may expect another "
                               "key layout.",
                               over->message);
}

/* The settings that decide what is lit, and that the capture does not show. */
static uint32_t
unknown_settings(const SegInquiry *inquiry)
{
    static const SegSetting deciding[] = {
        SEG_SET_DISPLAY,    SEG_SET_SLEEP,  SEG_SET_BRIGHTNESS, SEG_SET_CONTRAST, SEG_SET_MODE,
        SEG_SET_SCAN_LIMIT, SEG_SET_DECODE, SEG_SET_BIAS,       SEG_SET_TEST,
    };
    uint32_t unknown = 0;

    for (size_t i = 0; i < G_N_ELEMENTS(deciding); i++) {
        if (seg_chip_has_setting(inquiry->chip, deciding[i]) &&
            inquiry->state->setting[deciding[i]] == SEG_UNKNOWN)
            unknown |= SEG_BIT(deciding[i]);
    }
    return unknown;
}

static void
say_what_is_unseen(const SegInquiry *inquiry, GString *verdict)
{
    uint32_t unknown = unknown_settings(inquiry);

    if (unknown == 0 || inquiry->totals.startup != SEG_STARTUP_UNSEEN)
        return;
    g_string_append(verdict, " The start-up is not in the capture, so it cannot vouch for these "
                             "settings:");
    for (; unknown != 0; unknown &= unknown - 1) {
        const SegSetting setting = (SegSetting)__builtin_ctz(unknown);
        g_string_append_printf(verdict, " %s%c",
                               setting == SEG_SET_DISPLAY ? "display on"
                                                          : seg_setting_label(setting).text,
                               (unknown & (unknown - 1)) != 0 ? ',' : '.');
    }
}

/* Omissions that do harm on some boards only. */
static void
say_what_is_omitted(const SegInquiry *inquiry, GString *verdict)
{
    const SegChip *chip = inquiry->chip;
    const uint32_t sent = inquiry->evidence->settings_sent;
    const SegFinding *cut = seg_inquiry_open(inquiry, SEG_RULE_CUT_FRAME);

    if (cut != NULL && !seg_chip_is_shift(chip) && inquiry->evidence->begins_cut)
        g_string_append_printf(verdict,
                               " The first frame, at %s, is cut: if the controller sent it so, "
                               "the chip has missed that command.",
                               seg_inquiry_when(inquiry, cut->first).text);
    if (inquiry->totals.startup == SEG_STARTUP_UNSEEN)
        return;
    if (chip->family->test_lights_all && !(sent & SEG_BIT(SEG_SET_TEST)))
        g_string_append(verdict, " The start-up never clears the test register, which noise at "
                                 "power-on can set: every segment then stays lit.");
    if (chip->lcd && seg_chip_has_setting(chip, SEG_SET_BIAS) && !(sent & SEG_BIT(SEG_SET_BIAS)))
        g_string_append(verdict, " The start-up never sets the LCD bias and duty; unless the "
                                 "chip's own suit the glass, segments are faint or ghost.");
}

static void
say_what_was_examined(const SegInquiry *inquiry, GString *verdict)
{
    const SegCadence *pace = &inquiry->pace;
    const SegHistory *history = inquiry->evidence->history;
    const bool analog = history->info != NULL &&
                        history->info->channels[history->config->pins.channel[SEG_ROLE_CLK]].analog;
    const double length_ns = ((double)inquiry->totals.end - (double)inquiry->totals.start) *
                             seg_tick_ns(inquiry->timebase);

    g_string_append_printf(verdict, " That covers %" G_GUINT64_FORMAT " %s",
                           inquiry->totals.own_frames,
                           inquiry->totals.own_frames == 1 ? "frame" : "frames");
    if (inquiry->timebase->kind != SEG_TIMES_UNKNOWN)
        g_string_append_printf(verdict, " in %s", seg_label_duration(length_ns).text);
    g_string_append(verdict, analog ? "." : ", and no voltages.");
    if (pace->steady && pace->longest_gap_ns > MAX(STALL_NS, STALL_PERIODS * pace->period_ns))
        g_string_append_printf(verdict, " The refresh, every %s, pauses for %s after %s.",
                               seg_label_duration(pace->period_ns).text,
                               seg_label_duration(pace->longest_gap_ns).text,
                               seg_inquiry_when(inquiry, pace->longest_gap_start).text);
    if (pace->refreshes > 1 && pace->silence_ns > MAX(STALL_NS, STALL_PERIODS * pace->period_ns))
        g_string_append_printf(verdict,
                               " Nothing is written after %s, which is right for a driver that "
                               "writes only when the reading changes.",
                               seg_inquiry_when(inquiry, pace->last_write).text);
}

static void
mention_excused(const SegInquiry *inquiry, GString *verdict)
{
    for (uint32_t i = 0; i < inquiry->findings->len; i++) {
        const SegFinding *finding = &g_array_index(inquiry->findings, SegFinding, i);
        if (finding->excused)
            g_string_append_printf(verdict, " Note that %s.", finding->message);
    }
}

static const char *
wiring_caveat(const SegInquiry *inquiry)
{
    if (!seg_board_is_assumed(inquiry->board))
        return "";
    return seg_chip_is_shift(inquiry->chip)
               ? ", going by a guess at its wiring, which \"segscope map\" settles"
               : ", assuming plain wiring, which LCD glass seldom has";
}

char *
seg_inquiry_verdict(SegInquiry *inquiry)
{
    const bool holed = seg_inquiry_count(inquiry, SEG_RULE_DAMAGED) +
                           seg_inquiry_count(inquiry, SEG_RULE_LOST_EDGES) >
                       0;
    g_autofree char *text = seg_inquiry_reading(inquiry, inquiry->state);
    GString *verdict =
        g_string_new(holed ? "What is left of the capture shows no fault" : "The bus is fine");

    if (inquiry->totals.starting)
        g_string_assign(verdict, "It is too early to tell: the window ends before the display is "
                                 "seen to show anything. Give a later --until.");
    else if (*text == '\0')
        g_string_append(verdict, ", but the driver leaves every digit blank at the end.");
    else if (strspn(text, "?") == strlen(text))
        g_string_append(verdict, ", but the capture holds no display data.");
    else
        g_string_append_printf(verdict,
                               "%s the display should read \"%s\"%s. If it does not, check its "
                               "supply, the wiring from the chip to the display, and the board's "
                               "layout.",
                               inquiry->lit == 1 ? ", and" : ". If it is on,", text,
                               wiring_caveat(inquiry));
    if (inquiry->totals.lopsided && inquiry->chip->bus.ninth != SEG_NINTH_ACK)
        g_string_append(
            verdict,
            " The clock's highs are much shorter than its lows. If the driver does not make them "
            "so, its edges rise slowly, and the chip may see less of them than the analyzer.");
    say_what_was_examined(inquiry, verdict);
    say_what_is_unseen(inquiry, verdict);
    say_what_is_omitted(inquiry, verdict);
    mention_excused(inquiry, verdict);
    hint_at_keys(inquiry);
    g_string_append(verdict, inquiry->hints->str);
    return g_string_free(verdict, FALSE);
}

char *
seg_inquiry_next_capture(const SegInquiry *inquiry)
{
    GString *next = g_string_new(NULL);
    const SegSourceInfo *info = inquiry->evidence->history->info;
    double rate = 0;

    for (uint32_t i = 0; i < inquiry->limits->len; i++)
        rate = MAX(rate, g_array_index(inquiry->limits, SegLimitResult, i).settling_rate);
    if (seg_inquiry_count(inquiry, SEG_RULE_DAMAGED) +
            seg_inquiry_count(inquiry, SEG_RULE_LOST_EDGES) >
        0)
        g_string_append(next, " Part of the record is missing, and the fault may be there: capture "
                              "again.");
    if (inquiry->timebase->kind == SEG_TIMES_UNKNOWN && !(info != NULL && info->untimed))
        g_string_append(next, " With no sample rate, timing was not judged: give --samplerate.");
    if (rate > 0)
        g_string_append_printf(next,
                               " The sample rate is too low to judge every timing limit: "
                               "capture at %s or more.",
                               seg_label_rate(rate).text);
    if (inquiry->totals.startup == SEG_STARTUP_UNSEEN && inquiry->totals.lapses == 0 &&
        (unknown_settings(inquiry) != 0 || seg_inquiry_count(inquiry, SEG_RULE_ASSUMED) > 0))
        g_string_append(next, " The capture does not show the whole start-up: begin before "
                              "power-on, and add --from-power-on.");
    if (next->len > 0)
        g_string_erase(next, 0, 1);
    return g_string_free(next, next->len == 0);
}
