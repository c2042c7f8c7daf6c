/* Headings and findings, as text and as JSON. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "ui/cli/output.h"

SegLabel
seg_moment(const SegTimebase *timebase, SegTicks time)
{
    return seg_label_moment(timebase, time);
}

GStrv
seg_alternatives(const SegSession *session)
{
    const SegDecoderConfig *config = seg_session_config(session);
    const GArray *candidates = seg_session_candidates(session);
    g_autoptr(GString) twins = g_string_new(NULL);
    g_autoptr(GStrvBuilder) lines = g_strv_builder_new();
    uint32_t own = 0;

    for (uint32_t i = 0, display = 0; i < candidates->len; i++) {
        const SegCandidate *candidate = &g_array_index(candidates, SegCandidate, i);
        if (candidate->twin && candidate->display == own)
            g_string_append_printf(twins, "%s%s", twins->len > 0 ? ", " : "",
                                   candidate->chip->name);
        if (candidate->display == display)
            continue;
        display = candidate->display;
        if (memcmp(&candidate->pins, &config->pins, sizeof config->pins) == 0 &&
            candidate->address == config->address) {
            own = display;
            continue;
        }

        g_autofree char *pins = seg_pins_text(&candidate->pins, seg_session_info(session));
        g_autofree char *line =
            g_strdup_printf("The capture also has a %s on %s: --display %u picks it.",
                            candidate->chip->name, pins, display);
        g_strv_builder_add(lines, line);
    }
    if (own != 0 && config->chip->bus.ninth == SEG_NINTH_HIGH && config->chip->ram_cells == 4 &&
        candidates->len > 1)
        g_strv_builder_add(
            lines, "A BDP650A or TM1650 that does not answer looks the same. --chip picks one.");
    if (twins->len > 0) {
        g_autofree char *line =
            g_strdup_printf("Fits equally well: %s. --chip picks one.", twins->str);
        g_strv_builder_add(lines, line);
    }
    return g_strv_builder_end(lines);
}

void
seg_print_choice(const SegSession *session)
{
    const SegDecoderConfig *config = seg_session_config(session);
    g_autofree char *name = seg_printable(seg_session_name(session));
    g_autofree char *pins = seg_pins_text(&config->pins, seg_session_info(session));

    seg_print("%s: ", strcmp(name, "-") == 0 ? "standard input" : name);
    seg_print_styled(SEG_STYLE_BOLD, "%s", config->chip->name);
    if (config->address != 0)
        seg_print(" at address %02X", config->address);
    seg_print(", %s%s\n", pins, seg_session_choice(session));
}

void
seg_print_heading(const SegSession *session)
{
    g_auto(GStrv) alternatives = seg_alternatives(session);

    seg_print_choice(session);
    for (char **line = alternatives; *line != NULL; line++)
        seg_print_styled(SEG_STYLE_DIM, "%s\n", *line);
}

void
seg_print_findings(const GArray *findings, const SegTimebase *timebase)
{
    for (uint32_t i = 0; i < findings->len; i++) {
        const SegFinding *finding = &g_array_index(findings, SegFinding, i);
        g_autofree char *message = seg_printable(finding->message);

        seg_print_cell(seg_severity_style(finding->severity), -9,
                       seg_severity_name(finding->severity));
        seg_print_styled(SEG_STYLE_BOLD, "%s", seg_rule_info(finding->rule)->id);
        if (finding->count > 1)
            seg_print(", %" G_GUINT64_FORMAT " times, first", finding->count);
        seg_print(" at %s\n%9s", seg_moment(timebase, finding->first).text, "");
        seg_print_wrapped(9, message);
    }
}

void
seg_print_json(json_t *value)
{
    const size_t flags =
        JSON_ENCODE_ANY | JSON_REAL_PRECISION(12) | (seg_output_is_utf8() ? 0 : JSON_ENSURE_ASCII);
    g_autofree char *text = json_dumps(value, flags);

    /* Printing spells out C1 controls and overrides, in a way that JSON reads back. */
    seg_print("%s\n", text != NULL ? text : "null");
    json_decref(value);
}

