#include "ui/html/series.h"

#include <math.h>

#include "ui/html/charts.h"

#define SPANS_MAX 1024U
#define HEIGHT 200.0
#define PADDING 8.0

/* One or more values in a row. */
typedef struct {
    SegTicks start;
    double low;
    double high;
    double last;
} Span;

struct SegSeries {
    char *name;
    char *unit;
    double width; /* in ticks: values within one such slot share a span */
    uint32_t count;
    Span spans[SPANS_MAX];
};

SegSeries *
seg_series_new(const char *name, const char *unit)
{
    SegSeries *series = g_new0(SegSeries, 1);

    series->name = g_strdup(name);
    series->unit = g_strdup(unit);
    series->width = 1;
    return series;
}

void
seg_series_free(SegSeries *series)
{
    g_free(series->name);
    g_free(series->unit);
    g_free(series);
}

void
seg_series_clear(SegSeries *series)
{
    series->count = 0;
}

static void
append(SegSeries *series, Span span)
{
    Span *last = &series->spans[MAX(series->count, 1) - 1];

    if (series->count > 0 &&
        floor((double)last->start / series->width) == floor((double)span.start / series->width))
        *last =
            (Span){last->start, fmin(last->low, span.low), fmax(last->high, span.high), span.last};
    else
        series->spans[series->count++] = span;
}

void
seg_series_add(SegSeries *series, SegTicks time, double value)
{
    while (series->count == SPANS_MAX) {
        series->width *= 2;
        series->count = 0;
        for (uint32_t i = 0; i < SPANS_MAX; i++)
            append(series, series->spans[i]);
    }
    append(series, (Span){time, value, value, value});
}

static long
height_of(double value, double low, double high)
{
    return lround(HEIGHT - PADDING - (value - low) / (high - low) * (HEIGHT - 2 * PADDING));
}

static json_t *
number_text(double value)
{
    char text[G_ASCII_DTOSTR_BUF_SIZE];

    return json_string(g_ascii_formatd(text, sizeof text, "%.12g", value));
}

json_t *
seg_series_chart(const SegSeries *series, const SegTotals *record)
{
    g_autoptr(GString) path = g_string_new(NULL);
    double low = NAN;
    double high = NAN;
    bool drawing = false;

    for (uint32_t i = 0; i < series->count; i++) {
        low = fmin(low, series->spans[i].low);
        high = fmax(high, series->spans[i].high);
    }
    if (!(low < high))
        return NULL;
    for (uint32_t i = 0; i < series->count; i++) {
        const Span *span = &series->spans[i];
        const long x = lround(seg_chart_place(record, span->start));

        if (drawing)
            g_string_append_printf(path, "H%ld", x);
        else if (!isnan(span->low))
            g_string_append_printf(path, "M%ld %ld", x, height_of(span->low, low, high));
        if (span->low < span->high)
            g_string_append_printf(path, "V%ldV%ld", height_of(span->low, low, high),
                                   height_of(span->high, low, high));
        drawing = !isnan(span->last);
        if (drawing)
            g_string_append_printf(path, "V%ld", height_of(span->last, low, high));
    }
    if (drawing)
        g_string_append_printf(path, "H%ld", lround(SEG_CHART_WIDTH));
    return json_pack("{ss ss? ss so so}", "name", series->name, "unit", series->unit, "path",
                     path->str, "low", number_text(low), "high", number_text(high));
}
