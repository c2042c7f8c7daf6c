#include <math.h>
#include <string.h>

#include "ui/tui/views/wave.h"
#include "ui/tui/window.h"

#define RULER_COLUMNS 16
#define LABEL_COLUMNS_MIN 4

/* The smallest of 1, 2, 5, 10, 20, ... that is at least `least`. */
static double
round_step(double least)
{
    const double decade = pow(10, floor(log10(MAX(least, 1))));

    if (least <= decade)
        return decade;
    if (least <= 2 * decade)
        return 2 * decade;
    return least <= 5 * decade ? 5 * decade : 10 * decade;
}

void
seg_draw_ruler(const SegTui *tui, SegArea row)
{
    const SegWindow *window = &tui->window;
    const double tick_ns = seg_tick_ns(&tui->contents->timebase);
    const double step = round_step(RULER_COLUMNS * window->scale * tick_ns);
    const double left = (double)window->left * tick_ns;
    const int cursor = seg_window_column(window, tui->cursor);
    int free_from = 0;

    for (int i = 0; i <= row.width / RULER_COLUMNS; i++) {
        const double ns = CLAMP((ceil(left / step) + i) * step, -9e18, 9e18);
        const int x = (int)CLAMP((ns - left) / tick_ns / window->scale, 0, row.width);
        const SegLabel label = tui->contents->timebase.kind == SEG_TIMES_UNKNOWN
                                   ? seg_tui_moment(tui, (SegTicks)ns)
                                   : seg_label_time((int64_t)ns);
        const int end = x + 1 + seg_text_width(label.text);

        if (x < free_from)
            continue;
        seg_draw_glyph(row, x, 0, SEG_TONE_FAINT, row.canvas->ascii ? '|' : U'╷');
        if (end <= row.width && (cursor <= x || cursor >= end))
            free_from = seg_draw_text(row, x + 1, 0, SEG_TONE_MUTED, label.text) + 1;
    }
}

static void
draw_mark(const SegTui *tui, SegArea row, const SegMark *mark)
{
    const int x = seg_window_column(&tui->window, mark->time);
    const bool due = tui->contents->choice.chip->bus.ninth == SEG_NINTH_ACK && mark->from_chip;

    if (mark->kind == SEG_MARK_BIT)
        seg_draw_glyph(row, x, 0, mark->from_chip ? SEG_TONE_NOTE : SEG_TONE_MUTED,
                       mark->level ? '1' : '0');
    else if (mark->kind != SEG_MARK_ACK)
        seg_draw_glyph(row, x, 0, SEG_TONE_ACCENT, mark->kind == SEG_MARK_START ? 'S' : 'P');
    else if (mark->level)
        seg_draw_glyph(row, x, 0, due ? SEG_TONE_BAD : SEG_TONE_MUTED, 'N');
    else
        seg_draw_glyph(row, x, 0, SEG_TONE_GOOD, 'A');
}

/* The clock that only prepares a STOP carries no bit. */
static bool
prepares_stop(const SegSpan *span, const SegMark *mark, const SegMark *next)
{
    for (guint i = 0; next->kind <= SEG_MARK_STOP && i < span->frames->len; i++) {
        const SegFrame *frame = &((const SegIndexedFrame *)span->frames->pdata[i])->frame;
        if (frame->end == next->time)
            return frame->count > 0 && frame->spare_bits == 0 && !frame->extra_clock &&
                   mark->time > frame->bytes[frame->count - 1].end;
    }
    return false;
}

/* Marks are left out altogether once bits begin to share columns. */
static void
draw_marks(const SegTui *tui, SegArea row, const SegSpan *span, bool bits)
{
    const SegMark *marks = (const SegMark *)span->marks->data;
    guint shared = 0;

    for (guint i = 1; i < span->marks->len; i++)
        shared += seg_window_column(&tui->window, marks[i].time) ==
                  seg_window_column(&tui->window, marks[i - 1].time);
    for (guint i = 0; shared * 8 <= span->marks->len && i < span->marks->len; i++) {
        const bool last = i + 1 == span->marks->len;
        if (marks[i].kind != SEG_MARK_BIT ||
            (bits && (last || !prepares_stop(span, &marks[i], &marks[i + 1]))))
            draw_mark(tui, row, &marks[i]);
    }
}

void
seg_draw_bits(const SegTui *tui, SegArea row, const SegSpan *span)
{
    draw_marks(tui, row, span, true);
}

/* A bracket from column `from` to `to`, holding as much of "head tail" as makes sense. */
static void
draw_label(SegArea row, int from, int to, SegTone tone, const char *head, const char *tail)
{
    const int left = MAX(from + 1, 0);
    const SegArea inside = seg_area_part(row, (SegRect){left, 0, to - left, 1});
    const int head_width = seg_text_width(head);
    const int gap = head_width > 0;
    const bool with_tail = *tail != '\0' && inside.width >= head_width + gap + 4 * gap;
    const int width = head_width + (with_tail ? gap + seg_text_width(tail) : 0);
    const int x = MAX((inside.width - width) / 2, 0);

    seg_draw_ground(row, (SegRect){from, 0, to - from + 1, 1}, SEG_GROUND_LABEL);
    seg_draw_glyph(row, from, 0, SEG_TONE_MUTED, '[');
    seg_draw_glyph(row, to, 0, SEG_TONE_MUTED, from == to ? '|' : ']');
    if (head_width <= inside.width)
        seg_draw_text(inside, x, 0, tone, head);
    if (with_tail && inside.width > 1)
        seg_draw_text(inside, x + head_width + gap, 0, SEG_TONE_PLAIN, tail);
}

