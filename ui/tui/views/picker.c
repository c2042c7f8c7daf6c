/* Chooses chip, pins and board, or one of the displays that detection found. */
#include <string.h>

#include "decoders/chips/shift.h"
#include "src/chips/files.h"
#include "ui/tui/boards.h"
#include "ui/tui/displays.h"
#include "ui/tui/reload.h"
#include "ui/tui/view.h"
#include "ui/tui/wiring.h"

#define WIDTH 72
#define VALUE_COLUMN 13

/* Stands among the boards, and is known by its address. */
static const char guess[] = "map's guess";

typedef enum { ROW_DETECTED, ROW_CHIP, ROW_PIN, ROW_BOARD, ROW_POWER } RowKind;

typedef struct {
    RowKind kind;
    SegRole role;
} Row;

#define ROWS_MAX (SEG_ROLE_COUNT + 4)

static bool
uses_role(const SegChip *chip, SegRole role)
{
    return role == SEG_ROLE_VDD || seg_chip_has_role(chip, role) ||
           (role == SEG_ROLE_STB && seg_chip_is_shift(chip));
}

static int
list_rows(const SegTui *tui, Row *rows)
{
    const SegChip *chip = tui->picker.choice.chip;
    int count = 0;

    if (seg_displays_candidate_count(tui) > 0)
        rows[count++] = (Row){ROW_DETECTED};
    rows[count++] = (Row){ROW_CHIP};
    for (SegRole role = 0; role < SEG_ROLE_COUNT; role++) {
        if (uses_role(chip, role))
            rows[count++] = (Row){ROW_PIN, role};
    }
    if (chip->digits != SEG_DIGITS_NONE)
        rows[count++] = (Row){ROW_BOARD};
    rows[count++] = (Row){ROW_POWER};
    return count;
}

static int8_t
busiest_free_channel(const SegContents *contents, const SegPins *pins)
{
    const uint64_t taken = seg_pins_mask(pins);
    int8_t best = SEG_NO_CHANNEL;

    for (uint32_t channel = 0; channel < contents->channel_count; channel++) {
        if ((taken >> channel & 1) == 0 &&
            (best == SEG_NO_CHANNEL || seg_store_changes(contents->store, channel) >
                                           seg_store_changes(contents->store, (uint32_t)best)))
            best = (int8_t)channel;
    }
    return best;
}

static void
list_boards(SegTui *tui)
{
    SegPicker *picker = &tui->picker;
    const SegChip *chip = picker->choice.chip;
    const char *kept =
        picker->choice.board == guess ? guess : g_intern_string(picker->choice.board);

    g_clear_pointer(&picker->boards, g_ptr_array_unref);
    picker->boards = g_ptr_array_new();
    seg_boards_offer(picker->boards, chip, NULL);
    g_ptr_array_add(picker->boards, (gpointer)guess);
    seg_boards_offer(picker->boards, chip, tui->request.board);
    seg_boards_offer(picker->boards, chip, tui->given.board);
    seg_boards_offer_all(picker->boards, chip, tui->request.source);
    picker->choice.board = g_ptr_array_find(picker->boards, kept, NULL) ? kept : NULL;
}

/* Gives the chip the pins and boards that suit it. The busiest channel is the likeliest clock. */
static void
fit_to_chip(SegTui *tui)
{
    SegChoice *choice = &tui->picker.choice;

    for (SegRole role = 0; role < SEG_ROLE_COUNT; role++) {
        if (!uses_role(choice->chip, role))
            choice->pins.channel[role] = SEG_NO_CHANNEL;
        else if (role <= SEG_ROLE_STB && seg_chip_has_role(choice->chip, role) &&
                 choice->pins.channel[role] == SEG_NO_CHANNEL)
            choice->pins.channel[role] = busiest_free_channel(tui->contents, &choice->pins);
    }
    list_boards(tui);
}

static void
take_candidate(SegTui *tui, const SegCandidate *candidate)
{
    SegChoice *choice = &tui->picker.choice;

    choice->chip_name = candidate->chip == choice->chip ? choice->chip_name : NULL;
    choice->chip = candidate->chip;
    choice->pins = candidate->pins;
    choice->address = candidate->address;
    fit_to_chip(tui);
}

void
seg_picker_clear(SegPicker *picker)
{
    g_clear_pointer(&picker->boards, g_ptr_array_unref);
    g_free(picker->problem);
    *picker = (SegPicker){0};
}

