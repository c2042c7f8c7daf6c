#include "src/analysis/expect.h"
#include "ui/cli/cli.h"
#include "ui/cli/junit.h"
#include "ui/cli/output.h"

typedef struct {
    SegSeverity fail_on;
    bool ignored[SEG_RULE_COUNT];
} Policy;

typedef struct {
    Policy policy;
    GArray *expectations;
    const SegSession *session;
    SegMonitor *monitor;
    const SegDecoderConfig *config;
    GArray *findings; /* less those that are ignored */
    GArray *limits;
    SegTotals totals;
} Check;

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

static void
clear_check(Check *check)
{
    g_clear_pointer(&check->expectations, g_array_unref);
    g_clear_pointer(&check->findings, g_array_unref);
    g_clear_pointer(&check->limits, g_array_unref);
    seg_monitor_free(check->monitor);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Check, clear_check)

static bool
examine(const SegArgs *args, Check *check, GError **error)
{
    SegSession *session = seg_cli_open_display(args, seg_args_operand(args, 0), error);

    if (session != NULL)
        check->monitor = seg_expectations_check(check->expectations, session, error);
    if (check->monitor == NULL)
        return false;

    const SegDecoder *decoder = seg_monitor_decoder(check->monitor);
    check->session = session;
    check->config = seg_decoder_config(decoder);
    check->findings = seg_monitor_findings(check->monitor);
    check->limits = seg_decoder_limits(decoder);
    seg_decoder_totals(decoder, &check->totals);
    for (uint32_t i = check->findings->len; i-- > 0;) {
        if (check->policy.ignored[g_array_index(check->findings, SegFinding, i).rule])
            g_array_remove_index(check->findings, i);
    }
    return true;
}

static bool
fails_on(const Check *check, SegRule rule)
{
    const SegFinding *finding = seg_findings_find(check->findings, rule);

    return finding != NULL && finding->severity >= check->policy.fail_on;
}

