/* Prints headings, findings and JSON. */
#include <stdio.h>
#include <string.h>

#include "src/analysis/alternatives.h"
#include "ui/cli/output.h"

SegLabel
seg_moment(const SegTimebase *timebase, SegTicks time)
{
    return seg_label_moment(timebase, time);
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
