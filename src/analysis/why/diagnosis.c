/* Runs the inquiries in order, from the wires up, and words the verdict. */
#include <stdarg.h>
#include <string.h>

#include "src/analysis/why/inquiry.h"

const char *
seg_sureness_name(SegSureness sureness)
{
    static const char *const names[] = {"possible", "likely", "certain"};

    return names[sureness];
}

const SegFinding *
seg_inquiry_open(const SegInquiry *inquiry, SegRule rule)
{
    const SegFinding *finding = seg_findings_find(inquiry->findings, rule);

    return inquiry->explained[rule] || finding == NULL || finding->excused ? NULL : finding;
}

uint64_t
seg_inquiry_count(const SegInquiry *inquiry, SegRule rule)
{
    const SegFinding *finding = seg_findings_find(inquiry->findings, rule);

    return finding != NULL ? finding->count : 0;
}

void
seg_inquiry_explain(SegInquiry *inquiry, SegRule first, SegRule last)
{
    for (SegRule rule = first; rule <= last; rule++)
        inquiry->explained[rule] = true;
}

SegLabel
seg_inquiry_when(const SegInquiry *inquiry, SegTicks time)
{
    return seg_label_moment(inquiry->timebase, time);
}

char *
seg_inquiry_reading(const SegInquiry *inquiry, const SegState *state)
{
    return g_strchomp(seg_board_text(inquiry->board, state));
}

void
seg_cause_append(char **text, const char *format, ...)
{
    GString *longer = g_string_new(*text);
    va_list arguments;

    va_start(arguments, format);
    g_string_append_vprintf(longer, format, arguments);
    va_end(arguments);
    g_free(*text);
    *text = g_string_free(longer, FALSE);
}

SegCause *
seg_inquiry_blame(SegInquiry *inquiry, SegRule rule, SegSureness sureness, SegTicks time,
                  const char *format, ...)
{
    SegCause cause = {rule, sureness, true, time, NULL, g_strdup(seg_rule_info(rule)->advice)};
    va_list arguments;

    va_start(arguments, format);
    cause.message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_array_append_val(inquiry->causes, cause);
    return &g_array_index(inquiry->causes, SegCause, inquiry->causes->len - 1);
}

SegCause *
seg_inquiry_cite(SegInquiry *inquiry, const SegFinding *finding, SegSureness sureness,
                 const char *lead)
{
    const SegLabel when = seg_inquiry_when(inquiry, finding->first);

    if (finding->count == 1)
        return seg_inquiry_blame(inquiry, finding->rule, sureness, finding->first, "%s. At %s: %s.",
                                 lead, when.text, finding->message);
    return seg_inquiry_blame(inquiry, finding->rule, sureness, finding->first,
                             "%s. It happens %" G_GUINT64_FORMAT " times, first at %s: %s.", lead,
                             finding->count, when.text, finding->message);
}

static void
inquire(SegInquiry *inquiry)
{
    const SegFinding *silence = seg_inquiry_open(inquiry, SEG_RULE_NO_TRAFFIC);

    if (seg_inquire_wires(inquiry))
        return;
    seg_inquire_signals(inquiry);
    if (silence != NULL) {
        if (inquiry->causes->len == 0)
            seg_inquiry_blame(inquiry, SEG_RULE_NO_TRAFFIC, SEG_SURE_LIKELY, silence->first,
                              "The lines move, but no frame is for the %s.", inquiry->chip->name);
        return;
    }
    /* A display that is dark for sure comes before a flaw in what it would have shown. */
    const bool dark_first = inquiry->lit == 0 || inquiry->evidence->broken_on;
    const bool commands_lost =
        seg_inquiry_open(inquiry, SEG_RULE_NEVER_ON) != NULL && !inquiry->evidence->broken_on;
    if (inquiry->evidence->odd_mode)
        seg_inquire_mode(inquiry);
    if (dark_first && !commands_lost) {
        seg_inquire_state(inquiry);
        seg_inquire_protocol(inquiry);
    } else {
        seg_inquire_protocol(inquiry);
        seg_inquire_state(inquiry);
    }
    /* A healthy CH455 and a silent BDP650A look alike, and the second is the commoner. */
    if (inquiry->evidence->config.chip_detected && inquiry->chip->bus.ninth == SEG_NINTH_HIGH &&
        inquiry->chip->ram_cells == 4)
        seg_inquiry_blame(inquiry, SEG_RULE_NO_ACK, SEG_SURE_POSSIBLE, inquiry->totals.start,
                          "Nobody acknowledges anything. That is right for a CH455: if it is one, "
                          "say so with --chip ch455. A BDP650A or TM1650 would answer, so that one "
                          "has no supply, is not connected, or has clock and data swapped.");
    seg_inquire_layout(inquiry);
}

