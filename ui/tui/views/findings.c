/* The findings, followed by whatever the source and sigrok's decoders have to say. */
#include <inttypes.h>
#include <string.h>

#include "ui/tui/moves.h"
#include "ui/tui/view.h"

#define RULE_COLUMN 10

typedef struct {
    SegSeverity severity;
    const char *name;
    const char *message;
    const SegFinding *finding; /* or NULL */
} Row;

static void
add_row(GArray *rows, SegSeverity severity, const char *name, const char *message,
        const SegFinding *finding)
{
    const Row row = {severity, name, message, finding};

    g_array_append_val(rows, row);
}

static GArray *
list_rows(const SegTui *tui)
{
    const SegContents *contents = tui->contents;
    const GArray *findings = contents->index != NULL ? seg_index_findings(contents->index) : NULL;
    GArray *rows = g_array_new(FALSE, FALSE, sizeof(Row));
    guint next = 0;

    if (contents->failure != NULL)
        add_row(rows, SEG_SEVERITY_ERROR, "source", contents->failure->message, NULL);
    for (int severity = SEG_SEVERITY_ERROR; severity >= SEG_SEVERITY_NOTE; severity--) {
        for (; findings != NULL && next < findings->len; next++) {
            const SegFinding *finding = &g_array_index(findings, SegFinding, next);
            if ((int)finding->severity < severity)
                break;
            add_row(rows, finding->severity, seg_rule_info(finding->rule)->id, finding->message,
                    finding);
        }
        if (severity != SEG_SEVERITY_WARNING)
            continue;
        for (guint i = 0; i < contents->warnings->len; i++)
            add_row(rows, SEG_SEVERITY_WARNING, "source", contents->warnings->pdata[i], NULL);
        for (char **line = tui->track_messages; line != NULL && *line != NULL; line++)
            add_row(rows, SEG_SEVERITY_WARNING, "sigrok", *line, NULL);
        if (contents->thinned != NULL)
            add_row(rows, SEG_SEVERITY_NOTE, "view", contents->thinned, NULL);
    }
    if (seg_tui_firmware(tui) != NULL)
        add_row(rows, SEG_SEVERITY_NOTE, "simulated", seg_firmware_summary(seg_tui_firmware(tui)),
                NULL);
    return rows;
}

int
seg_findings_count(const SegTui *tui)
{
    g_autoptr(GArray) rows = list_rows(tui);

    return (int)rows->len;
}

static void
select_spot(SegTui *tui, const GArray *rows)
{
    for (guint i = 0; i < rows->len; i++) {
        const SegFinding *finding = g_array_index(rows, Row, i).finding;
        if (finding != NULL && finding->rule == tui->spot.event.rule)
            tui->lists[SEG_PANE_FINDINGS].selected = (int)i;
    }
    tui->spot_is_new = false;
}

static void
draw_row(SegArea area, int y, const Row *row, int name_width)
{
    const SegTone tone = seg_severity_tone(row->severity);
    int x = RULE_COLUMN + name_width + 2;

    seg_draw_text(area, 2, y, tone, seg_severity_name(row->severity));
    seg_draw_text(area, RULE_COLUMN, y, SEG_TONE_STRONG, row->name);
    if (row->finding != NULL && row->finding->count > 1)
        x = seg_draw_format(area, x, y, tone, "%" PRIu64 "× ", row->finding->count);
    seg_draw_text(area, x, y, row->severity == SEG_SEVERITY_NOTE ? SEG_TONE_MUTED : SEG_TONE_PLAIN,
                  row->message);
}

static void
draw_explanation(const SegTui *tui, SegArea area, const Row *row)
{
    int y = seg_draw_wrapped(area, 2, 0, SEG_TONE_PLAIN, row->message);

    if (row->finding != NULL) {
        const SegRuleInfo *rule = seg_rule_info(row->finding->rule);
        g_autofree char *text =
            g_strdup_printf("First at %s. %s %s", seg_tui_moment(tui, row->finding->first).text,
                            rule->meaning, rule->advice);
        y = seg_draw_wrapped(area, 2, y, SEG_TONE_MUTED, text);
    }
    seg_draw_more(area, 0, y);
}

static void
draw(SegTui *tui, SegPane *pane)
{
    const SegArea body = pane->body;
    g_autoptr(GArray) rows = list_rows(tui);
    const int count = (int)rows->len;
    const int height = pane->focused ? MIN(count, MAX(body.height - 5, body.height / 2)) : count;
    const SegArea area = seg_area_part(body, (SegRect){0, 0, body.width, MAX(height, 1)});
    SegList *list = &tui->lists[SEG_PANE_FINDINGS];
    int name_width = 0;

    if (tui->contents->indexing)
        seg_pane_note(pane, SEG_TONE_MUTED, "so far");
    if (count == 0) {
        seg_draw_text(body, 2, 0, SEG_TONE_GOOD, "No findings");
        return;
    }
    if (tui->spot_is_new)
        select_spot(tui, rows);
    seg_list_settle(list, count, area.height);
    for (int y = 0; y < area.height; y++)
        name_width = MAX(name_width, (int)strlen(g_array_index(rows, Row, list->first + y).name));
    for (int y = 0; y < area.height; y++)
        draw_row(area, y, &g_array_index(rows, Row, list->first + y), name_width);
    if (count > area.height)
        seg_pane_note(pane, SEG_TONE_MUTED, "%d of %d%s", area.height, count,
                      tui->contents->indexing ? " so far" : "");
    const SegFinding *selected = g_array_index(rows, Row, list->selected).finding;
    if (tui->has_spot && selected != NULL && selected->rule == tui->spot.event.rule)
        seg_draw_glyph(area, 0, list->selected - list->first, SEG_TONE_ACCENT, U'▶');
    if (pane->focused) {
        const int top = area.height + (body.height - area.height > 4);
        seg_draw_selection(area, list->selected - list->first);
        draw_explanation(tui, seg_area_part(body, (SegRect){0, top, body.width, body.height}),
                         &g_array_index(rows, Row, list->selected));
    }
}

static void
step_down(SegTui *tui, int rows)
{
    tui->lists[SEG_PANE_FINDINGS].selected += rows;
}

static void
enter(SegTui *tui)
{
    g_autoptr(GArray) rows = list_rows(tui);
    const guint selected = (guint)tui->lists[SEG_PANE_FINDINGS].selected;
    const SegFinding *finding =
        selected < rows->len ? g_array_index(rows, Row, selected).finding : NULL;
    SegOccurrence first;

    if (finding == NULL || seg_go_to_worst_of_rule(tui, finding))
        return;
    if (seg_index_locate(tui->contents->index, finding, &first))
        seg_go_to_spot(tui, &first, NULL);
    else
        seg_tui_say(tui, SEG_TONE_WARNING, "That part of the history has been dropped");
}

static void
click(SegTui *tui, int x, int y)
{
    SegList *list = &tui->lists[SEG_PANE_FINDINGS];

    if (list->first + y < seg_findings_count(tui)) {
        list->selected = list->first + y;
        enter(tui);
    }
}

const SegView seg_view_findings = {
    .title = "Findings",
    .words = {.rows = "select", .enter = "jump there"},
    .draw = draw,
    .step_down = step_down,
    .enter = enter,
    .click = click,
};
