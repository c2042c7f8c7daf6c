#include "ui/html/view.h"

#include "config.h"
#include "src/analysis/alternatives.h"
#include "ui/html/charts.h"
#include "ui/json/report.h"

typedef struct {
    const SegPageParts *parts;
    const SegDecoderConfig *config;
    SegTotals totals;
    GArray *limits;
    json_t *left_out;
} Page;

static json_t *
duration(double ns)
{
    return json_string(seg_label_duration(ns).text);
}

static json_t *
moment(const Page *page, SegTicks time)
{
    return json_string(seg_label_moment(&page->config->timebase, time).text);
}

/* A timing finding quotes its worst time, so that is the one to draw. */
static const SegLimitResult *
limit_behind(const Page *page, const SegFinding *finding)
{
    for (uint32_t i = 0; finding->timed && i < page->limits->len; i++) {
        const SegLimitResult *limit = &g_array_index(page->limits, SegLimitResult, i);
        if (limit->measured && limit->worst_ns == finding->worst_ns &&
            limit->limit.ns == finding->limit_ns &&
            (seg_limit_rule(limit->kind) == finding->rule || !seg_rule_is_limit(finding->rule)))
            return limit;
    }
    return NULL;
}

static json_t *
wave_view(const Page *page, const SegFinding *finding)
{
    const SegLimitResult *limit = limit_behind(page, finding);
    const SegFocus focus = limit != NULL
                               ? (SegFocus){limit->worst_start, limit->worst_end, limit->limit.ns}
                               : (SegFocus){finding->first, finding->first};
    json_t *views = seg_chart_waves(page->parts->tape, &focus, page->config,
                                    seg_session_info(page->parts->session), &page->totals);

    if (views == NULL) {
        json_array_append_new(page->left_out,
                              json_sprintf("the waveform of %s: the temporary folder had no room "
                                           "for the edges.",
                                           seg_rule_info(finding->rule)->id));
        return json_null();
    }

    json_t *wave = json_pack("{so so}", "views", views, "at", moment(page, focus.start));
    if (limit != NULL) {
        json_object_set_new(wave, "worst", duration(limit->worst_ns));
        json_object_set_new(wave, "limit", duration(limit->limit.ns));
    }
    return wave;
}

static json_t *
findings_view(const Page *page, const GArray *findings)
{
    json_t *list = seg_json_findings(findings, &page->config->timebase);

    for (uint32_t i = 0; i < findings->len; i++) {
        const SegFinding *finding = &g_array_index(findings, SegFinding, i);
        const SegRuleInfo *rule = seg_rule_info(finding->rule);
        const SegLabel first = seg_label_moment(&page->config->timebase, finding->first);

        json_object_update_new(
            json_array_get(list, i),
            json_pack("{ss ss so sf so}", "meaning", rule->meaning, "advice", rule->advice,
                      "occurs",
                      finding->count > 1 ? json_sprintf("%" G_GUINT64_FORMAT " times, first at %s",
                                                        finding->count, first.text)
                                         : json_sprintf("at %s", first.text),
                      "place", seg_chart_place(&page->totals, finding->first), "wave",
                      wave_view(page, finding)));
    }
    return list;
}

static json_t *
limits_view(const Page *page)
{
    json_t *list = json_array();

    for (uint32_t i = 0; i < page->limits->len; i++) {
        const SegLimitResult *limit = &g_array_index(page->limits, SegLimitResult, i);
        const bool stated = limit->limit.basis == SEG_LIMIT_STATED;

        if (limit->measured)
            json_array_append_new(list, json_pack("{ss ss so so so?}", "name",
                                                  seg_limit_name(limit->kind), "verdict",
                                                  seg_verdict_name(limit->verdict), "worst",
                                                  duration(limit->worst_ns), "limit",
                                                  stated ? duration(limit->limit.ns) : json_null(),
                                                  "histogram", seg_chart_histogram(limit)));
    }
    return list;
}

