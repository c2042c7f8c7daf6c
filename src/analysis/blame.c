/* Turns what the search found into findings, and takes back those that it shows to be unproven. */
#include "src/analysis/session_private.h"
#include "src/search/words.h"

#define STROBE_LIMITS                                                                              \
    (1U << SEG_LIMIT_STB_HIGH | 1U << SEG_LIMIT_STB_TO_CLK | 1U << SEG_LIMIT_CLK_TO_STB |          \
     1U << SEG_LIMIT_LOAD_TO_CLK)

static void
raise_found(SegDecoder *decoder, const SegDefect *defect, const char *text)
{
    SegEvent event = {defect->rule, seg_rule_info(defect->rule)->severity};
    SegTotals totals;

    seg_decoder_totals(decoder, &totals);
    event.start = event.end = MAX(defect->time, totals.start);
    event.conviction = (uint8_t)(defect->sureness + 1);
    event.value = defect->rule == SEG_RULE_STUCK_LINE
                      ? __builtin_ctz(defect->roles) * 2 + defect->sent
                  : defect->rule == SEG_RULE_NO_ACK ? defect->sent
                                                    : 0;
    seg_decoder_raise(decoder, &event, text);
}

/* A missed pulse only makes a phase look longer, so a clock that is too fast still is. */
static void
excuse_undersampled(SegDecoder *decoder)
{
    for (SegRule rule = SEG_RULE_SETUP; rule < SEG_RULE_DAMAGED; rule++) {
        if (seg_rule_info(rule)->severity > SEG_SEVERITY_NOTE && rule != SEG_RULE_LEVEL &&
            rule != SEG_RULE_UNDERSAMPLED)
            seg_decoder_excuse(decoder, rule, "the sample rate is too low to prove it");
    }
}

static void
raise_defects(const SegSession *session, SegDecoder *decoder)
{
    const SegCandidate *chosen = &session->chosen;
    SegTotals totals;

    seg_decoder_totals(decoder, &totals);
    for (const SegDefect *defect = chosen->defects; defect < chosen->defects + chosen->defect_count;
         defect++) {
        g_autofree char *text = seg_defect_message(chosen, defect, seg_session_info(session));

        /* The decoder finds a silent bus by itself, and the search may look past the window. */
        if (defect->rule == SEG_RULE_NO_TRAFFIC || (totals.cut_short && defect->time > totals.end))
            continue;
        /* The chip may have woken since the search stopped looking. */
        if (defect->rule == SEG_RULE_NO_ACK && defect->meant == 0 &&
            totals.acks_missed < totals.acks_due && !seg_session_is_guess(session))
            continue;
        raise_found(decoder, defect, text);
        if (defect->rule == SEG_RULE_UNDERSAMPLED)
            excuse_undersampled(decoder);
    }
    if (chosen->mends.pause > 0)
        seg_decoder_waive(decoder, STROBE_LIMITS);
}

static void
raise_dead_line(const SegSession *session, SegDecoder *decoder)
{
    const SegSourceInfo *info = seg_session_info(session);
    SegDeadLine dead;
    SegTotals totals;

    seg_decoder_totals(decoder, &totals);
    if (session->lifelines == NULL || totals.own_frames + totals.earlier_frames == 0 ||
        session->chosen.footing == SEG_FOOTING_SUSPECT ||
        !seg_lifelines_find_dead(session->lifelines, session->neighbours, &dead))
        return;

    g_autofree char *text = g_strdup_printf(
        "the %s (%s) stays %s from %s on, while the bus goes on without it",
        seg_line_word(dead.role), info->channels[session->config.pins.channel[dead.role]].name,
        dead.level ? "high" : "low", seg_label_moment(&info->timebase, dead.since).text);
    raise_found(decoder,
                &(SegDefect){SEG_RULE_STUCK_LINE, SEG_DEFECT_LIKELY, dead.since, 1U << dead.role,
                             .sent = dead.level},
                text);
}

