/* The waveform: a trace for each channel, and the rows that go with them. */
#include "ui/tui/views/wave.h"

#include <math.h>

#include "ui/tui/moves.h"
#include "ui/tui/window.h"

#define NAME_WIDTH_MAX 16
#define TRACE_ROWS_MAX 3

typedef struct {
    uint32_t count;
    uint32_t channel[SEG_CHANNEL_MAX];
    SegRole role[SEG_CHANNEL_MAX]; /* SEG_ROLE_COUNT for none */
} Traces;

/* The rows from top to bottom. */
typedef struct {
    bool ruler;
    int traces;
    int trace_rows;
    bool bits;
    bool bytes;
    bool faults;
    int annotations;
    bool overview;
} Rows;

/* The bus comes first, in the order of its roles, and idle channels last. */
static Traces
list_traces(const SegTui *tui)
{
    const SegContents *contents = tui->contents;
    uint64_t left = seg_tui_channels(tui);
    Traces traces = {0};

    for (SegRole role = 0; contents->index != NULL && role < SEG_ROLE_COUNT; role++) {
        const int8_t channel = contents->choice.pins.channel[role];
        if (channel == SEG_NO_CHANNEL || (left >> channel & 1) == 0)
            continue;
        left &= ~(UINT64_C(1) << channel);
        traces.role[traces.count] = role;
        traces.channel[traces.count++] = (uint32_t)channel;
    }
    for (int idle = 0; idle <= 1; idle++) {
        for (uint32_t channel = 0; channel < contents->channel_count; channel++) {
            if ((left >> channel & 1) == 0 ||
                (seg_store_changes(contents->store, channel) == 0) != idle)
                continue;
            traces.role[traces.count] = SEG_ROLE_COUNT;
            traces.channel[traces.count++] = channel;
        }
    }
    return traces;
}

static int
annotation_count(const SegTui *tui)
{
    return tui->load->track != NULL ? (int)seg_pd_track_row_count(tui->load->track) : 0;
}

int
seg_wave_height(const SegTui *tui, bool roomy)
{
    const int traces = (int)list_traces(tui).count;

    return (roomy ? TRACE_ROWS_MAX * traces + 5 : MAX(traces, MIN(2 * traces, 6)) + 2) +
           annotation_count(tui);
}

static bool
take_row(int *left)
{
    return *left > 0 && (*left)-- > 0;
}

/* Rows are handed out in order of need. */
static Rows
plan_rows(const SegTui *tui, int traces, int height)
{
    const bool decoded = tui->contents->index != NULL;
    int left = height - MIN(traces, 2);
    Rows rows = {.trace_rows = 1};

    rows.bytes = decoded && take_row(&left);
    rows.faults = decoded && take_row(&left);
    rows.ruler = !decoded && take_row(&left);
    left += MIN(traces, 2);
    rows.traces = CLAMP(left - MIN(annotation_count(tui), left / 2), MIN(traces, 2), traces);
    left = MAX(left - rows.traces, 0);
    rows.annotations = MIN(annotation_count(tui), left);
    left -= rows.annotations;
    if (left >= rows.traces) {
        rows.trace_rows++;
        left -= rows.traces;
    }
    rows.bits = decoded && take_row(&left);
    rows.ruler = tui->contents->timebase.line_ticks == 0 && (rows.ruler || take_row(&left));
    rows.overview = take_row(&left);
    if (rows.trace_rows == 2 && left >= rows.traces)
        rows.trace_rows++;
    return rows;
}

typedef enum { LOW, HIGH, FALL, RISE, BUSY, UNRECORDED, BLURRED } Stroke;

static Stroke
stroke_of(const SegColumn *activity, uint32_t channel)
{
    const bool high = (activity->levels >> channel & 1) != 0;

    if (!activity->recorded)
        return UNRECORDED;
    if ((activity->blurred >> channel & 1) != 0)
        return BLURRED;
    if ((activity->changed_again >> channel & 1) != 0)
        return BUSY;
    if ((activity->changed >> channel & 1) != 0)
        return high ? RISE : FALL;
    return high ? HIGH : LOW;
}