static json_t *
timing_notes(const Page *page)
{
    const SegTimebase *timebase = &page->config->timebase;
    const SegCadence pace = seg_monitor_pace(page->parts->monitor);
    g_autofree char *refresh = seg_pace_text(&pace);
    json_t *notes = json_array();

    if (refresh != NULL)
        json_array_append_new(notes, json_sprintf("Refresh: %s.", refresh));
    if (timebase->kind == SEG_TIMES_UNKNOWN) {
        json_array_append_new(notes, json_string("The source has no times, so none was judged."));
        return notes;
    }
    if (timebase->kind != SEG_TIMES_EXACT)
        json_array_append_new(
            notes, json_sprintf("Each time can be off by the sample period, %s%s.",
                                seg_label_duration(timebase->period_ns).text,
                                timebase->kind == SEG_TIMES_ESTIMATED ? " (an estimate)" : ""));
    json_array_append_new(notes, json_string("A dashed line is the limit. Both axes are "
                                             "logarithmic, so that a single pulse shows."));
    return notes;
}

static json_t *
remarks(const SegSession *session, const json_t *report)
{
    const json_t *assumptions = json_object_get(report, "assumptions");
    g_auto(GStrv) alternatives = seg_alternatives(session);
    json_t *list = json_array();

    for (char **line = alternatives; *line != NULL; line++)
        json_array_append_new(list, seg_json_text(*line));
    for (const char *const *damage = seg_session_damage(session); *damage != NULL; damage++)
        json_array_append_new(list, json_sprintf("Damaged or incomplete: %s.", *damage));
    for (size_t i = 0; i < json_array_size(assumptions); i++)
        json_array_append_new(
            list, json_sprintf("%s.", json_string_value(json_array_get(assumptions, i))));
    return list;
}

/* The folder would tell a forum more about its owner than about the bus. */
static json_t *
source_name(const SegSession *session)
{
    const char *name = seg_session_name(session);
    g_autofree char *base = g_path_get_basename(name);

    return seg_json_text(strcmp(name, "-") == 0 ? "Standard input" : base);
}

static json_t *
display_view(const Page *page, size_t budget)
{
    if (page->parts->reel == NULL)
        return json_null();
    if (budget > 0)
        return seg_reel_view(page->parts->reel, &page->totals, budget, page->left_out);
    json_array_append_new(
        page->left_out,
        json_string("the display and the JSON, which would not fit. \"segscope "
                    "show --picture\" draws the one, and --json prints the other."));
    return json_null();
}

json_t *
seg_page_view(const SegPageParts *parts, size_t budget)
{
    const SegDecoder *decoder = seg_monitor_decoder(parts->monitor);
    g_autoptr(GArray) findings = seg_monitor_findings(parts->monitor);
    g_autoptr(GArray) limits = seg_decoder_limits(decoder);
    Page page = {parts, seg_decoder_config(decoder), .limits = limits, .left_out = json_array()};
    g_autofree char *pins = seg_pins_text(&page.config->pins, seg_session_info(parts->session));
    json_t *report = seg_json_report(parts->session, parts->monitor);

    seg_decoder_totals(decoder, &page.totals);

    json_t *view = json_pack(
        "{ss so ss so sI so so so}", "version", SEG_VERSION, "source", source_name(parts->session),
        "chip_name",
        seg_session_is_guess(parts->session) ? "No known chip" : page.config->chip->name, "wiring",
        json_sprintf("%s%s", pins, seg_session_choice(parts->session)), "frames",
        (json_int_t)page.totals.frames, "start", moment(&page, page.totals.start), "end",
        moment(&page, page.totals.end), "remarks", remarks(parts->session, report));
    json_object_update_new(view, json_pack("{so sb so so so so so}", "report", report, "embeds",
                                           budget > 0, "display", display_view(&page, budget),
                                           "findings", findings_view(&page, findings), "limits",
                                           limits_view(&page), "timing_notes", timing_notes(&page),
                                           "left_out", page.left_out));
    return view;
}
