/* Chooses chip, pins and board, or one of the displays that detection found. */
#include <glob.h>
#include <string.h>

#include "decoders/chips/shift.h"
#include "src/chips/files.h"
#include "ui/tui/reload.h"
#include "ui/tui/view.h"
#include "ui/tui/wiring.h"

#define WIDTH 72
#define VALUE_COLUMN 13
#define BOARD_FILES_MAX 64

/* Stands among the boards, and is known by its address. */
static const char guess[] = "map's guess";

typedef enum { ROW_DETECTED, ROW_CHIP, ROW_PIN, ROW_BOARD, ROW_POWER } RowKind;

typedef struct {
    RowKind kind;
    SegRole role;
} Row;

#define ROWS_MAX (SEG_ROLE_COUNT + 4)

static guint
candidate_count(const SegTui *tui)
{
    return tui->contents->candidates != NULL ? tui->contents->candidates->len : 0;
}

static const SegCandidate *
candidate_at(const SegTui *tui, guint at)
{
    return &g_array_index(tui->contents->candidates, SegCandidate, at);
}

static bool
is_same_bus(const SegCandidate *candidate, const SegChoice *choice)
{
    return memcmp(candidate->pins.channel, choice->pins.channel, SEG_ROLE_STB + 1) == 0 &&
           (candidate->address == choice->address || candidate->address == 0 ||
            choice->address == 0);
}

static int
find_candidate(const SegTui *tui, const SegChoice *choice)
{
    for (guint i = 0; i < candidate_count(tui); i++) {
        if (strcmp(candidate_at(tui, i)->chip->id, choice->chip->id) == 0 && is_same_bus(candidate_at(tui, i), choice))
            return (int)i;
    }
    return -1;
}

uint32_t
seg_picker_display(const SegTui *tui, uint32_t *count)
{
    const int current = find_candidate(tui, &tui->contents->choice);

    *count = 0;
    for (guint i = 0; i < candidate_count(tui); i++)
        *count = MAX(*count, candidate_at(tui, i)->display);
    return current >= 0 ? candidate_at(tui, (guint)current)->display : 0;
}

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

    if (candidate_count(tui) > 0)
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
offer_board(SegPicker *picker, const char *name)
{
    const char *lasting = g_intern_string(name);

    if (!g_ptr_array_find(picker->boards, lasting, NULL))
        g_ptr_array_add(picker->boards, (gpointer)lasting);
}

static void
offer_if_it_fits(SegPicker *picker, const char *name)
{
    g_autoptr(SegBoard) board = seg_board_open(name, picker->choice.chip, NULL);

    if (board != NULL)
        offer_board(picker, name);
}

static void
offer_board_files(SegPicker *picker, const char *folder)
{
    g_autofree char *pattern = g_build_filename(folder, "*.board", NULL);
    glob_t found;

    if (glob(pattern, GLOB_NOESCAPE, NULL, &found) == 0) {
        for (size_t i = 0; i < MIN(found.gl_pathc, BOARD_FILES_MAX); i++) {
            if (g_file_test(found.gl_pathv[i], G_FILE_TEST_IS_REGULAR))
                offer_if_it_fits(picker, found.gl_pathv[i]);
        }
    }
    globfree(&found);
}

/* Files in the current folder, beside the capture and in the user's own folder; then ours. */
static void
list_boards(SegTui *tui)
{
    SegPicker *picker = &tui->picker;
    g_autofree char *beside = g_path_get_dirname(tui->request.source);
    g_autofree char *absolute = g_canonicalize_filename(beside, NULL);
    g_autofree char *here = g_get_current_dir();
    g_autofree char *own = g_build_filename(g_get_user_config_dir(), "segscope", "boards", NULL);
    g_auto(GStrv) built_in = seg_board_list(picker->choice.chip);
    const char *kept =
        picker->choice.board == guess ? guess : g_intern_string(picker->choice.board);

    g_clear_pointer(&picker->boards, g_ptr_array_unref);
    picker->boards = g_ptr_array_new();
    offer_board(picker, NULL);
    g_ptr_array_add(picker->boards, (gpointer)guess);
    offer_if_it_fits(picker, tui->request.board);
    offer_if_it_fits(picker, tui->given.board);
    offer_board_files(picker, "");
    if (strcmp(absolute, here) != 0)
        offer_board_files(picker, beside);
    offer_board_files(picker, own);
    for (char **name = built_in; *name != NULL; name++)
        offer_board(picker, *name);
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
        else if (role <= SEG_ROLE_STB && seg_chip_has_role(choice->chip, role) && choice->pins.channel[role] == SEG_NO_CHANNEL)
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

void
seg_picker_next_display(SegTui *tui, int direction)
{
    uint32_t count = 0;
    const uint32_t current = seg_picker_display(tui, &count);

    /* It is called again when the survey is over. */
    tui->display_step =
        (current == count || direction < 0) && seg_timeline_survey(tui->load->timeline, &tui->given)
            ? direction
            : 0;
    if (tui->display_step != 0)
        return;
    if (count == 0 || (count == 1 && current == 1)) {
        seg_tui_say(tui, SEG_TONE_PLAIN, "No other display was detected. Press p to pick pins");
        return;
    }

    const uint32_t wanted =
        current == 0 ? 1 : (current + count - 1 + (uint32_t)direction) % count + 1;
    for (guint i = 0; i < candidate_count(tui); i++) {
        if (candidate_at(tui, i)->display == wanted) {
            seg_picker_open(tui);
            take_candidate(tui, candidate_at(tui, i));
            apply(tui);
            return;
        }
    }
}

static char *
describe_candidate(const SegTui *tui)
{
    const int at = find_candidate(tui, &tui->picker.choice);

    if (at < 0)
        return g_strdup("none of them");

    const SegCandidate *candidate = candidate_at(tui, (guint)at);
    return g_strdup_printf("%d of %u: %s as display %u, %.0f%% sure", at + 1, candidate_count(tui),
                           candidate->chip->name, candidate->display, candidate->confidence * 100);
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
    const int at = find_candidate(tui, &tui->picker.choice);

    if (tui->picker.problem != NULL)
        return seg_draw_wrapped(area, 0, 0, SEG_TONE_BAD, tui->picker.problem);
    if (at >= 0)
        return seg_draw_wrapped(area, 0, 0, SEG_TONE_MUTED, candidate_at(tui, (guint)at)->reason);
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

    while ((size_t)at < seg_chip_count() && strcmp(seg_chip_at((size_t)at)->id, choice->chip->id) != 0)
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
        take_candidate(tui,
                       candidate_at(tui, (guint)MAX(0, cycle(find_candidate(tui, choice), direction,
                                                             candidate_count(tui)))));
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
    offer_board(picker, name);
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