static char *
byte_meaning(const SegMeaning *meaning, uint32_t byte)
{
    GString *text = g_string_new(NULL);

    for (guint i = 0; i < meaning->fields->len; i++) {
        const SegField *field = &g_array_index(meaning->fields, SegField, i);
        if (field->first_bit / 8 == byte)
            g_string_append_printf(text, "%s%s", text->len > 0 ? ", " : "", field->text);
    }
    return g_string_free(text, FALSE);
}

static void
draw_frame_bytes(const SegTui *tui, SegArea row, const SegIndexedFrame *frame)
{
    g_autoptr(SegMeaning) meaning = seg_tui_meaning(tui, frame);

    for (uint32_t i = 0; i < frame->frame.count; i++) {
        const SegByte *byte = &frame->frame.bytes[i];
        const int first = seg_window_column(&tui->window, byte->start);
        const int last = seg_window_column(&tui->window, byte->end);
        const int spare = MIN((last - first) / 16, 4);
        char hex[3];

        if (last + spare < 0 || first - spare >= row.width)
            continue;

        g_autofree char *text = byte_meaning(meaning, i);
        g_snprintf(hex, sizeof hex, "%02X", byte->value);
        draw_label(row, first - spare, last + spare,
                   byte->from_chip ? SEG_TONE_ACCENT : SEG_TONE_STRONG, hex, text);
    }
}

void
seg_draw_bytes(const SegTui *tui, SegArea row, const SegSpan *span, bool conditions)
{
    const SegWindow *window = &tui->window;

    for (guint i = 0; i < span->frames->len; i++) {
        const SegIndexedFrame *frame = span->frames->pdata[i];
        const SegByte *bytes = frame->frame.bytes;
        const int from = seg_window_column(window, frame->frame.start);
        const int to = seg_window_column(window, frame->frame.end);

        if (frame->frame.count > 0 &&
            (double)(bytes[0].end - bytes[0].start) >= LABEL_COLUMNS_MIN * window->scale) {
            draw_frame_bytes(tui, row, frame);
        } else if (to - from >= LABEL_COLUMNS_MIN) {
            g_autoptr(SegMeaning) meaning = seg_tui_meaning(tui, frame);
            draw_label(row, from, to, SEG_TONE_PLAIN, "", meaning->summary);
        }
    }
    if (conditions)
        draw_marks(tui, row, span, false);
}

static int
blanks_from(SegArea row, int x, int direction)
{
    int count = 0;

    while (seg_glyph_at(row, x + count * direction, 0) == ' ')
        count++;
    return count;
}

static void
point_out(const SegWindow *window, SegArea row, const SegEvent *event, bool underline)
{
    const SegTone tone = seg_severity_tone(event->severity);
    const int from = MAX(seg_window_column(window, event->start), 0);
    const int to = MIN(seg_window_column(window, event->end), row.width - 1);

    for (int x = from + 1; underline && x <= to; x++)
        seg_draw_glyph(row, x, 0, tone, U'▔');
    seg_draw_glyph(row, from, 0, tone, U'▲');
}

/* The words go beside the mark, on whichever side has room. With `insist` they cover others. */
static void
explain(const SegWindow *window, SegArea row, const SegEvent *event, const char *text, bool insist)
{
    const int from = MAX(seg_window_column(window, event->start), 0);
    const int end = CLAMP(seg_window_column(window, event->end), from, row.width);
    const int width = seg_text_width(text) + 2;
    const int right = insist ? row.width - end - 1 : blanks_from(row, end + 1, 1);
    const int left = insist ? from : blanks_from(row, from - 1, -1);
    const SegTone tone = seg_severity_tone(event->severity);

    if (right >= width - 1)
        seg_draw_format(row, end + 1, 0, tone, right >= width ? " %s " : " %s", text);
    else if (left >= width)
        seg_draw_format(row, from - width, 0, tone, " %s ", text);
    else if (insist && left > row.width - from)
        seg_draw_text(seg_area_part(row, (SegRect){0, 0, from - 1, 1}), 0, 0, tone, text);
    else if (insist)
        seg_draw_format(row, from + 1, 0, tone, " %s ", text);
}

static const SegEvent *
nearest_event(const SegTui *tui, const SegEvent *const *events, int count)
{
    const int cursor = CLAMP(seg_window_column(&tui->window, tui->cursor), 0, count - 1);

    for (int distance = 0; distance < count; distance++) {
        if (cursor + distance < count && events[cursor + distance] != NULL)
            return events[cursor + distance];
        if (cursor - distance >= 0 && events[cursor - distance] != NULL)
            return events[cursor - distance];
    }
    return NULL;
}

