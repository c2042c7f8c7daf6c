/* The board's keys, for firmware that runs. */
#include <string.h>

#include "ui/tui/firmware.h"
#include "ui/tui/view.h"

/* p, q, r and w keep their usual jobs. */
static const char letters[] = "1234567890abcdefghijklmnostuvxyz";

typedef struct {
    uint32_t keys[SEG_BENCH_KEYS_MAX];
    int count;
    int cell_width;
    int per_row;
} Keypad;

static Keypad
lay_out(const SegTui *tui, int width)
{
    Keypad pad = {.cell_width = 1};

    pad.count = seg_bench_keys(tui, pad.keys);
    for (int i = 0; i < pad.count; i++) {
        const SegLabel name = seg_board_key_name(tui->contents->board, pad.keys[i]);
        pad.cell_width = MAX(pad.cell_width, seg_text_width(name.text) + 3);
    }
    pad.per_row = MAX(width / pad.cell_width, 1);
    return pad;
}

static Keypad
as_drawn(const SegTui *tui)
{
    return lay_out(tui, tui->bodies[SEG_PANE_KEYS].width);
}

int
seg_keypad_height(const SegTui *tui, int width)
{
    const Keypad pad = lay_out(tui, width);

    return (pad.count + pad.per_row - 1) / pad.per_row;
}

/* A star shows a key that is down where there is no colour. */
static void
draw_key(const SegTui *tui, SegArea cell, int at, uint32_t key, bool down)
{
    if (at < (int)strlen(letters))
        seg_draw_glyph(cell, 0, 0, SEG_TONE_ACCENT, (gunichar)letters[at]);
    seg_draw_glyph(cell, 1, 0, SEG_TONE_BAD, down ? '*' : ' ');
    seg_draw_text(cell, 2, 0, down ? SEG_TONE_BAD : SEG_TONE_PLAIN,
                  seg_board_key_name(tui->contents->board, key).text);
}

static void
draw(SegTui *tui, SegPane *pane)
{
    const Keypad pad = lay_out(tui, pane->body.width);
    const uint64_t down = seg_firmware_keys_down(seg_tui_firmware(tui)) | tui->bench.latched;
    const int rows = seg_keypad_height(tui, pane->body.width);
    SegList *list = &tui->lists[SEG_PANE_KEYS];

    list->selected = CLAMP(list->selected, 0, pad.count - 1);

    SegList lines = {list->selected / pad.per_row, list->first};
    seg_list_settle(&lines, rows, pane->body.height);
    list->first = lines.first;
    for (int at = list->first * pad.per_row; at < pad.count; at++) {
        const SegRect cell = {at % pad.per_row * pad.cell_width, at / pad.per_row - list->first,
                              pad.cell_width - 1, 1};

        draw_key(tui, seg_area_part(pane->body, cell), at, pad.keys[at],
                 (down >> pad.keys[at] & 1) != 0);
        seg_draw_ground(pane->body, cell,
                        pane->focused && at == list->selected ? SEG_GROUND_SELECTED
                                                              : SEG_GROUND_LABEL);
    }
    seg_draw_more(pane->body, list->first, rows);
    seg_pane_note(pane, SEG_TONE_MUTED,
                  pane->focused ? "type a key's letter to press it; + holds it, or lets go"
                                : "click one, or press K and then its letter");
}

static void
step_right(SegTui *tui, int keys)
{
    SegList *list = &tui->lists[SEG_PANE_KEYS];

    if (list->selected + keys >= 0 && list->selected + keys < as_drawn(tui).count)
        list->selected += keys;
}

static void
step_down(SegTui *tui, int rows)
{
    step_right(tui, (rows > 0 ? 1 : -1) * as_drawn(tui).per_row);
}

static uint32_t
selected_key(const SegTui *tui)
{
    const Keypad pad = as_drawn(tui);

    return pad.keys[CLAMP(tui->lists[SEG_PANE_KEYS].selected, 0, pad.count - 1)];
}

static void
enter(SegTui *tui)
{
    seg_bench_tap(tui, selected_key(tui));
}

static bool
type(SegTui *tui, SegKey key)
{
    const char *letter = key > 0 && key < 128 ? strchr(letters, (int)key) : NULL;

    if (key == '+' || key == '=') {
        seg_bench_latch(tui, selected_key(tui));
        return true;
    }
    if (letter == NULL || letter - letters >= as_drawn(tui).count)
        return false;
    tui->lists[SEG_PANE_KEYS].selected = (int)(letter - letters);
    enter(tui);
    return true;
}

static void
click(SegTui *tui, int x, int y)
{
    const Keypad pad = as_drawn(tui);
    SegList *list = &tui->lists[SEG_PANE_KEYS];
    const int at = (list->first + y) * pad.per_row + x / pad.cell_width;

    if (x / pad.cell_width >= pad.per_row || at >= pad.count)
        return;
    list->selected = at;
    seg_bench_point(tui, pad.keys[at]);
}

const SegView seg_view_keypad = {
    .title = "Keys",
    .words = {.rows = "select", .enter = "press"},
    .draw = draw,
    .step_down = step_down,
    .step_right = step_right,
    .enter = enter,
    .type = type,
    .click = click,
};