static gunichar
stroke_glyph(Stroke stroke, int row, int rows, bool ascii)
{
    if (stroke == BLURRED)
        return ascii ? '%' : U'▒';
    if (rows == 1)
        return U"▁▔╲╱║ "[stroke];
    if (row == 0)
        return ascii ? U" _    "[stroke] : U" ─┐┌╥ "[stroke];
    if (row == rows - 1)
        return ascii ? U"_ ||# "[stroke] : U"─ └┘╨ "[stroke];
    return U"  ││║ "[stroke];
}

static void
draw_trace(SegArea area, const SegColumn *columns, uint32_t channel, const SegTone *tones)
{
    for (int x = 0; x < area.width; x++) {
        const Stroke stroke = stroke_of(&columns[x], channel);
        for (int y = 0; y < area.height; y++)
            seg_draw_glyph(area, x, y, tones != NULL ? tones[x] : SEG_TONE_MUTED,
                           stroke_glyph(stroke, y, area.height, area.canvas->ascii));
    }
}

static void
tint(const SegWindow *window, const SegEvent *event, SegTone *tones)
{
    const int end = MIN(seg_window_column(window, event->end), window->columns - 1);

    for (int x = MAX(seg_window_column(window, event->start), 0); x <= end; x++) {
        if (tones[x] != SEG_TONE_BAD)
            tones[x] = seg_severity_tone(event->severity);
    }
}

/* A fault colours the very pulse that it is about. */
static SegTone *
column_tones(const SegTui *tui, const SegSpan *span)
{
    SegTone *tones = g_new0(SegTone, (size_t)tui->window.columns);

    for (int x = 0; x < tui->window.columns; x++)
        tones[x] = SEG_TONE_TRACE;
    for (guint i = 0; span != NULL && i < span->events->len; i++) {
        const SegEvent *event = &g_array_index(span->events, SegOccurrence, i).event;
        if (event->severity != SEG_SEVERITY_NOTE)
            tint(&tui->window, event, tones);
    }
    if (tui->has_spot)
        tint(&tui->window, &tui->spot.event, tones);
    return tones;
}

static char *
trace_name(const SegTui *tui, const Traces *traces, uint32_t at)
{
    const char *name = tui->contents->channel_names[traces->channel[at]];

    if (traces->role[at] == SEG_ROLE_COUNT)
        return g_strdup(name);

    const char *role = seg_role_name(traces->role[at]);
    return g_ascii_strcasecmp(role, name) == 0 ? g_strdup(role) : g_strjoin(" ", role, name, NULL);
}

static char *
annotation_name(const SegTui *tui, int at)
{
    const SegPdRow *row = seg_pd_track_row(tui->load->track, (uint32_t)at);

    return g_strjoin(" ", row->label, row->title, NULL);
}

static int
gutter_width(const SegTui *tui, const Traces *traces, int width)
{
    int widest = 4;

    for (uint32_t i = 0; i < traces->count; i++) {
        g_autofree char *name = trace_name(tui, traces, i);
        widest = MAX(widest, seg_text_width(name));
    }
    for (int i = 0; i < annotation_count(tui); i++) {
        g_autofree char *name = annotation_name(tui, i);
        widest = MAX(widest, seg_text_width(name));
    }
    return MIN(widest, MIN(NAME_WIDTH_MAX, width / 6)) + 1;
}

static void
draw_traces(const SegTui *tui, SegArea names, SegArea plot, const Rows *rows, const SegSpan *span)
{
    const SegWindow *window = &tui->window;
    const Traces traces = list_traces(tui);
    g_autofree SegColumn *columns = seg_window_survey(window, tui->contents->store);
    g_autofree SegTone *tones = column_tones(tui, span);

    for (int i = 0; i < rows->traces; i++) {
        const uint32_t at = (uint32_t)(i + tui->lists[SEG_PANE_WAVE].first);
        const int top = rows->ruler + i * rows->trace_rows;
        const bool aside = span != NULL && traces.role[at] == SEG_ROLE_COUNT;
        g_autofree char *name = trace_name(tui, &traces, at);

        seg_draw_text(names, 0, top + rows->trace_rows / 2, SEG_TONE_MUTED, name);
        draw_trace(seg_area_part(plot, (SegRect){0, top, plot.width, rows->trace_rows}), columns,
                   traces.channel[at], aside ? NULL : tones);
    }
}