void
seg_picker_open(SegTui *tui)
{
    SegChoice *choice = &tui->picker.choice;

    seg_picker_clear(&tui->picker);
    *choice = tui->contents->choice;
    if (choice->chip == NULL && tui->given.chip != NULL)
        choice->chip = seg_chip_open(tui->given.chip, NULL);
    if (choice->chip == NULL)
        choice->chip = seg_chip_at(0);
    fit_to_chip(tui);
    tui->overlay = SEG_OVERLAY_PICKER;
}

static void
apply(SegTui *tui)
{
    SegChoice choice = tui->picker.choice;
    g_autoptr(GError) error = NULL;

    if (choice.board == guess)
        choice.board = NULL;
    g_clear_pointer(&tui->picker.problem, g_free);
    if (!seg_reload_with(tui, &choice, &error)) {
        tui->picker.problem = g_strdup(error->message);
        return;
    }
    if (tui->picker.choice.board == guess)
        seg_wiring_solve(tui);
    tui->overlay = SEG_OVERLAY_NONE;
    tui->has_spot = tui->limit_chosen = false;
}

static char *
describe_candidate(const SegTui *tui)
{
    const int at = seg_displays_find(tui, &tui->picker.choice);

    if (at < 0)
        return g_strdup("none of them");

    const SegCandidate *candidate = seg_displays_candidate(tui, (guint)at);
    return g_strdup_printf("%d of %u: %s as display %u, %.0f%% sure", at + 1,
                           seg_displays_candidate_count(tui), candidate->chip->name,
                           candidate->display, candidate->confidence * 100);
}

/* The name comes first, since a long folder is cut off. */
static char *
describe_board(const char *board)
{
    const char *slash = board != NULL ? strrchr(board, '/') : NULL;

    if (slash == NULL)
        return g_strdup(board != NULL ? board : "plain layout");
    return g_strdup_printf("%s, in %.*s", slash + 1, (int)MAX(slash - board, 1), board);
}

static char *
describe(const SegTui *tui, const Row *row)
{
    const SegChoice *choice = &tui->picker.choice;
    const int8_t channel = choice->pins.channel[row->role];

    switch (row->kind) {
    case ROW_DETECTED:
        return describe_candidate(tui);
    case ROW_CHIP:
        return g_strdup_printf("%s, %s", choice->chip->name, choice->chip->drives);
    case ROW_PIN:
        if (channel == SEG_NO_CHANNEL)
            return g_strdup("none");
        return g_strdup_printf("%s, %" G_GUINT64_FORMAT " edges",
                               tui->contents->channel_names[channel],
                               seg_store_changes(tui->contents->store, (uint32_t)channel));
    case ROW_BOARD:
        if (choice->board != NULL && choice->board == tui->wiring.path)
            return g_strdup("the new wiring, not saved yet");
        return describe_board(choice->board);
    case ROW_POWER:
        break;
    }
    return g_strdup(choice->from_power_on ? "at power-on" : "at an unknown time");
}

/* Returns the row under it. */
static int
draw_preface(const SegTui *tui, SegArea area)
{
    const SegContents *contents = tui->contents;
    const int at = seg_displays_find(tui, &tui->picker.choice);

    if (tui->picker.problem != NULL)
        return seg_draw_wrapped(area, 0, 0, SEG_TONE_BAD, tui->picker.problem);
    if (at >= 0)
        return seg_draw_wrapped(area, 0, 0, SEG_TONE_MUTED,
                                seg_displays_candidate(tui, (guint)at)->reason);
    if (contents->index == NULL && contents->no_chip != NULL)
        return seg_draw_wrapped(area, 0, 0, SEG_TONE_WARNING,
                                "No display chip was detected. Pick a chip and its pins, or i2c or "
                                "spi for bare frames.");
    return 0;
}

static SegRect
measure(SegTui *tui, SegArea room)
{
    Row rows[ROWS_MAX];

    room.width = MIN(room.width, WIDTH);
    room.height = 0;
    return (SegRect){.width = room.width, .height = list_rows(tui, rows) + draw_preface(tui, room)};
}

static void
draw(SegTui *tui, SegPane *pane)
{
    static const char *const names[] = {"detected", "chip", NULL, "board", "it starts"};
    const SegArea body = pane->body;
    SegList *list = &tui->picker.list;
    Row rows[ROWS_MAX];
    const int count = list_rows(tui, rows);

    seg_list_settle(list, count, count);
    for (int y = 0; y < count; y++) {
        const Row *row = &rows[y];
        g_autofree char *value = describe(tui, row);

        seg_draw_text(body, 2, y, SEG_TONE_MUTED,
                      row->kind == ROW_PIN ? seg_role_name(row->role) : names[row->kind]);
        seg_draw_format(body, VALUE_COLUMN, y,
                        y == list->selected ? SEG_TONE_STRONG : SEG_TONE_PLAIN,
                        y == list->selected ? "‹ %s ›" : "  %s", value);
    }
    seg_pane_note(pane, SEG_TONE_MUTED, "/ types a name or a file");
    seg_draw_selection(body, list->selected);
    draw_preface(tui, seg_area_part(body, (SegRect){0, count, body.width, body.height}));
}