static void
hint_at_keys(SegInquiry *inquiry)
{
    const SegEvidence *evidence = inquiry->evidence;
    const SegFinding *over = seg_inquiry_open(inquiry, SEG_RULE_OVER_READ);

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

static char *
verdict(SegInquiry *inquiry)
{
    const bool holed = seg_inquiry_count(inquiry, SEG_RULE_DAMAGED) +
                           seg_inquiry_count(inquiry, SEG_RULE_LOST_EDGES) >
                       0;
    g_autofree char *text = seg_inquiry_reading(inquiry, inquiry->state);
    GString *verdict =
        g_string_new(holed ? "What is left of the capture shows no fault" : "The bus is fine");

    if (*text == '\0')
        g_string_append(verdict, ", but the driver leaves every digit blank.");
    else if (strspn(text, "?") == strlen(text))
        g_string_append(verdict, ", but the capture holds no display data.");
    else
        g_string_append_printf(verdict,
                               "%s the display should read \"%s\"%s. If it does not, check its "
                               "supply, the wiring from the chip to the display, and the board's "
                               "layout.",
                               inquiry->lit == 1 ? ", and" : ". If it is on,", text,
                               seg_board_is_assumed(inquiry->board)
                                   ? ", assuming plain wiring, which LCD glass seldom has"
                                   : "");
    if (inquiry->totals.lopsided && inquiry->chip->bus.ninth != SEG_NINTH_ACK)
        g_string_append(
            verdict,
            " The clock's highs are much shorter than its lows. If the driver does not make them "
            "so, its edges rise slowly, and the chip may see less of them than the analyzer.");
    hint_at_keys(inquiry);
    g_string_append(verdict, inquiry->hints->str);
    return g_string_free(verdict, FALSE);
}

static char *
capture_next(const SegInquiry *inquiry)
{
    GString *next = g_string_new(NULL);
    double rate = 0;

    for (uint32_t i = 0; i < inquiry->limits->len; i++)
        rate = MAX(rate, g_array_index(inquiry->limits, SegLimitResult, i).settling_rate);
    if (seg_inquiry_count(inquiry, SEG_RULE_DAMAGED) +
            seg_inquiry_count(inquiry, SEG_RULE_LOST_EDGES) >
        0)
        g_string_append(next, " Part of the record is missing, and the fault may be there: capture "
                              "again.");
    if (inquiry->timebase->kind == SEG_TIMES_UNKNOWN)
        g_string_append(next, " With no sample rate, timing was not judged: give --samplerate.");
    if (rate > 0)
        g_string_append_printf(next,
                               " The sample rate is too low to judge every timing limit: "
                               "capture at %s or more.",
                               seg_label_rate(rate).text);
    if (!inquiry->from_power_on &&
        (inquiry->lit == SEG_UNKNOWN || seg_inquiry_count(inquiry, SEG_RULE_ASSUMED) > 0))
        g_string_append(next, " The capture does not show the whole start-up: begin before "
                              "power-on, and add --from-power-on.");
    if (next->len > 0)
        g_string_erase(next, 0, 1);
    return g_string_free(next, next->len == 0);
}

static void
clear_cause(void *cause)
{
    g_free(((SegCause *)cause)->message);
    g_free(((SegCause *)cause)->advice);
}

SegDiagnosis *
seg_diagnose(const SegEvidence *evidence, const SegDecoder *decoder, const SegBoard *board)
{
    const SegDecoderConfig *config = seg_decoder_config(decoder);
    g_autoptr(GArray) findings = seg_decoder_findings(decoder);
    g_autoptr(GArray) limits = seg_decoder_limits(decoder);
    g_autoptr(GString) hints = g_string_new(NULL);
    SegDiagnosis *diagnosis = g_new0(SegDiagnosis, 1);
    SegInquiry inquiry = {
        .evidence = evidence,
        .chip = config->chip,
        .timebase = &config->timebase,
        .board = board,
        .state = seg_decoder_state(decoder),
        .lit = seg_state_lit(config->chip, seg_decoder_state(decoder), NULL),
        .findings = findings,
        .limits = limits,
        .causes = g_array_new(FALSE, FALSE, sizeof(SegCause)),
        .hints = hints,
    };

    g_array_set_clear_func(inquiry.causes, clear_cause);
    diagnosis->causes = inquiry.causes;
    if (config->chip->ram_cells == 0) {
        diagnosis->verdict = g_strdup("Bare frames have no display to judge. Name the chip with "
                                      "--chip, or leave --chip out.");
        return diagnosis;
    }
    seg_decoder_totals(decoder, &inquiry.totals);
    inquiry.from_power_on = config->from_power_on || inquiry.totals.edges[SEG_ROLE_VDD] > 0;
    inquire(&inquiry);
    if (inquiry.causes->len == 0)
        diagnosis->verdict = verdict(&inquiry);
    if (inquiry.totals.own_frames > 0)
        diagnosis->capture_next = capture_next(&inquiry);
    return diagnosis;
}

void
seg_diagnosis_free(SegDiagnosis *diagnosis)
{
    if (diagnosis == NULL)
        return;
    g_array_unref(diagnosis->causes);
    g_free(diagnosis->verdict);
    g_free(diagnosis->capture_next);
    g_free(diagnosis);
}