static void
draw_upright(SegArea plot, int x, const Rows *rows, SegTone tone, gunichar head)
{
    const int end = rows->ruler + rows->traces * rows->trace_rows;

    if (rows->ruler || head != U'▼')
        seg_draw_glyph(plot, x, 0, tone, head);
    for (int y = 0; y < end; y++) {
        if (seg_glyph_at(plot, x, y) == ' ')
            seg_draw_glyph(plot, x, y, tone, U'┊');
    }
}

static void
draw_cursors(const SegTui *tui, SegArea plot, const Rows *rows)
{
    const int x = seg_window_column(&tui->window, tui->cursor);

    draw_upright(plot, x, rows, SEG_TONE_ACCENT, U'▼');
    seg_draw_ground(plot, (SegRect){x, rows->ruler, 1, rows->traces * rows->trace_rows},
                    rows->ruler ? SEG_GROUND_LABEL : SEG_GROUND_SELECTED);
    for (guint i = 0; i < tui->bookmarks->len; i++) {
        const SegTicks time = g_array_index(tui->bookmarks, SegBookmark, i).time;
        draw_upright(plot, seg_window_column(&tui->window, time), rows, SEG_TONE_NOTE, U'◆');
    }
    for (int i = 0; i < 2; i++) {
        if (tui->has_marker[i])
            draw_upright(plot, seg_window_column(&tui->window, tui->marker[i]), rows,
                         SEG_TONE_WARNING, (gunichar)('A' + i));
    }
}

static void
write_note(const SegTui *tui, SegPane *pane, int hidden)
{
    const SegTimebase *timebase = &tui->contents->timebase;
    g_autoptr(GString) note = g_string_new(NULL);
    SegTicks from = 0;
    SegTicks until = 0;

    if (timebase->line_ticks > 0) {
        seg_pane_note(pane, SEG_TONE_MUTED, "made up from the log's bytes");
        return;
    }
    if (seg_tui_marked(tui, &from, &until)) {
        const double ticks = (double)((uint64_t)until - (uint64_t)from);

        g_string_printf(note, "%s to %s: %s", tui->has_marker[0] ? "A" : "cursor",
                        tui->has_marker[1] ? "B" : "cursor", seg_tui_duration(tui, ticks).text);
        if (ticks > 0 && timebase->kind != SEG_TIMES_UNKNOWN)
            g_string_append_printf(note, ", %s",
                                   seg_label_rate(1e9 / (ticks * seg_tick_ns(timebase))).text);
        g_string_append(note, " · W saves it · ");
    }
    g_string_append_printf(note, "%s/column", seg_tui_duration(tui, tui->window.scale).text);
    if (hidden > 0)
        g_string_append_printf(note, " · %d more row%s", hidden, hidden == 1 ? "" : "s");
    seg_pane_note(pane,
                  tui->has_marker[0] || tui->has_marker[1] ? SEG_TONE_WARNING : SEG_TONE_MUTED,
                  "%s", note->str);
}

static SegArea
next_row(SegArea plot, int *y)
{
    return seg_area_part(plot, (SegRect){0, (*y)++, plot.width, 1});
}

/* What does not fit is scrolled: first the traces, then the annotations. */
static int
settle_scroll(SegTui *tui, const Traces *traces, const Rows *rows)
{
    SegList *list = &tui->lists[SEG_PANE_WAVE];
    const int hidden_traces = (int)traces->count - rows->traces;
    const int hidden = hidden_traces + annotation_count(tui) - rows->annotations;

    list->selected = CLAMP(list->selected, 0, hidden);
    list->first = MIN(list->selected, hidden_traces);
    return hidden;
}

