/* Each limit with its worst value, its verdict, and a histogram of all that were measured. */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "ui/tui/moves.h"
#include "ui/tui/view.h"

#define VALUE_WIDTH 8
#define CHART_ROWS_MIN 5
#define CHART_ROWS_MAX 14

static const struct {
    const char *text;
    SegTone tone;
} verdicts[] = {
    [SEG_VERDICT_NOT_SEEN] = {"-", SEG_TONE_FAINT},
    [SEG_VERDICT_NOT_CHECKED] = {"n/a", SEG_TONE_MUTED},
    [SEG_VERDICT_PASS] = {"ok", SEG_TONE_GOOD},
    [SEG_VERDICT_UNRESOLVED] = {"?", SEG_TONE_WARNING},
    [SEG_VERDICT_VIOLATION] = {"BAD", SEG_TONE_BAD},
};

/* A logarithmic axis, in buckets, that holds every measurement and the limit. */
typedef struct {
    double low;
    double high;
    double limit; /* negative where there is none to draw */
} Axis;

static Axis
axis_of(const SegLimitResult *result)
{
    const bool stated = result->limit.basis == SEG_LIMIT_STATED && result->limit.ns > 0;
    const double limit = stated ? 4 * log2(result->limit.ns) : -1;
    Axis axis = {stated ? limit : SEG_HISTOGRAM_BUCKETS, MAX(limit, 0), limit};

    for (int bucket = 0; bucket < SEG_HISTOGRAM_BUCKETS; bucket++) {
        if (result->histogram[bucket] > 0) {
            axis.low = MIN(axis.low, bucket);
            axis.high = MAX(axis.high, bucket + 1);
        }
    }
    axis.low = MIN(axis.low, axis.high) - 1;
    axis.high += 1;
    return axis;
}

static int
column_of(const Axis *axis, double bucket, int width)
{
    return (int)((bucket - axis->low) / (axis->high - axis->low) * width);
}

/* Heights are logarithmic too, so that one bad pulse shows beside a million good ones. */
static void
draw_histogram(SegArea area, const SegLimitResult *result)
{
    const Axis axis = axis_of(result);
    const int width = area.width - 1; /* the limit has a column to itself */
    const int limit = axis.limit >= 0 ? column_of(&axis, axis.limit, width) : -1;
    g_autofree double *counts = g_new0(double, (size_t)area.width + 1);
    double most = 1;

    for (int bucket = 0; width > 2 && bucket < SEG_HISTOGRAM_BUCKETS; bucket++) {
        const bool above = bucket + (result->verdict == SEG_VERDICT_PASS ? 1 : 0.5) >= axis.limit;
        int x = column_of(&axis, bucket + 0.5, width);

        if (result->histogram[bucket] == 0)
            continue;
        x = above ? MAX(x, limit) + 1 : MAX(MIN(x, limit - 1), 0);
        counts[x] += result->histogram[bucket];
        most = MAX(most, counts[x]);
    }
    for (int x = 0; width > 2 && x < area.width; x++) {
        const int eighths = (int)ceil(log1p(counts[x]) / log1p(most) * (area.height * 8 - 1));
        const SegTone tone = x < limit ? verdicts[result->verdict].tone : SEG_TONE_NOTE;

        for (int y = 0; y < area.height; y++) {
            const int part = CLAMP(eighths - 8 * (area.height - 1 - y), 0, 8);
            if (part > 0)
                seg_draw_glyph(area, x, y, tone, U" ▁▂▃▄▅▆▇█"[part]);
            else if (x == limit)
                seg_draw_glyph(area, x, y, SEG_TONE_MUTED, U'│');
        }
    }
}

static void
draw_chart(SegArea area, const SegLimitResult *result)
{
    const Axis axis = axis_of(result);
    const int bottom = area.height - 1;
    uint64_t total = 0;

    for (int bucket = 0; bucket < SEG_HISTOGRAM_BUCKETS; bucket++)
        total += result->histogram[bucket];
    if (total == 0)
        return;

    const int x = seg_draw_text(area, 0, 0, SEG_TONE_STRONG, seg_limit_name(result->kind));
    seg_draw_format(area, x, 0, SEG_TONE_MUTED, ": %" PRIu64 " measured, %" PRIu64 " bad", total,
                    result->violations);
    draw_histogram(seg_area_part(area, (SegRect){0, 1, area.width, bottom - 1}), result);

    const int left =
        seg_draw_text(area, 0, bottom, SEG_TONE_MUTED, seg_label_duration(exp2(axis.low / 4)).text);
    const int right = seg_draw_right(area, area.width, bottom, SEG_TONE_MUTED,
                                     seg_label_duration(exp2(axis.high / 4)).text);
    const int limit = column_of(&axis, axis.limit, area.width - 1) - 2;
    if (axis.limit >= 0 && limit > left && limit + 5 < right)
        seg_draw_text(area, limit, bottom, SEG_TONE_MUTED, "limit");
}

