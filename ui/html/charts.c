#include "ui/html/charts.h"

#include <math.h>

#define REACH 64U /* edges to either side, among which the view is chosen */
#define VIEW_EDGES 36U
#define IDLE_GAPS 24       /* a gap of this many usual ones ends the view */
#define LEGIBLE_SHARE 0.04 /* of a view: an interval that takes less gets a close-up */
#define NAME_LETTERS 32
#define HIGH_Y 6
#define LOW_Y 34
#define BAR_HEIGHT 40

typedef struct {
    double from; /* ticks from the focus's start, so that doubles hold them exactly */
    double to;
} View;

static double
offset(const GArray *edges, uint32_t index, const SegFocus *focus)
{
    return (double)g_array_index(edges, SegEdge, index).time - (double)focus->start;
}

static double
usual_gap(const GArray *edges, const SegFocus *focus)
{
    double gaps[2 * REACH];

    if (edges->len < 2)
        return 1;
    for (uint32_t i = 1; i < edges->len; i++)
        gaps[i - 1] = offset(edges, i, focus) - offset(edges, i - 1, focus);
    qsort(gaps, edges->len - 1, sizeof *gaps, seg_compare_doubles);
    return MAX(gaps[(edges->len - 1) * 3 / 4], 1);
}

/* Takes in the burst around the focus: an idle stretch would squeeze it into one stroke. */
static View
choose_view(const GArray *edges, const SegFocus *focus, double limit_ticks)
{
    const double gap = usual_gap(edges, focus);
    const double length = (double)focus->end - (double)focus->start;
    View view = {0, MAX(length, limit_ticks)};

    for (uint32_t i = edges->len, taken = 0; i-- > 0 && taken < VIEW_EDGES;) {
        const double time = offset(edges, i, focus);
        if (time < view.from && view.from - time <= IDLE_GAPS * gap) {
            view.from = time;
            taken++;
        }
    }
    for (uint32_t i = 0, taken = 0; i < edges->len && taken < VIEW_EDGES; i++) {
        const double time = offset(edges, i, focus);
        if (time > view.to && time - view.to <= IDLE_GAPS * gap) {
            view.to = time;
            taken++;
        }
    }

    const double margin = MAX((view.to - view.from) / 16, gap);
    return (View){view.from - margin, view.to + margin};
}

static double
place(const View *view, double time)
{
    return CLAMP((time - view->from) / (view->to - view->from), 0, 1) * SEG_CHART_WIDTH;
}

double
seg_chart_place(const SegTotals *record, SegTicks time)
{
    const View view = {0, MAX((double)record->end - (double)record->start, 1)};

    return place(&view, (double)time - (double)record->start);
}

static json_t *
lane(const GArray *edges, const SegFocus *focus, const View *view, uint64_t mask)
{
    g_autoptr(GString) path = g_string_new(NULL);
    int level = -1;

    for (uint32_t i = 0; i < edges->len && offset(edges, i, focus) <= view->to; i++) {
        const int now = (g_array_index(edges, SegEdge, i).levels & mask) != 0;
        const long x = lround(place(view, offset(edges, i, focus)));

        if (path->len == 0 || x == 0)
            g_string_printf(path, "M%ld %d", x, now ? HIGH_Y : LOW_Y);
        else if (now != level)
            g_string_append_printf(path, "H%ldV%d", x, now ? HIGH_Y : LOW_Y);
        level = now;
    }
    if (path->len > 0)
        g_string_append_printf(path, "H%ld", lround(SEG_CHART_WIDTH));
    return json_string(path->str);
}

static json_t *
lanes(const GArray *edges, const SegFocus *focus, const View *view, const SegPins *pins,
      const SegSourceInfo *info)
{
    json_t *list = json_array();

    for (SegRole role = 0; role < SEG_ROLE_COUNT; role++) {
        char name[4 * NAME_LETTERS + 1];

        if (pins->channel[role] == SEG_NO_CHANNEL)
            continue;
        g_utf8_strncpy(name, info->channels[pins->channel[role]].name, NAME_LETTERS);
        json_array_append_new(list, json_pack("{ss ss so}", "role", seg_role_name(role), "channel",
                                              name, "path",
                                              lane(edges, focus, view, seg_pin_mask(pins, role))));
    }
    return list;
}