/* Why a limit has no verdict; NULL if it has one. */
static const char *
unjudged_text(const SegLimitResult *limit)
{
    if (limit->verdict != SEG_VERDICT_NOT_SEEN && limit->verdict != SEG_VERDICT_NOT_CHECKED)
        return NULL;
    if (limit->waived)
        return "not checked: the simulator's choice";
    if (limit->limit.basis != SEG_LIMIT_STATED)
        return "not checked: no sourced limit";
    if (limit->verdict == SEG_VERDICT_NOT_CHECKED)
        return "not checked: no sample rate";
    if (limit->kind == SEG_LIMIT_RISE || limit->kind == SEG_LIMIT_FALL)
        return "not checked: needs analog data";
    return "not in this capture";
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
    else
        seg_print_styled(SEG_STYLE_DIM, "%s", unjudged_text(limit));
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

static void
print_expectations(const Check *check)
{
    for (uint32_t i = 0; i < check->expectations->len; i++) {
        const SegExpectation *expectation = &g_array_index(check->expectations, SegExpectation, i);
        g_autofree char *name = seg_expectation_name(expectation);

        seg_print("%sExpected %s: ", i == 0 ? "\n" : "", name);
        if (expectation->failure == NULL)
            seg_print_styled(SEG_STYLE_GOOD, "ok\n");
        else
            seg_print_styled(SEG_STYLE_BAD, "FAILED%s: %s\n",
                             check->policy.ignored[SEG_RULE_WRONG_TEXT] ? " (ignored)" : "",
                             expectation->failure);
    }
}

static void
print_text(const Check *check)
{
    const SegCadence pace = seg_monitor_pace(check->monitor);
    g_autofree char *refresh = seg_pace_text(&pace);

    seg_print_heading(check->session);
    print_limits(check->limits, &check->config->timebase, &check->policy);
    if (refresh != NULL)
        seg_print("\nRefresh: %s\n", refresh);
    print_expectations(check);
    seg_print("\n");
    seg_print_tally(check->totals.frames, check->findings);
    seg_print_findings(check->findings, &check->config->timebase);
}

static json_t *
json_expectations(const GArray *expectations)
{
    json_t *list = json_array();

    for (uint32_t i = 0; i < expectations->len; i++) {
        const SegExpectation *expectation = &g_array_index(expectations, SegExpectation, i);
        const bool timed = expectation->kind == SEG_EXPECT_AT;

        json_array_append_new(
            list, json_pack("{so so sb so}", "text", seg_json_text(expectation->text), "time_ns",
                            timed ? json_integer(expectation->at_ns) : json_null(), "passed",
                            expectation->failure == NULL, "message",
                            seg_json_text(expectation->failure)));
    }
    return list;
}

static void
print_json(const Check *check)
{
    const SegDecoderConfig *config = check->config;
    const SegCadence pace = seg_monitor_pace(check->monitor);
    const bool paced = pace.period_ns > 0;

    seg_print_json(json_pack("{ss so sI so so so so so}", "chip", config->chip->id, "pins",
                             seg_json_pins(&config->pins, seg_session_info(check->session)),
                             "frames", (json_int_t)check->totals.frames, "findings",
                             seg_json_findings(check->findings, &config->timebase), "limits",
                             seg_json_limits(check->limits, &config->timebase), "refresh_hz",
                             paced ? json_real(seg_pace_rate(&pace)) : json_null(),
                             "longest_gap_ns",
                             paced ? seg_json_ns(pace.longest_gap_ns) : json_null(), "expectations",
                             json_expectations(check->expectations)));
}

/* Returns whether the case failed. */
static bool
add_limit_case(SegJunit *junit, const Check *check, const SegLimitResult *limit)
{
    const SegRule rule = seg_limit_rule(limit->kind);
    g_autofree char *name =
        g_strdup_printf("%s (%s)", seg_limit_name(limit->kind), seg_rule_info(rule)->id);
    g_autofree char *measured =
        g_strdup_printf("worst %s at %s, limit %s%s", seg_label_duration(limit->worst_ns).text,
                        seg_label_moment(&check->config->timebase, limit->worst_start).text,
                        seg_label_duration(limit->limit.ns).text,
                        limit->verdict == SEG_VERDICT_UNRESOLVED ? ": too close to tell" : "");
    const char *unjudged = unjudged_text(limit);
    SegJunitOutcome outcome = SEG_JUNIT_SKIPPED;

    if (limit->verdict == SEG_VERDICT_PASS)
        outcome = SEG_JUNIT_PASSED;
    else if (limit->verdict == SEG_VERDICT_VIOLATION && fails_on(check, rule))
        outcome = SEG_JUNIT_FAILED;
    seg_junit_add(junit, "limits", name, outcome, unjudged != NULL ? unjudged : measured);
    return outcome == SEG_JUNIT_FAILED;
}

/* The report has a failure exactly where the exit status is 1. */
static void
add_cases(SegJunit *junit, const Check *check)
{
    bool covered[SEG_RULE_COUNT] = {[SEG_RULE_WRONG_TEXT] = true};

    for (uint32_t i = 0; i < check->expectations->len; i++) {
        const SegExpectation *expectation = &g_array_index(check->expectations, SegExpectation, i);
        g_autofree char *name = seg_expectation_name(expectation);
        const SegJunitOutcome unmet =
            fails_on(check, SEG_RULE_WRONG_TEXT) ? SEG_JUNIT_FAILED : SEG_JUNIT_SKIPPED;

        seg_junit_add(junit, "expectations", name,
                      expectation->failure == NULL ? SEG_JUNIT_PASSED : unmet,
                      expectation->failure);
    }
    for (uint32_t i = 0; i < check->limits->len; i++) {
        const SegLimitResult *limit = &g_array_index(check->limits, SegLimitResult, i);
        covered[seg_limit_rule(limit->kind)] |= add_limit_case(junit, check, limit);
    }
    for (uint32_t i = 0; i < check->findings->len; i++) {
        const SegFinding *finding = &g_array_index(check->findings, SegFinding, i);
        if (!covered[finding->rule] && fails_on(check, finding->rule))
            seg_junit_add(junit, "findings", seg_rule_info(finding->rule)->id, SEG_JUNIT_FAILED,
                          finding->message);
    }
}

/* A report left by an earlier run would pass for this one's. */
static void
report_failure(SegJunit *junit, const GError *failure)
{
    if (junit == NULL || failure->code == SEG_ERROR_USAGE)
        return;
    seg_junit_add(junit, "source", "can be checked", SEG_JUNIT_ERROR, failure->message);
    seg_junit_commit(junit, NULL);
}

static SegExit
run(const SegArgs *args, GError **error)
{
    const char *junit_path = seg_args_value(args, "junit");
    g_autoptr(SegJunit) junit = NULL;
    g_auto(Check) check = {0};
    bool failed = false;

    if (!read_policy(args, &check.policy, error))
        return SEG_EXIT_FAILED;
    check.expectations = seg_expectations_parse(seg_args_values(args, "expect"),
                                                seg_args_values(args, "expect-text"), error);
    if (check.expectations == NULL)
        return SEG_EXIT_FAILED;
    if (junit_path != NULL) {
        junit = seg_junit_new(junit_path, seg_args_operand(args, 0), error);
        if (junit == NULL)
            return SEG_EXIT_FAILED;
    }
    if (!examine(args, &check, error)) {
        report_failure(junit, *error);
        return SEG_EXIT_FAILED;
    }

    if (seg_args_has(args, "json"))
        print_json(&check);
    else
        print_text(&check);
    if (junit != NULL) {
        add_cases(junit, &check);
        if (!seg_junit_commit(junit, error))
            return SEG_EXIT_FAILED;
    }
    for (SegRule rule = 0; rule < SEG_RULE_COUNT; rule++)
        failed = failed || fails_on(&check, rule);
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
                "segscope check sim.vcd --exact-times --fail-on warning --expect-text 12.34\n"
                "segscope check fw.elf --duration 2s --expect 0.7s=12.34 --junit report.xml",
    .groups = SEG_OPTIONS_READING | SEG_OPTIONS_RECORD,
    .options =
        (const SegOption[]){
            {"fail-on", "SEVERITY",
             "Give exit status 1 from this severity up: error (the default), warning or note"},
            {"ignore", "RULE", "Leave a rule out; may be repeated"},
            {"expect", "TIME=TEXT",
             "Fail unless the display is lit and reads this at that time; may be repeated"},
            {"expect-text", "TEXT",
             "Fail unless the display reads this at the end; blanks at either end do not count. "
             "When repeated, the readings must come in that order"},
            {"junit", "FILE", "Also write each expectation and each limit as a JUnit test case"},
            {NULL},
        },
    .run = run,
};