static GArray *
opening_findings(const SegSession *session, const SegChip *chip)
{
    const GArray *opening = session->opening;
    const SegEdge *edges = (const SegEdge *)opening->data;
    SegDecoderConfig config = session->config;

    config.chip = chip;
    config.has_judge_from = false;

    g_autoptr(SegDecoder) decoder = seg_decoder_new(&config, NULL);
    seg_decoder_push(decoder, &(SegBatch){edges, opening->len, edges[opening->len - 1].time});
    seg_decoder_finish(decoder);
    return seg_decoder_findings(decoder);
}

static bool
is_fault(const SegFinding *finding)
{
    return finding != NULL && finding->conviction == 0 &&
           (finding->severity > SEG_SEVERITY_NOTE || finding->rule == SEG_RULE_DISPLAY_OFF ||
            finding->rule == SEG_RULE_ON_BEFORE_RAM);
}

/* A chip with no known limit abstains. */
static bool
meets_limits(const SegChip *twin, SegRule rule, const GArray *limits, double period_ns)
{
    bool judged = false;

    for (uint32_t i = 0; i < limits->len; i++) {
        const SegLimitResult *result = &g_array_index(limits, SegLimitResult, i);
        const SegLimit *limit = &twin->limits[result->kind];

        if (seg_limit_rule(result->kind) != rule || result->verdict != SEG_VERDICT_VIOLATION)
            continue;
        if (limit->basis != SEG_LIMIT_STATED || result->kind >= SEG_LIMIT_RISE ||
            result->worst_ns + period_ns <= limit->ns)
            return false;
        judged = true;
    }
    return judged;
}

static void
excuse_by_twin(const SegSession *session, SegDecoder *decoder, const GArray *own,
               const SegChip *twin)
{
    g_autoptr(GArray) findings = seg_decoder_findings(decoder);
    g_autoptr(GArray) limits = seg_decoder_limits(decoder);
    g_autoptr(GArray) theirs = opening_findings(session, twin);
    g_autofree char *remark = g_strdup_printf("that is a fault on a %s, but not on a %s, which "
                                              "fits the traffic as well; --chip picks one",
                                              session->config.chip->name, twin->name);

    for (uint32_t i = 0; i < findings->len; i++) {
        const SegFinding *finding = &g_array_index(findings, SegFinding, i);
        const SegFinding *mine = seg_findings_find(own, finding->rule);
        const SegFinding *other = seg_findings_find(theirs, finding->rule);

        if (is_fault(finding) && !finding->excused &&
            (seg_rule_is_limit(finding->rule)
                 ? meets_limits(twin, finding->rule, limits,
                                seg_decoder_config(decoder)->timebase.period_ns)
                 : is_fault(mine) && finding->rule != SEG_RULE_NO_ACK &&
                       finding->rule != SEG_RULE_SLOW_RISE &&
                       (other == NULL || other->severity < mine->severity)))
            seg_decoder_excuse(decoder, finding->rule, remark);
    }
}

/* Where chips tie, only what is a fault on all of them is blamed. */
static void
excuse_ties(const SegSession *session, SegDecoder *decoder)
{
    g_autoptr(GArray) findings = seg_decoder_findings(decoder);
    bool faulty = false;

    for (uint32_t i = 0; i < findings->len; i++)
        faulty = faulty || is_fault(&g_array_index(findings, SegFinding, i));
    if (!faulty || session->opening == NULL || session->like != NULL)
        return;

    g_autoptr(GArray) own = opening_findings(session, session->config.chip);
    for (uint32_t i = 0; i < session->candidates->len; i++) {
        const SegCandidate *candidate = &g_array_index(session->candidates, SegCandidate, i);
        if (candidate->twin && candidate->display == session->chosen.display)
            excuse_by_twin(session, decoder, own, candidate->chip);
    }
}

void
seg_session_blame(SegSession *session, SegDecoder *decoder)
{
    excuse_ties(session, decoder);
    raise_defects(session, decoder);
    raise_dead_line(session, decoder);
}