static void
draw_row(SegArea area, int y, const SegLimitResult *result, int name_end)
{
    const SegTone tone = verdicts[result->verdict].tone;
    const bool bad = result->verdict == SEG_VERDICT_VIOLATION;
    const int chart = name_end + 2 * VALUE_WIDTH + 5;

    seg_draw_text(area, 0, y, result->measured ? SEG_TONE_PLAIN : SEG_TONE_MUTED,
                  seg_limit_name(result->kind));
    if (result->measured)
        seg_draw_right(area, name_end + VALUE_WIDTH, y, bad ? tone : SEG_TONE_PLAIN,
                       seg_label_duration(result->worst_ns).text);
    seg_draw_right(area, name_end + 2 * VALUE_WIDTH, y, SEG_TONE_MUTED,
                   result->limit.basis == SEG_LIMIT_STATED
                       ? seg_label_duration(result->limit.ns).text
                       : "none");
    seg_draw_text(area, name_end + 2 * VALUE_WIDTH + 1, y, tone, verdicts[result->verdict].text);
    if (result->measured)
        draw_histogram(seg_area_part(area, (SegRect){chart, y, MIN(area.width - chart, 40), 1}),
                       result);
}

static SegCadence
pace_of(const SegTui *tui)
{
    return seg_monitor_pace(seg_index_monitor(tui->contents->index));
}

/* It has the first row, or two. Returns how many. */
static int
draw_pace(const SegTui *tui, SegArea area)
{
    const SegCadence pace = pace_of(tui);
    g_autofree char *text = seg_pace_text(&pace);

    if (text == NULL)
        return 0;

    const int x = seg_draw_text(area, 0, 0, SEG_TONE_MUTED, "refresh ");
    char *gap = x + seg_text_width(text) > area.width ? strstr(text, "; ") : NULL;
    if (gap != NULL) {
        *gap = '\0';
        seg_draw_text(area, x, 1, SEG_TONE_PLAIN, gap + 2);
    }
    seg_draw_text(area, x, 0, SEG_TONE_PLAIN, text);
    return gap != NULL ? 2 : 1;
}

static void
draw(SegTui *tui, SegPane *pane)
{
    tui->pace_rows = draw_pace(tui, pane->body);

    const SegArea body = seg_area_part(
        pane->body, (SegRect){0, tui->pace_rows, pane->body.width, pane->body.height});
    const GArray *limits = seg_index_limits(tui->contents->index);
    const SegLimitResult *results = (const SegLimitResult *)limits->data;
    const int count = (int)limits->len;
    SegList *list = &tui->lists[SEG_PANE_TIMING];
    int name_end = 0;

    if (count == 0) {
        seg_draw_text(body, 0, 0, SEG_TONE_MUTED, "There are no limits to check");
        return;
    }
    /* Until the user chooses, the gravest one is selected, and so stays in view. */
    for (int i = 0; i < count; i++) {
        name_end = MAX(name_end, seg_text_width(seg_limit_name(results[i].kind)));
        if (!tui->limit_chosen && (i == 0 || results[i].verdict > results[list->selected].verdict))
            list->selected = i;
    }
    seg_list_settle(list, count, body.height);
    seg_pane_note(pane, SEG_TONE_MUTED, "worst, limit%s",
                  tui->contents->indexing ? " · so far" : "");
    for (int y = 0; y < MIN(count, body.height); y++)
        draw_row(body, y, &results[list->first + y], name_end);
    if (pane->focused)
        seg_draw_ground(body, (SegRect){0, list->selected - list->first, body.width, 1},
                        SEG_GROUND_SELECTED);
    seg_draw_more(body, list->first, count);
    if (body.height - count >= CHART_ROWS_MIN)
        draw_chart(
            seg_area_part(body, (SegRect){0, count + 1, MIN(body.width, 100), CHART_ROWS_MAX}),
            &results[list->selected]);
}

static void
step_down(SegTui *tui, int rows)
{
    tui->limit_chosen = true;
    tui->lists[SEG_PANE_TIMING].selected += rows;
}

static void
enter(SegTui *tui)
{
    const GArray *limits = seg_index_limits(tui->contents->index);
    const guint selected = (guint)tui->lists[SEG_PANE_TIMING].selected;

    if (selected < limits->len)
        seg_go_to_worst(tui, &g_array_index(limits, SegLimitResult, selected));
}

static void
click(SegTui *tui, int x, int y)
{
    SegList *list = &tui->lists[SEG_PANE_TIMING];

    y -= tui->pace_rows;
    if (y < 0) {
        seg_go_to_time(tui, pace_of(tui).longest_gap_start);
        tui->window.refit = true;
        seg_tui_say(tui, SEG_TONE_PLAIN, "The longest gap begins here");
    } else if ((guint)(list->first + y) < seg_index_limits(tui->contents->index)->len) {
        step_down(tui, list->first + y - list->selected);
        enter(tui);
    }
}

const SegView seg_view_timing = {
    .title = "Timing",
    .words = {.rows = "limit", .enter = "jump there"},
    .draw = draw,
    .step_down = step_down,
    .enter = enter,
    .click = click,
};
