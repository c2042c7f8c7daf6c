/* The chip's RAM and settings at the cursor. A star marks what this frame changed. */
#include <inttypes.h>

#include "src/board/words.h"
#include "ui/tui/moves.h"
#include "ui/tui/view.h"

#define ADDRESS_WIDTH 4
#define CELL_WIDTH 3

static int
cells_per_row(int width)
{
    return MAX((width - ADDRESS_WIDTH + 1) / CELL_WIDTH / 8 * 8, 4);
}

static int
ram_size(const SegTui *tui)
{
    SegState state;

    seg_tui_state(tui, &state);
    return state.ram.size;
}

static void
draw_cell(const SegTui *tui, SegArea area, int x, int y, const SegRam *ram, int cell)
{
    const SegIndexedFrame *frame = seg_tui_frame(tui);
    const bool written = frame != NULL && seg_effect_wrote(&frame->effect, (uint32_t)cell);
    const bool changed =
        written && (frame->before->ram.cell[cell] != frame->after->ram.cell[cell] ||
                    frame->before->ram.known[cell] != frame->after->ram.known[cell]);
    SegTone tone = ram->known[cell] == 0 ? SEG_TONE_FAINT : SEG_TONE_PLAIN;

    if (written)
        tone = changed ? SEG_TONE_WARNING : SEG_TONE_STRONG;
    seg_draw_format(area, x, y, tone, "%2s%s",
                    seg_cell_label(tui->contents->choice.chip, ram, (uint32_t)cell).text,
                    changed ? "*" : "");
}

typedef struct {
    SegArea area;
    int x;
    int y;
    int value_column; /* 0 where several share a line */
} Flow;

static void
draw_setting(const SegTui *tui, Flow *flow, const SegState *state, SegSetting setting)
{
    const SegIndexedFrame *frame = seg_tui_frame(tui);
    const bool known = state->setting[setting] != SEG_UNKNOWN;
    const bool changed =
        frame != NULL && frame->before->setting[setting] != frame->after->setting[setting];
    const SegLabel value =
        known ? seg_setting_text(tui->contents->choice.chip, state, setting) : (SegLabel){"?"};
    const SegLabel name = seg_setting_label(setting);

    if (flow->x > 0 &&
        flow->x + seg_text_width(name.text) + seg_text_width(value.text) + 3 > flow->area.width) {
        flow->x = 0;
        flow->y++;
    }
    flow->x = seg_draw_format(flow->area, flow->x, flow->y, SEG_TONE_MUTED, "%s: ", name.text);
    flow->x =
        MAX(flow->x, MIN(flow->value_column, flow->area.width - seg_text_width(value.text) - 1));
    flow->x =
        seg_draw_format(flow->area, flow->x, flow->y, changed ? SEG_TONE_WARNING : SEG_TONE_PLAIN,
                        "%s%c", value.text, changed ? '*' : ' ') +
        1;
}

static int
draw_settings(const SegTui *tui, SegArea area, int top, const SegState *state)
{
    const SegChip *chip = tui->contents->choice.chip;
    Flow flow = {area, 0, top};
    int count = 0;
    int widest = 0;

    for (SegSetting setting = 0; setting < SEG_SET_COUNT; setting++) {
        if (seg_chip_has_setting(chip, setting)) {
            count++;
            widest = MAX(widest, seg_text_width(seg_setting_name(setting)));
        }
    }

    const bool one_a_line = top + count <= area.height;
    flow.value_column = one_a_line ? widest + 2 : 0;
    flow.y += top + count < area.height;
    for (SegSetting setting = 0; setting < SEG_SET_COUNT; setting++) {
        if (!seg_chip_has_setting(chip, setting))
            continue;
        draw_setting(tui, &flow, state, setting);
        flow.x = one_a_line ? area.width : flow.x;
    }
    return flow.y + (count > 0);
}

static void
draw(SegTui *tui, SegPane *pane)
{
    const SegArea body = pane->body;
    const int per_row = cells_per_row(body.width);
    SegList *list = &tui->lists[SEG_PANE_RAM];
    SegState state;

    seg_tui_state(tui, &state);
    list->selected = CLAMP(list->selected, 0, MAX(state.ram.size - 1, 0));

    const int rows = (state.ram.size + per_row - 1) / per_row;
    SegList lines = {list->selected / per_row, list->first};
    seg_list_settle(&lines, rows, body.height);
    list->first = lines.first;
    for (int cell = 0; cell < state.ram.size; cell++) {
        const int x = ADDRESS_WIDTH + cell % per_row * CELL_WIDTH;
        const int y = cell / per_row - list->first;

        if (cell % per_row == 0)
            seg_draw_format(body, 0, y, SEG_TONE_MUTED, "%02X:", (unsigned)cell);
        draw_cell(tui, body, x, y, &state.ram, cell);
        if (pane->focused && cell == list->selected)
            seg_draw_ground(body, (SegRect){x, y, 2, 1}, SEG_GROUND_SELECTED);
    }
    seg_draw_more(body, list->first,
                  list->first + draw_settings(tui, body, rows - list->first, &state));
    if (pane->focused)
        seg_pane_note(pane, SEG_TONE_MUTED, "cell %02X", (unsigned)list->selected);
}

static void
step_right(SegTui *tui, int cells)
{
    SegList *list = &tui->lists[SEG_PANE_RAM];

    if (list->selected + cells >= 0 && list->selected + cells < ram_size(tui))
        list->selected += cells;
}

static void
step_down(SegTui *tui, int rows)
{
    const int per_row = cells_per_row(tui->bodies[SEG_PANE_RAM].width);

    for (int i = 0; i < ABS(rows); i++)
        step_right(tui, (rows > 0 ? 1 : -1) * (ram_size(tui) > per_row ? per_row : 1));
}

/* On the frame that wrote the cell, it goes on to the write before. */
static void
enter(SegTui *tui)
{
    const SegIndexedFrame *frame = seg_tui_frame(tui);
    const uint32_t cell = (uint32_t)tui->lists[SEG_PANE_RAM].selected;
    const bool here = frame != NULL && seg_effect_wrote(&frame->effect, cell);
    uint64_t number = frame != NULL ? frame->number - here : UINT64_MAX;

    if (number == UINT64_MAX || !seg_index_find_write(tui->contents->index, &number, cell)) {
        seg_tui_say(tui, SEG_TONE_PLAIN, "No earlier frame wrote cell %02X", cell);
        return;
    }
    seg_go_to_frame(tui, number);
    seg_tui_say(tui, SEG_TONE_PLAIN, "Frame %" PRIu64 " wrote cell %02X", number + 1, cell);
}

static void
click(SegTui *tui, int x, int y)
{
    const int per_row = cells_per_row(tui->bodies[SEG_PANE_RAM].width);
    SegList *list = &tui->lists[SEG_PANE_RAM];
    const int column = (x - ADDRESS_WIDTH) / CELL_WIDTH;
    const int cell = (list->first + y) * per_row + column;

    if (x < ADDRESS_WIDTH || column >= per_row || cell >= ram_size(tui))
        return;
    if (cell == list->selected)
        enter(tui);
    list->selected = cell;
}

const SegView seg_view_ram = {
    .title = "RAM",
    .words = {.rows = "cell", .enter = "jump there"},
    .draw = draw,
    .step_down = step_down,
    .step_right = step_right,
    .enter = enter,
    .click = click,
};