void
seg_draw_faults(const SegTui *tui, SegArea row, const SegSpan *span)
{
    const SegWindow *window = &tui->window;
    g_autofree const SegEvent **gravest = g_new0(const SegEvent *, (size_t)row.width + 1);

    for (guint i = 0; i < span->events->len; i++) {
        const SegEvent *event = &g_array_index(span->events, SegOccurrence, i).event;
        const int x = MAX(seg_window_column(window, event->start), 0);
        if (x < row.width &&
            event->severity > (gravest[x] != NULL ? gravest[x]->severity : SEG_SEVERITY_NOTE))
            gravest[x] = event;
    }
    for (int x = 0; x < row.width; x++) {
        if (gravest[x] != NULL)
            point_out(window, row, gravest[x], true);
    }

    const SegEvent *chief =
        tui->has_spot ? &tui->spot.event : nearest_event(tui, gravest, row.width);
    if (chief == NULL)
        return;

    /* Zoomed far out, words would hide other faults. */
    g_autofree char *words =
        tui->has_spot ? g_strdup(tui->spot_text) : seg_event_message(seg_tui_config(tui), chief);
    point_out(window, row, chief, true);
    explain(window, row, chief, words, !window->whole && span->detailed);
    for (int x = 0; x < row.width; x++) {
        if (gravest[x] == NULL || gravest[x]->start == chief->start ||
            seg_glyph_at(row, x, 0) != (row.canvas->ascii ? '^' : U'▲'))
            continue;

        g_autofree char *text = seg_event_message(seg_tui_config(tui), gravest[x]);
        explain(window, row, gravest[x], text, false);
    }
}

void
seg_draw_annotations(const SegTui *tui, SegArea row, uint32_t track_row)
{
    const SegWindow *window = &tui->window;
    SegTicks time = window->left;
    SegPdSpan span;

    for (int free_from = 0;
         free_from < row.width && seg_pd_track_find(tui->load->track, track_row, time, &span);) {
        const int start = seg_window_column(window, span.start);
        const int from = free_from > 0 ? MAX(start, free_from) : start;
        const int to = MAX(seg_window_column(window, span.end) - 1, MAX(from, 0));
        const bool fits = seg_text_width(span.text) < MIN(to, row.width) - MAX(from, -1);

        draw_label(row, from, to, SEG_TONE_PLAIN, "", fits ? span.text : span.brief);
        free_from = to + 1;
        time = MAX(span.end, seg_window_time(window, free_from));
    }
}

static const SegColumn *
survey_whole(SegTui *tui, const SegWindow *whole)
{
    if (tui->overview_version != tui->contents->version ||
        (int)tui->overview->len != whole->columns) {
        g_autofree SegColumn *columns = seg_window_survey(whole, tui->contents->store);
        g_array_set_size(tui->overview, 0);
        g_array_append_vals(tui->overview, columns, (guint)whole->columns);
        tui->overview_version = tui->contents->version;
    }
    return (const SegColumn *)tui->overview->data;
}

void
seg_draw_overview(SegTui *tui, SegArea row)
{
    const SegWindow whole = seg_window_whole(tui);
    const uint64_t channels = seg_tui_channels(tui);
    const int from = seg_window_column(&whole, tui->window.left);
    const int to = seg_window_column(&whole, seg_window_time(&tui->window, whole.columns));
    const int cursor = seg_window_column(&whole, tui->cursor);
    const SegColumn *columns = survey_whole(tui, &whole);
    g_autoptr(SegSpan) span = NULL;

    for (int x = 0; x < whole.columns; x++) {
        const bool busy = (columns[x].changed & channels) != 0;
        const gunichar traffic = row.canvas->ascii ? '=' : U'━';
        if (columns[x].recorded)
            seg_draw_glyph(row, x, 0, busy ? SEG_TONE_MUTED : SEG_TONE_FAINT,
                           busy ? traffic : U'─');
    }
    for (guint i = 0; i < tui->bookmarks->len; i++) {
        const SegTicks time = g_array_index(tui->bookmarks, SegBookmark, i).time;
        seg_draw_glyph(row, seg_window_column(&whole, time), 0, SEG_TONE_NOTE, U'◆');
    }
    seg_draw_glyph(row, cursor, 0, SEG_TONE_ACCENT, U'●');
    seg_draw_ground(row, (SegRect){from, 0, to - from + 1, 1}, SEG_GROUND_LABEL);
    if (tui->contents->index != NULL)
        span = seg_index_span(tui->contents->index, INT64_MIN, INT64_MAX);
    for (guint i = 0; span != NULL && i < span->events->len; i++) {
        const SegEvent *event = &g_array_index(span->events, SegOccurrence, i).event;
        const int x = seg_window_column(&whole, event->start);
        if (event->severity != SEG_SEVERITY_NOTE)
            seg_draw_glyph(row, x, 0, seg_severity_tone(event->severity), x == cursor ? U'●' : '!');
    }
}
