#include <string.h>

#include "ui/cli/cli.h"
#include "ui/cli/output.h"

typedef struct {
    SegSeverity fail_on;
    bool ignored[SEG_RULE_COUNT];
} Policy;

static bool
read_policy(const SegArgs *args, Policy *policy, GError **error)
{
    const char *fail_on = seg_args_value(args, "fail-on");

    *policy = (Policy){.fail_on = SEG_SEVERITY_ERROR};
    if (fail_on != NULL && !seg_severity_find(fail_on, &policy->fail_on, error))
        return false;
    for (const char *const *value = seg_args_values(args, "ignore"); *value != NULL; value++) {
        g_auto(GStrv) ids = g_strsplit(*value, ",", -1);
        for (char **id = ids; *id != NULL; id++) {
            SegRule rule = SEG_RULE_COUNT;
            if (!seg_rule_find(*id, &rule, error))
                return false;
            policy->ignored[rule] = true;
        }
    }
    return true;
}

/* Blank and unwritten digits at either end are no part of the text. */
static char *
trimmed(const char *text)
{
    char *result = g_strdup(text + strspn(text, " ?"));
    size_t length = strlen(result);

    while (length > 0 && strchr(" ?", result[length - 1]) != NULL)
        result[--length] = '\0';
    return result;
}

/* One shape can stand for several characters, such as O and 0, so both go through the font. */
static bool
reads_as(const SegBoard *board, const SegState *state, const char *reading, const char *expected)
{
    g_autofree char *actual = trimmed(reading);
    g_autofree char *wanted = trimmed(expected);
    SegState drawn;

    if (strcmp(actual, wanted) == 0)
        return true;
    seg_state_init_unknown(seg_board_chip(board), &drawn);
    drawn.units = state->units;
    drawn.ram = state->ram;
    if (!seg_board_render(board, wanted, &drawn.ram, NULL))
        return false;

    g_autofree char *redrawn = seg_board_text(board, &drawn);
    g_autofree char *canonical = trimmed(redrawn);
    return strcmp(actual, canonical) == 0;
}

static void
expect_text(const SegSession *session, SegDecoder *decoder, const char *expected)
{
    const SegState *state = seg_decoder_state(decoder);
    g_autofree char *reading = seg_board_text(seg_session_board(session), state);
    g_autofree char *message = NULL;
    SegDark why = SEG_DARK_NOT;
    const int lit = seg_state_lit(seg_session_config(session)->chip, state, &why);
    SegTotals totals;

    seg_decoder_totals(decoder, &totals);
    if (strspn(reading, "?") == strlen(reading))
        message = g_strdup_printf("\"%s\" is expected, but no digit was written", expected);
    else if (!reads_as(seg_session_board(session), state, reading, expected))
        message = g_strdup_printf("the display reads \"%s\", not \"%s\"", reading, expected);
    else if (lit == 0)
        message = g_strdup_printf("RAM reads \"%s\", but the display is dark: %s", reading,
                                  seg_dark_text(why));
    if (message != NULL)
        seg_decoder_raise(
            decoder, &(SegEvent){SEG_RULE_WRONG_TEXT, SEG_SEVERITY_ERROR, totals.end, totals.end},
            message);
}

static void
print_verdict(const SegLimitResult *limit, const Policy *policy)
{
    if (limit->verdict == SEG_VERDICT_VIOLATION)
        seg_print_styled(SEG_STYLE_BAD, "VIOLATION%s",
                         policy->ignored[seg_limit_rule(limit->kind)] ? " (ignored)" : "");
    else if (limit->verdict == SEG_VERDICT_UNRESOLVED)
        seg_print_styled(SEG_STYLE_WARNING, "unresolved: needs %s",
                         seg_label_rate(limit->settling_rate).text);
    else if (limit->verdict == SEG_VERDICT_PASS)
        seg_print_styled(SEG_STYLE_GOOD, "ok");
    else if (limit->limit.basis != SEG_LIMIT_STATED)
        seg_print_styled(SEG_STYLE_DIM, "not checked: no sourced limit");
    else if (limit->verdict == SEG_VERDICT_NOT_CHECKED)
        seg_print_styled(SEG_STYLE_DIM, "not checked: no sample rate");
    else if (limit->kind >= SEG_LIMIT_RISE)
        seg_print_styled(SEG_STYLE_DIM, "not checked: needs analog data");
    else
        seg_print_styled(SEG_STYLE_DIM, "not in this capture");
}