json_t *
seg_json_text(const char *text)
{
    if (text == NULL)
        return json_null();

    g_autofree char *valid = g_utf8_make_valid(text, -1);
    return json_string(valid);
}

json_t *
seg_json_time(const SegTimebase *timebase, SegTicks time)
{
    if (timebase->kind == SEG_TIMES_UNKNOWN)
        return json_null();
    return json_integer(seg_ticks_to_ns(timebase, time));
}

json_t *
seg_json_ns(double ns)
{
    return json_integer(llround(CLAMP(ns, -9e18, 9e18)));
}

json_t *
seg_json_pins(const SegPins *pins, const SegSourceInfo *info)
{
    json_t *object = json_object();

    for (size_t role = 0; role < SEG_ROLE_COUNT; role++) {
        if (pins->channel[role] != SEG_NO_CHANNEL)
            json_object_set_new(object, seg_role_name((SegRole)role),
                                seg_json_text(info->channels[pins->channel[role]].name));
    }
    return object;
}

json_t *
seg_json_findings(const GArray *findings, const SegTimebase *timebase)
{
    json_t *list = json_array();

    for (uint32_t i = 0; i < findings->len; i++) {
        const SegFinding *finding = &g_array_index(findings, SegFinding, i);
        json_array_append_new(
            list,
            json_pack("{ss ss sI so so so so}", "rule", seg_rule_info(finding->rule)->id,
                      "severity", seg_severity_name(finding->severity), "count",
                      (json_int_t)finding->count, "first_ns",
                      seg_json_time(timebase, finding->first), "message",
                      seg_json_text(finding->message), "worst_ns",
                      finding->timed ? seg_json_ns(finding->worst_ns) : json_null(), "limit_ns",
                      finding->timed ? seg_json_ns(finding->limit_ns) : json_null()));
    }
    return list;
}

void
seg_print_tally(uint64_t frames, const GArray *findings)
{
    uint32_t counts[SEG_SEVERITY_ERROR + 1] = {0};

    for (uint32_t i = 0; i < findings->len; i++)
        counts[g_array_index(findings, SegFinding, i).severity]++;
    seg_print("%" G_GUINT64_FORMAT " %s", frames, frames == 1 ? "frame" : "frames");
    if (counts[SEG_SEVERITY_ERROR] + counts[SEG_SEVERITY_WARNING] == 0)
        seg_print_styled(SEG_STYLE_GOOD, ", no faults");
    for (int severity = SEG_SEVERITY_ERROR; severity >= 0; severity--) {
        if (counts[severity] > 0)
            seg_print_styled(seg_severity_style((SegSeverity)severity), ", %u %s%s",
                             counts[severity], seg_severity_name((SegSeverity)severity),
                             counts[severity] == 1 ? "" : "s");
    }
    seg_print("\n");
}

json_t *
seg_json_limits(const GArray *limits, const SegTimebase *timebase)
{
    json_t *list = json_array();

    for (uint32_t i = 0; i < limits->len; i++) {
        const SegLimitResult *limit = &g_array_index(limits, SegLimitResult, i);
        const bool stated = limit->limit.basis == SEG_LIMIT_STATED;
        json_array_append_new(
            list,
            json_pack("{ss ss so so so ss}", "name", seg_limit_name(limit->kind), "rule",
                      seg_rule_info(seg_limit_rule(limit->kind))->id, "limit_ns",
                      stated ? json_integer(limit->limit.ns) : json_null(), "worst_ns",
                      limit->measured ? seg_json_ns(limit->worst_ns) : json_null(), "worst_at_ns",
                      limit->measured ? seg_json_time(timebase, limit->worst_start) : json_null(),
                      "verdict", seg_verdict_name(limit->verdict)));
    }
    return list;
}