static json_t *
wave(const GArray *edges, const SegFocus *focus, const View *view, const SegDecoderConfig *config,
     const SegSourceInfo *info)
{
    const double tick_ns = seg_tick_ns(&config->timebase);
    const double x = place(view, 0);
    const double span = view->to - view->from;

    return json_pack(
        "{so sf sf so so}", "lanes", lanes(edges, focus, view, &config->pins, info), "x", x,
        "measured_width", place(view, (double)focus->end - (double)focus->start) - x, "limit_width",
        focus->limit_ns > 0 ? json_real(place(view, focus->limit_ns / tick_ns) - x) : json_null(),
        "span",
        config->timebase.kind == SEG_TIMES_UNKNOWN
            ? json_sprintf("%.0f samples", span)
            : json_string(seg_label_duration(span * tick_ns).text));
}

json_t *
seg_chart_waves(SegTape *tape, const SegFocus *focus, const SegDecoderConfig *config,
                const SegSourceInfo *info, const SegTotals *record)
{
    const double limit = focus->limit_ns / seg_tick_ns(&config->timebase);
    const double interval = MAX(limit, (double)focus->end - (double)focus->start);
    g_autoptr(GArray) edges = seg_tape_around(tape, focus->start, REACH);

    /* A log's edges are made up. */
    if (edges == NULL || info->untimed)
        return NULL;

    View view = choose_view(edges, focus, limit);
    view.from = MAX(view.from, MIN((double)record->start - (double)focus->start, 0));
    view.to = MAX(MIN(view.to, (double)record->end - (double)focus->start), view.from + 1);

    json_t *waves = json_pack("[o]", wave(edges, focus, &view, config, info));
    if (interval > 0 && interval < LEGIBLE_SHARE * (view.to - view.from))
        json_array_append_new(
            waves, wave(edges, focus, &(View){-3 * interval, 4 * interval}, config, info));
    return waves;
}

static double
bucket_ns(double bucket)
{
    return exp2(bucket / 4);
}

/* Heights are logarithmic too, so that one bad pulse shows beside a million good ones. */
json_t *
seg_chart_histogram(const SegLimitResult *limit)
{
    const bool stated = limit->limit.basis == SEG_LIMIT_STATED && limit->limit.ns > 0;
    const double line = stated ? 4 * log2(limit->limit.ns) : 0;
    View view = {stated ? line : SEG_HISTOGRAM_BUCKETS, line};
    uint32_t most = 0;

    for (uint32_t i = 0; i < SEG_HISTOGRAM_BUCKETS; i++) {
        if (limit->histogram[i] > 0)
            view = (View){MIN(view.from, i), MAX(view.to, i + 1)};
        most = MAX(most, limit->histogram[i]);
    }
    if (most == 0)
        return NULL;
    view = (View){view.from - 2, view.to + 2};

    json_t *bars = json_array();
    for (uint32_t i = 0; i < SEG_HISTOGRAM_BUCKETS; i++) {
        const double height = BAR_HEIGHT * (1 + log(MAX(limit->histogram[i], 1))) / (1 + log(most));

        if (limit->histogram[i] > 0)
            json_array_append_new(
                bars,
                json_pack("{sf sf sf sf sb sI ss ss}", "x", place(&view, i), "width",
                          0.9 * (place(&view, i + 1) - place(&view, i)), "y", BAR_HEIGHT - height,
                          "height", height, "short",
                          limit->verdict == SEG_VERDICT_VIOLATION && i + 0.5 < line, "times",
                          (json_int_t)limit->histogram[i], "from",
                          seg_label_duration(i > 0 ? bucket_ns(i) : 0).text, "to",
                          i + 1 < SEG_HISTOGRAM_BUCKETS ? seg_label_duration(bucket_ns(i + 1)).text
                                                        : "any longer"));
    }
    return json_pack("{so so ss ss}", "bars", bars, "line",
                     stated ? json_real(place(&view, line)) : json_null(), "left",
                     seg_label_duration(bucket_ns(view.from)).text, "right",
                     seg_label_duration(bucket_ns(view.to)).text);
}