static void
print_limits(const GArray *limits, const SegTimebase *timebase, const Policy *policy)
{
    seg_print_styled(SEG_STYLE_BOLD, "\n%-16s %-12s %8s %8s  %s\n", "Timing", "Symbol", "Worst",
                     "Limit", "Verdict");
    for (uint32_t i = 0; i < limits->len; i++) {
        const SegLimitResult *limit = &g_array_index(limits, SegLimitResult, i);
        const bool stated = limit->limit.basis == SEG_LIMIT_STATED;

        seg_print("%-16s %-12s", seg_limit_name(limit->kind),
                  limit->limit.symbol != NULL ? limit->limit.symbol : "");
        seg_print_cell(SEG_STYLE_PLAIN, 9,
                       limit->measured ? seg_label_duration(limit->worst_ns).text : "-");
        seg_print_cell(SEG_STYLE_PLAIN, 9, stated ? seg_label_duration(limit->limit.ns).text : "-");
        seg_print("  ");
        print_verdict(limit, policy);
        seg_print("\n");
    }
    if (timebase->kind == SEG_TIMES_EXACT)
        seg_print_styled(SEG_STYLE_DIM, "The times are taken as exact.\n");
    else if (timebase->kind != SEG_TIMES_UNKNOWN)
        seg_print_styled(SEG_STYLE_DIM, "Each time can be off by the sample period, %s%s.\n",
                         seg_label_duration(timebase->period_ns).text,
                         timebase->kind == SEG_TIMES_ESTIMATED ? " (an estimate)" : "");
}

static SegExit
run(const SegArgs *args, GError **error)
{
    Policy policy;
    SegTotals totals;
    bool failed = false;

    if (!read_policy(args, &policy, error))
        return SEG_EXIT_FAILED;
    SegSession *session = seg_cli_open_display(args, seg_args_operand(args, 0), error);
    g_autoptr(SegDecoder) decoder =
        session != NULL ? seg_session_decode(session, NULL, error) : NULL;
    if (decoder == NULL)
        return SEG_EXIT_FAILED;
    if (seg_args_has(args, "expect-text"))
        expect_text(session, decoder, seg_args_value(args, "expect-text"));

    const SegDecoderConfig *config = seg_decoder_config(decoder);
    g_autoptr(GArray) findings = seg_decoder_findings(decoder);
    g_autoptr(GArray) limits = seg_decoder_limits(decoder);
    for (uint32_t i = findings->len; i-- > 0;) {
        const SegFinding *finding = &g_array_index(findings, SegFinding, i);
        if (policy.ignored[finding->rule])
            g_array_remove_index(findings, i);
        else
            failed = failed || finding->severity >= policy.fail_on;
    }
    seg_decoder_totals(decoder, &totals);

    if (seg_args_has(args, "json")) {
        seg_print_json(json_pack("{ss so sI so so}", "chip", config->chip->id, "pins",
                                 seg_json_pins(&config->pins, seg_session_info(session)), "frames",
                                 (json_int_t)totals.frames, "findings",
                                 seg_json_findings(findings, &config->timebase), "limits",
                                 seg_json_limits(limits, &config->timebase)));
    } else {
        seg_print_heading(session);
        print_limits(limits, &config->timebase, &policy);
        seg_print("\n");
        seg_print_tally(totals.frames, findings);
        seg_print_findings(findings, &config->timebase);
    }
    return failed ? SEG_EXIT_NO : SEG_EXIT_DONE;
}

const SegCommand seg_command_check = {
    .name = "check",
    .operands = "SOURCE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Findings, and each timing limit beside the worst value",
    .description =
        "Judges the traffic against the chip's datasheet. A time counts as a violation "
        "only if it would still be one when off by a whole sample period. The exit "
        "status is 1 when there is an error. \"segscope rules RULE\" explains a finding.",
    .examples = "segscope check capture.sr\n"
                "segscope check sim.vcd --exact-times --fail-on warning --expect-text 12.34",
    .groups = SEG_OPTIONS_READING | SEG_OPTIONS_RECORD,
    .options =
        (const SegOption[]){
            {"fail-on", "SEVERITY",
             "Give exit status 1 from this severity up: error (the default), warning or note"},
            {"ignore", "RULE", "Leave a rule out; may be repeated"},
            {"expect-text", "TEXT",
             "Fail unless the display reads this at the end; blanks at either end do not count"},
            {NULL},
        },
    .run = run,
};
