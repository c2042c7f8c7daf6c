/* Runs the inquiries in order, from the wires up. */
#include <stdarg.h>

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

void
seg_cause_advise(SegCause *cause, const char *advice)
{
    g_free(cause->advice);
    cause->advice = g_strdup(advice);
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
blame_silence(SegInquiry *inquiry, const SegFinding *silence)
{
    const char *chip = inquiry->chip->name;

    if (inquiry->totals.cut_short && inquiry->totals.frames == 0)
        seg_cause_advise(
            seg_inquiry_blame(inquiry, SEG_RULE_NO_TRAFFIC, SEG_SURE_POSSIBLE, silence->first,
                              "The window ends before the %s gets a whole byte.", chip),
            "Give a later --until.");
    else
        seg_inquiry_blame(inquiry, SEG_RULE_NO_TRAFFIC, SEG_SURE_LIKELY, silence->first,
                          "The lines move, but no frame is for the %s.", chip);
}

static void
inquire(SegInquiry *inquiry)
{
    const SegFinding *silence = seg_inquiry_open(inquiry, SEG_RULE_NO_TRAFFIC);

    seg_inquire_surroundings(inquiry);
    if (inquiry->explained[SEG_RULE_NO_TRAFFIC] || seg_inquire_wires(inquiry))
        return;
    seg_inquire_lapse(inquiry);
    seg_inquire_signals(inquiry);
    if (silence != NULL) {
        if (inquiry->causes->len == 0)
            blame_silence(inquiry, silence);
        return;
    }
    seg_inquire_course(inquiry);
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
    seg_inquire_data(inquiry);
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
clear_cause(void *cause)
{
    g_free(((SegCause *)cause)->message);
    g_free(((SegCause *)cause)->advice);
}

SegDiagnosis *
seg_diagnose(const SegEvidence *evidence, const SegDecoder *decoder)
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
        .board = evidence->history->board,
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

    SegState likely = evidence->fresh;
    likely.ram = inquiry.state->ram;
    inquiry.likely_state = inquiry.totals.startup != SEG_STARTUP_UNSEEN &&
                                   inquiry.totals.edges[SEG_ROLE_VDD] == 0 &&
                                   likely.units == inquiry.state->units
                               ? &likely
                               : inquiry.state;
    inquiry.pace = seg_pacer_pace(&evidence->history->pacer, inquiry.totals.end);
    inquire(&inquiry);
    for (uint32_t i = 0; i < inquiry.causes->len && config->doubtful; i++) {
        SegCause *cause = &g_array_index(inquiry.causes, SegCause, i);
        cause->sureness = MIN(cause->sureness, SEG_SURE_LIKELY);
    }
    if (inquiry.causes->len == 0)
        diagnosis->verdict = seg_inquiry_verdict(&inquiry);
    if (inquiry.totals.own_frames > 0)
        diagnosis->capture_next = seg_inquiry_next_capture(&inquiry);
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