static void
step_down(SegTui *tui, int rows)
{
    tui->picker.list.selected += rows;
}

static int
cycle(int at, int direction, size_t count)
{
    return (at + direction + (int)count) % (int)MAX(count, 1);
}

static void
step_chip(SegTui *tui, int direction)
{
    SegChoice *choice = &tui->picker.choice;
    int at = 0;

    while ((size_t)at < seg_chip_count() &&
           strcmp(seg_chip_at((size_t)at)->id, choice->chip->id) != 0)
        at++;
    choice->chip = seg_chip_at((size_t)cycle(at, direction, seg_chip_count()));
    choice->chip_name = NULL;
    choice->address = 0;
    fit_to_chip(tui);
}

static void
step_right(SegTui *tui, int direction)
{
    SegPicker *picker = &tui->picker;
    SegChoice *choice = &picker->choice;
    Row rows[ROWS_MAX];
    const int count = list_rows(tui, rows);
    const Row row = rows[CLAMP(picker->list.selected, 0, count - 1)];
    int8_t *channel = &choice->pins.channel[row.role];
    guint board = 0;

    g_clear_pointer(&picker->problem, g_free);
    switch (row.kind) {
    case ROW_DETECTED:
        take_candidate(tui, seg_displays_candidate(
                                tui, (guint)MAX(0, cycle(seg_displays_find(tui, choice), direction,
                                                         seg_displays_candidate_count(tui)))));
        break;
    case ROW_CHIP:
        step_chip(tui, direction);
        break;
    case ROW_PIN:
        *channel = (int8_t)(cycle(*channel + 1, direction, tui->contents->channel_count + 1) - 1);
        break;
    case ROW_BOARD:
        g_ptr_array_find(picker->boards, choice->board, &board);
        choice->board = picker->boards->pdata[cycle((int)board, direction, picker->boards->len)];
        break;
    case ROW_POWER:
        choice->from_power_on = !choice->from_power_on;
        break;
    }
}

static void
complain(SegPicker *picker, const GError *error)
{
    g_free(picker->problem);
    picker->problem = error != NULL ? g_strdup(error->message) : NULL;
}

static void
take_chip_name(SegTui *tui, const char *name)
{
    SegChoice *choice = &tui->picker.choice;
    g_autoptr(GError) error = NULL;
    const SegChip *chip = *name != '\0' ? seg_chip_open(name, &error) : NULL;

    complain(&tui->picker, error);
    if (chip == NULL)
        return;
    choice->chip = chip;
    choice->chip_name = g_intern_string(name);
    choice->address = 0;
    fit_to_chip(tui);
}

static void
take_board_name(SegTui *tui, const char *name)
{
    SegPicker *picker = &tui->picker;
    g_autoptr(GError) error = NULL;
    g_autoptr(SegBoard) board =
        *name != '\0' ? seg_board_open(name, picker->choice.chip, &error) : NULL;

    complain(picker, error);
    if (board == NULL)
        return;
    seg_boards_offer(picker->boards, picker->choice.chip, name);
    picker->choice.board = g_intern_string(name);
}

static bool
type(SegTui *tui, SegKey key)
{
    static const SegPrompt chip = {"Chip", "a part number, or a chip file", take_chip_name};
    static const SegPrompt board = {"Board", "a built-in board's name, or a file", take_board_name};
    Row rows[ROWS_MAX];
    const int count = list_rows(tui, rows);

    if (key == '/')
        seg_tui_ask(tui,
                    rows[CLAMP(tui->picker.list.selected, 0, count - 1)].kind == ROW_BOARD ? &board
                                                                                           : &chip,
                    NULL);
    return key == '/';
}

static void
click(SegTui *tui, int x, int y)
{
    if (y == tui->picker.list.selected)
        step_right(tui, x <= VALUE_COLUMN + 1 ? -1 : 1);
    tui->picker.list.selected = y;
}

const SegView seg_view_picker = {
    .title = "Chip and pins",
    .words = {.rows = "select", .columns = "change", .enter = "decode"},
    .draw = draw,
    .step_down = step_down,
    .step_right = step_right,
    .enter = apply,
    .type = type,
    .click = click,
    .measure = measure,
};
