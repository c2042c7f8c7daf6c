/* The cursor's frame, field by field. */
#include <inttypes.h>

#include "ui/tui/moves.h"
#include "ui/tui/view.h"

#define TEXT_COLUMN 20

typedef struct {
    uint32_t byte;
    uint8_t mask;     /* the bits of it that this row is about */
    const char *text; /* owned by the meaning; or NULL */
} Row;

/* Every byte has a row, and another for each further field that begins in it. */
static GArray *
list_rows(const SegFrame *frame, const SegMeaning *meaning)
{
    GArray *rows = g_array_new(FALSE, FALSE, sizeof(Row));
    const SegField *fields = (const SegField *)meaning->fields->data;
    guint next = 0;

    for (uint32_t byte = 0; byte < frame->count + (frame->spare_bits > 0); byte++) {
        const guint before = rows->len;
        for (; next < meaning->fields->len && fields[next].first_bit / 8 <= byte; next++) {
            const uint32_t skipped = fields[next].first_bit % 8;
            const uint32_t beyond = 8 - MIN(skipped + fields[next].bit_count, 8);
            const Row row = {byte, (uint8_t)(0xffU >> skipped & 0xffU << beyond),
                             fields[next].text};
            g_array_append_val(rows, row);
        }
        if (rows->len == before) {
            const Row row = {byte, 0xff, NULL};
            g_array_append_val(rows, row);
        }
    }
    return rows;
}

static void
draw_bits(SegArea area, int y, const SegFrame *frame, const Row *row)
{
    const bool whole = row->byte < frame->count;
    const uint32_t count = whole ? 8 : frame->spare_bits;
    const uint32_t value = whole ? frame->bytes[row->byte].value : frame->spare_value;

    for (uint32_t i = 0; i < count; i++) {
        const bool inside = (row->mask >> (7 - i) & 1) != 0;
        seg_draw_glyph(area, 5 + (int)(i + i / 4), y, inside ? SEG_TONE_MUTED : SEG_TONE_FAINT,
                       inside ? '0' + (value >> (count - 1 - i) & 1) : U'·');
    }
}

static void
draw_byte(const SegTui *tui, SegArea area, int y, const SegByte *byte)
{
    static const char *const acks[] = {"", "ACK", "NAK", "late"};
    const bool due = tui->contents->choice.chip->bus.ninth == SEG_NINTH_ACK && !byte->from_chip;

    seg_draw_format(area, 2, y, byte->from_chip ? SEG_TONE_NOTE : SEG_TONE_STRONG, "%02X",
                    byte->value);
    if (byte->ack == SEG_ACK_LOW)
        seg_draw_text(area, 15, y, SEG_TONE_GOOD, acks[byte->ack]);
    else
        seg_draw_text(area, 15, y, due ? SEG_TONE_BAD : SEG_TONE_MUTED, acks[byte->ack]);
}

/* Returns the row under it. */
static int
draw_heading(const SegTui *tui, SegArea body, const SegIndexedFrame *frame, const char *summary)
{
    const SegArea top = seg_area_part(body, (SegRect){0, 0, body.width, MAX(body.height / 3, 1)});
    int y = seg_draw_wrapped(top, 0, 0, SEG_TONE_PLAIN, summary);

    y = MIN(y, top.height);
    if (frame->has_fault) {
        g_autofree char *message = seg_event_message(seg_tui_config(tui), &frame->fault);
        seg_draw_format(body, 0, y++, seg_severity_tone(frame->fault.severity), "! %s", message);
    }
    return y + (body.height > 8);
}

static void
draw(SegTui *tui, SegPane *pane)
{
    static const char *const endings[] = {"", " · repeated START", " · cut short", " · goes on"};
    const SegIndexedFrame *frame = seg_tui_frame(tui);
    SegList *list = &tui->lists[SEG_PANE_DETAIL];

    if (frame == NULL) {
        seg_draw_text(pane->body, 0, 0, SEG_TONE_MUTED, "No frame has begun by this time");
        return;
    }

    g_autoptr(SegMeaning) meaning = seg_tui_meaning(tui, frame);
    g_autoptr(GArray) rows = list_rows(&frame->frame, meaning);
    const int top = draw_heading(tui, pane->body, frame, meaning->summary);
    const SegArea area =
        seg_area_part(pane->body, (SegRect){0, top, pane->body.width, pane->body.height});

    seg_pane_note(
        pane, SEG_TONE_MUTED, "frame %" PRIu64 " · %s%s", frame->number + 1,
        tui->contents->timebase.line_ticks > 0
            ? seg_tui_moment(tui, frame->frame.start).text
            : seg_tui_duration(tui, (double)frame->frame.end - (double)frame->frame.start).text,
        endings[frame->frame.ending]);
    seg_list_settle(list, (int)rows->len, area.height);
    for (int y = 0; y < area.height && list->first + y < (int)rows->len; y++) {
        const int at = list->first + y;
        const Row *row = &g_array_index(rows, Row, at);

        if (row->byte < frame->frame.count && (at == 0 || row[-1].byte != row->byte))
            draw_byte(tui, area, y, &frame->frame.bytes[row->byte]);
        draw_bits(area, y, &frame->frame, row);
        if (row->text != NULL)
            seg_draw_text(area, TEXT_COLUMN, y, SEG_TONE_PLAIN, row->text);
        if (pane->focused && at == list->selected)
            seg_draw_selection(area, y);
    }
    seg_draw_more(area, list->first, (int)rows->len);
}

/* The cursor goes along to the selected byte. */
static void
step_down(SegTui *tui, int count)
{
    const SegIndexedFrame *frame = seg_tui_frame(tui);
    SegList *list = &tui->lists[SEG_PANE_DETAIL];

    if (frame == NULL || frame->frame.count == 0)
        return;

    g_autoptr(SegMeaning) meaning = seg_tui_meaning(tui, frame);
    g_autoptr(GArray) rows = list_rows(&frame->frame, meaning);
    list->selected = CLAMP(list->selected + count, 0, (int)rows->len - 1);

    const uint32_t byte = g_array_index(rows, Row, list->selected).byte;
    seg_go_to_time(tui, frame->frame.bytes[MIN(byte, frame->frame.count - 1)].start);
}

static void
enter(SegTui *tui)
{
    tui->focus = SEG_PANE_FRAMES;
}

const SegView seg_view_detail = {
    .title = "Detail",
    .words = {.rows = "field"},
    .draw = draw,
    .step_down = step_down,
    .enter = enter,
};