static void
draw(SegTui *tui, SegPane *pane)
{
    const SegArea body = pane->body;
    const Traces traces = list_traces(tui);
    const Rows rows = plan_rows(tui, (int)traces.count, body.height);
    const int gutter = gutter_width(tui, &traces, body.width);
    const SegArea names = seg_area_part(body, (SegRect){0, 0, gutter - 1, body.height});
    const SegArea plot = seg_area_part(body, (SegRect){gutter, 0, body.width, body.height});
    const SegList *list = &tui->lists[SEG_PANE_WAVE];
    SegWindow *window = &tui->window;

    if (seg_store_extent(tui->contents->store).empty) {
        seg_draw_centred(body, body.height / 2, SEG_TONE_MUTED,
                         !tui->contents->reading ? "The capture is empty"
                         : tui->contents->stream ? "Waiting for the first samples…"
                                                 : "Looking for a display chip…");
        return;
    }
    window->gutter = gutter;
    seg_window_settle(tui, plot.width);
    write_note(tui, pane, settle_scroll(tui, &traces, &rows));

    g_autoptr(SegSpan) span = NULL;
    if (tui->contents->index != NULL)
        span = seg_index_span(tui->contents->index, window->left,
                              seg_window_time(window, window->columns));
    if (rows.ruler)
        seg_draw_ruler(tui, seg_area_part(plot, (SegRect){0, 0, plot.width, 1}));
    draw_traces(tui, names, plot, &rows, span);
    draw_cursors(tui, plot, &rows);

    int y = rows.ruler + rows.traces * rows.trace_rows;
    if (span != NULL && rows.bits)
        seg_draw_bits(tui, next_row(plot, &y), span);
    if (span != NULL && rows.bytes)
        seg_draw_bytes(tui, next_row(plot, &y), span, !rows.bits);
    if (span != NULL && rows.faults)
        seg_draw_faults(tui, next_row(plot, &y), span);
    for (int i = 0; i < rows.annotations; i++) {
        const int at = i + list->selected - list->first;
        g_autofree char *name = annotation_name(tui, at);
        seg_draw_text(names, 0, y, SEG_TONE_MUTED, name);
        seg_draw_annotations(tui, next_row(plot, &y), (uint32_t)at);
    }
    if (rows.overview) {
        y = body.height - 1;
        seg_draw_text(names, 0, y, SEG_TONE_MUTED, "all");
        seg_draw_overview(tui, next_row(plot, &y));
    }
}

static void
step_down(SegTui *tui, int count)
{
    const Traces traces = list_traces(tui);
    const Rows rows = plan_rows(tui, (int)traces.count, tui->bodies[SEG_PANE_WAVE].height);

    if (settle_scroll(tui, &traces, &rows) > 0)
        tui->lists[SEG_PANE_WAVE].selected += count;
    else
        seg_step_frames(tui, count);
}

/* A click lands on an edge if its column has one, so that markers measure exactly. */
static void
click(SegTui *tui, int x, int y)
{
    const SegWindow *window = &tui->window;
    const int column = x - window->gutter;
    SegTicks edge = 0;

    if (column < 0 || window->scale == 0)
        return;

    const int height = tui->bodies[SEG_PANE_WAVE].height;
    if (y == height - 1 && plan_rows(tui, (int)list_traces(tui).count, height).overview) {
        const SegWindow whole = seg_window_whole(tui);
        seg_go_to_time(tui, seg_window_time(&whole, column + 1));
        if (seg_tui_frame(tui) != NULL)
            seg_go_to_frame(tui, seg_tui_frame(tui)->number);
        return;
    }

    const SegTicks time = seg_window_time(window, column);
    const bool on_edge = seg_store_find_edge(tui->contents->store, seg_time_add(time, -1), 1,
                                             seg_tui_channels(tui), &edge) &&
                         seg_window_column(window, edge) == column;
    seg_go_to_time(tui, on_edge ? edge : time);
}

static void
wheel(SegTui *tui, int direction, int x)
{
    SegWindow *window = &tui->window;

    if (window->scale == 0)
        return;

    const SegTicks pointed = seg_window_time(window, MAX(x - window->gutter, 0));
    seg_window_zoom(tui, -direction, pointed);

    const int column = seg_window_column(window, tui->cursor);
    if (!window->whole && (column < 0 || column >= window->columns))
        seg_go_to_time(tui, pointed);
}

const SegView seg_view_wave = {
    .title = "Waveform",
    .draw = draw,
    .step_down = step_down,
    .click = click,
    .wheel = wheel,
};
