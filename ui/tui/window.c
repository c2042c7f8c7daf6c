#include "ui/tui/window.h"

#include <math.h>
#include <stdlib.h>

#define SCALE_MIN 0.125
#define FAR_COLUMNS 1e6
#define COLUMNS_PER_BIT_MIN 3.0
#define COLUMNS_PER_BIT 4.0
#define OPENING_EDGES 48

static double
between(SegTicks from, SegTicks to)
{
    SegTicks difference = 0;

    return __builtin_sub_overflow(to, from, &difference) ? (double)to - (double)from
                                                         : (double)difference;
}

SegTicks
seg_time_add(SegTicks time, double ticks)
{
    SegTicks sum = 0;

    if (__builtin_add_overflow(time, (SegTicks)CLAMP(ticks, -9e18, 9e18), &sum))
        return ticks > 0 ? INT64_MAX : INT64_MIN;
    return sum;
}

int
seg_window_column(const SegWindow *window, SegTicks time)
{
    const double column = floor(between(window->left, time) / window->scale + 1e-9);

    return (int)CLAMP(column, -FAR_COLUMNS, FAR_COLUMNS);
}

SegTicks
seg_window_time(const SegWindow *window, int column)
{
    return seg_time_add(window->left, ceil((column - 1e-9) * window->scale));
}

static void
place(SegWindow *window, SegTicks time, double column)
{
    window->left = seg_time_add(time, -round(column * window->scale));
}

static double
whole_scale(const SegTui *tui)
{
    const SegExtent extent = seg_store_extent(tui->contents->store);

    return MAX((between(extent.start, extent.end) + 1) / tui->window.columns, SCALE_MIN);
}

SegWindow
seg_window_whole(const SegTui *tui)
{
    SegWindow whole = tui->window;

    whole.scale = whole_scale(tui);
    whole.left = seg_store_extent(tui->contents->store).start;
    return whole;
}

SegColumn *
seg_window_survey(const SegWindow *window, const SegStore *store)
{
    g_autofree SegTicks *bounds = g_new(SegTicks, (size_t)window->columns + 1);
    SegColumn *columns = g_new(SegColumn, (size_t)window->columns);

    for (int x = 0; x <= window->columns; x++)
        bounds[x] = seg_window_time(window, x);
    seg_store_survey(store, bounds, (uint32_t)window->columns, columns);
    return columns;
}

/* With a whole number of columns for each clock phase, a regular clock also looks regular. */
static double
even_scale(double bit, double scale)
{
    const double columns = floor(bit / scale);

    return MAX(bit / (columns < 6 ? columns : floor(columns / 2) * 2), SCALE_MIN);
}

/* A long frame is shown from its start, at a scale where its bits can still be told apart. */
static void
fit_frame(SegWindow *window, const SegFrame *frame)
{
    const double length = MAX(between(frame->start, frame->end), 1);
    const double snug = MAX(length / MAX(window->columns - 4, 1), SCALE_MIN);

    if (frame->count == 0) {
        window->scale = snug * 2;
        place(window, frame->start, window->columns / 4.0);
        return;
    }

    const SegTicks first = frame->bytes[0].start;
    const double bit = MAX(between(first, frame->bytes[0].end), 1) / 7;
    const bool fits = bit / snug >= COLUMNS_PER_BIT_MIN;

    const double lead = between(frame->start, first);

    window->scale = even_scale(bit, fits ? snug : bit / (COLUMNS_PER_BIT + 0.5));
    window->scale = MAX(window->scale, fits ? 0 : lead * 2 / window->columns);

    const double margin = fits ? (window->columns - length / window->scale) / 2 : 2;
    place(window, first, floor(margin + lead / window->scale) + 0.5);
}

/* Without frames to go by, a few dozen edges make a view in which a bus can be recognised. */
static void
fit_edges(SegTui *tui)
{
    SegWindow *window = &tui->window;
    const int direction = tui->following && tui->contents->stream ? -1 : 1;
    double gaps[OPENING_EDGES];
    size_t count = 0;
    SegTicks next = 0;

    for (SegTicks time = tui->cursor;
         count < OPENING_EDGES &&
         seg_store_find_edge(tui->contents->store, time, direction, seg_tui_channels(tui), &next);
         time = next)
        gaps[count++] = fabs(between(time, next));
    qsort(gaps, count, sizeof gaps[0], seg_compare_doubles);
    window->scale = count > 0 ? MAX(gaps[count / 2] / 2, SCALE_MIN) : whole_scale(tui);
    place(window, tui->cursor, direction > 0 ? 2 : window->columns - 3);
}

static void
fit(SegTui *tui)
{
    const SegIndexedFrame *frame = seg_tui_frame(tui);

    if (frame != NULL)
        fit_frame(&tui->window, &frame->frame);
    else
        fit_edges(tui);
}

void
seg_window_settle(SegTui *tui, int columns)
{
    SegWindow *window = &tui->window;

    window->refit |= columns != window->columns;
    window->columns = MAX(columns, 1);
    if (window->whole) {
        *window = seg_window_whole(tui);
        return;
    }
    if (window->scale == 0 || (window->refit && !window->zoomed))
        fit(tui);
    window->refit = false;

    const int column = seg_window_column(window, tui->cursor);
    const int margin = tui->has_spot ? window->columns / 16 : 0;
    if (column < margin || column >= window->columns - margin)
        place(window, tui->cursor, window->columns / (tui->has_spot ? 2.0 : 3.0));
}

void
seg_window_zoom(SegTui *tui, int direction, SegTicks around)
{
    SegWindow *window = &tui->window;

    seg_window_settle(tui, window->columns);

    const int column = seg_window_column(window, around);
    window->scale = MAX(window->scale * (direction > 0 ? 0.5 : 2), SCALE_MIN);
    window->zoomed = true;
    window->whole = direction < 0 && window->scale >= whole_scale(tui);
    place(window, around, column);
}

void
seg_window_pan(SegTui *tui, int columns)
{
    SegWindow *window = &tui->window;
    const SegExtent extent = seg_store_extent(tui->contents->store);

    seg_window_settle(tui, window->columns);

    const SegTicks wanted = seg_time_add(tui->cursor, columns * window->scale);
    const SegTicks cursor = CLAMP(wanted, extent.start, extent.end);
    window->left = seg_time_add(window->left, between(tui->cursor, cursor));
    tui->cursor = cursor;
    tui->following = tui->has_spot = tui->has_goal = false;
}
