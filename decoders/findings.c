/* The decoder's results: a verdict for each limit, and one finding for each rule. */
#include "decoders/private.h"

GArray *
seg_decoder_limits(const SegDecoder *decoder)
{
    GArray *results = g_array_new(FALSE, FALSE, sizeof(SegLimitResult));

    for (size_t kind = 0; kind < SEG_LIMIT_COUNT; kind++) {
        SegLimitResult result;
        if (decoder->config.chip->limits[kind].basis == SEG_LIMIT_ABSENT)
            continue;
        seg_timing_result(&decoder->framer.timing, (SegLimitKind)kind, &result);
        result.waived = (decoder->waived & SEG_BIT(kind)) != 0;
        if (result.waived) {
            result.verdict = SEG_VERDICT_NOT_CHECKED;
            result.violations = 0;
            result.settling_rate = 0;
        } else if (result.verdict == SEG_VERDICT_VIOLATION &&
                   decoder->tallies[seg_limit_rule(result.kind)].excuse != NULL) {
            result.verdict = SEG_VERDICT_UNRESOLVED;
        }
        g_array_append_val(results, result);
    }
    return results;
}

static void
clear_finding(void *finding)
{
    g_free(((SegFinding *)finding)->message);
}

static SegFinding
timed_finding(SegRule rule, const SegLimitResult *limit)
{
    return (SegFinding){
        .rule = rule,
        .severity = seg_rule_info(rule)->severity,
        .value = (int32_t)limit->kind,
        .timed = true,
        .worst_ns = limit->worst_ns,
        .limit_ns = limit->limit.ns,
    };
}

/* Where several limits share a rule, the first that is broken speaks for them. */
static void
add_violation(const SegDecoder *decoder, const GArray *limits, SegRule rule, GArray *findings)
{
    SegFinding finding = {0};

    for (uint32_t i = 0; i < limits->len; i++) {
        const SegLimitResult *limit = &g_array_index(limits, SegLimitResult, i);
        if (limit->violations == 0 || seg_limit_rule(limit->kind) != rule)
            continue;
        if (finding.count == 0) {
            const SegEvent worst = {rule, .value = (int32_t)limit->kind,
                                    .measured_ns = limit->worst_ns};
            finding = timed_finding(rule, limit);
            finding.first = limit->first_violation;
            finding.message = seg_event_message(&decoder->config, &worst);
        }
        finding.count += limit->violations;
        finding.first = MIN(finding.first, limit->first_violation);
    }
    if (finding.count > 0)
        g_array_append_val(findings, finding);
}

static void
add_unresolved(const SegDecoder *decoder, const GArray *limits, GArray *findings)
{
    const SegTimebase *timebase = &decoder->config.timebase;
    const bool estimated = timebase->kind == SEG_TIMES_ESTIMATED;
    g_autoptr(GString) names = g_string_new(NULL);
    SegFinding finding = {0};
    double rate = 0;

    for (uint32_t i = 0; i < limits->len; i++) {
        const SegLimitResult *limit = &g_array_index(limits, SegLimitResult, i);
        if (limit->verdict != SEG_VERDICT_UNRESOLVED || limit->violations > 0)
            continue;
        if (finding.count == 0) {
            finding = timed_finding(SEG_RULE_UNRESOLVED, limit);
            finding.first = limit->worst_start;
        }
        g_string_append_printf(
            names, "%s%s (%s: %s, limit %s)", finding.count++ > 0 ? ", " : "",
            seg_limit_name(limit->kind), seg_rule_info(seg_limit_rule(limit->kind))->id,
            seg_label_duration(limit->worst_ns).text, seg_label_duration(limit->limit.ns).text);
        rate = MAX(rate, limit->settling_rate);
    }
    if (finding.count == 0)
        return;
    finding.message = g_strdup_printf(
        "%s sample period of %s cannot settle %s; sample at %s or more%s",
        estimated ? "an estimated" : "a", seg_label_duration(timebase->period_ns).text, names->str,
        seg_label_rate(rate).text,
        estimated ? ", or add --exact-times if the times are exact" : "");
    g_array_append_val(findings, finding);
}

static void
apply_excuses(const SegDecoder *decoder, GArray *findings)
{
    for (uint32_t i = 0; i < findings->len; i++) {
        SegFinding *finding = &g_array_index(findings, SegFinding, i);
        const char *excuse = decoder->tallies[finding->rule].excuse;
        if (excuse == NULL)
            continue;

        g_autofree char *message = finding->message;
        finding->message = g_strdup_printf("%s; %s", message, excuse);
        finding->severity = SEG_SEVERITY_NOTE;
        finding->excused = true;
    }
}

static int
compare_findings(const void *left, const void *right)
{
    const SegFinding *a = left;
    const SegFinding *b = right;

    if (a->severity != b->severity)
        return a->severity > b->severity ? -1 : 1;
    if (a->first != b->first)
        return a->first < b->first ? -1 : 1;
    return (int)a->rule - (int)b->rule;
}

GArray *
seg_decoder_findings(const SegDecoder *decoder)
{
    g_autoptr(GArray) limits = seg_decoder_limits(decoder);
    GArray *findings = g_array_new(FALSE, FALSE, sizeof(SegFinding));

    g_array_set_clear_func(findings, clear_finding);
    for (size_t rule = 0; rule < SEG_RULE_COUNT; rule++) {
        const SegTally *tally = &decoder->tallies[rule];
        if (seg_rule_is_limit((SegRule)rule)) {
            add_violation(decoder, limits, (SegRule)rule, findings);
        } else if (tally->count > 0) {
            const SegFinding finding = {
                .rule = (SegRule)rule,
                .severity = tally->first.severity,
                .count = tally->count,
                .first = tally->first.start,
                .value = tally->first.value,
                .conviction = tally->first.conviction,
                .message = tally->text != NULL ? g_strdup(tally->text)
                                               : seg_event_message(&decoder->config, &tally->first),
            };
            g_array_append_val(findings, finding);
        }
    }
    add_unresolved(decoder, limits, findings);
    apply_excuses(decoder, findings);
    g_array_sort(findings, compare_findings);
    return findings;
}

const SegFinding *
seg_findings_find(const GArray *findings, SegRule rule)
{
    for (uint32_t i = 0; i < findings->len; i++) {
        if (g_array_index(findings, SegFinding, i).rule == rule)
            return &g_array_index(findings, SegFinding, i);
    }
    return NULL;
}
