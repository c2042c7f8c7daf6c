#include <stdio.h>
#include <string.h>

#include "src/board/file.h"
#include "src/chips/files.h"
#include "ui/cli/cli.h"
#include "ui/cli/output.h"

#define NAME_WIDTH 20
#define CHIP_WIDTH 10
#define BYTE_ORDER_MARK 0xFEFF

static json_t *
json_board(const SegBoard *board)
{
    json_t *chips = json_array();
    for (const char *const *chip = seg_board_chips(board); *chip != NULL; chip++)
        json_array_append_new(chips, seg_json_text(*chip));

    return json_pack("{s:o, s:o, s:o, s:i}", "name", seg_json_text(seg_board_name(board)),
                     "description", seg_json_text(seg_board_description(board)), "chips", chips,
                     "digits", (int)seg_board_digit_count(board));
}

static SegExit
list_boards(const SegChip *chip, bool json, GError **error)
{
    g_auto(GStrv) names = seg_board_list(chip);
    g_autoptr(json_t) list = json_array();

    for (size_t i = 0; names[i] != NULL; i++) {
        g_autoptr(SegBoard) board = seg_board_open(names[i], chip, error);
        if (board == NULL)
            return SEG_EXIT_FAILED;
        json_array_append_new(list, json_board(board));
        if (json)
            continue;
        seg_print_cell(SEG_STYLE_BOLD, -NAME_WIDTH, names[i]);
        seg_print_cell(SEG_STYLE_PLAIN, -CHIP_WIDTH, seg_board_chip(board)->name);
        seg_print_wrapped(NAME_WIDTH + CHIP_WIDTH, seg_board_description(board));
    }

    if (json)
        seg_print_json(json_pack("{s:O}", "boards", list));
    else if (names[0] == NULL && chip != NULL)
        seg_print("No board for the %s is built in. `segscope map` works one out, and\n"
                  "`segscope boards plain --chip %s` prints one to edit.\n",
                  chip->name, chip->id);
    else
        seg_print("\nUse one with --board NAME. `segscope boards NAME` prints it, to edit.\n");
    return SEG_EXIT_DONE;
}

/* It parsed, so it is UTF-8, and must stay so whatever the locale. Comments can hide controls. */
static void
print_file(const char *text)
{
    if (g_utf8_get_char(text) == BYTE_ORDER_MARK)
        text = g_utf8_next_char(text);
    while (*text != '\0') {
        const size_t length = strcspn(text, "\t\r\n");
        g_autofree char *piece = g_strndup(text, length);
        g_autofree char *printable = seg_printable(piece);

        (void)fputs(printable, stdout);
        for (text += length; *text != '\0' && strchr("\t\r\n", *text) != NULL; text++) {
            if (*text != '\r')
                (void)putchar(*text);
        }
    }
}

static SegExit
print_board(const char *name, const SegChip *chip, bool json, GError **error)
{
    g_autoptr(SegBoard) board = NULL;
    g_autofree char *text = NULL;
    size_t length = 0;

    if (strcmp(name, SEG_BOARD_PLAIN) != 0) {
        text = seg_board_source(name, &length, error);
    } else if (chip != NULL && chip->ram_cells > 0) {
        g_autoptr(SegBoard) plain = seg_board_open(NULL, chip, error);
        text = seg_board_to_text(plain);
        length = strlen(text);
    } else {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "each display chip has a plain layout of its own. Name one with --chip");
    }
    if (text == NULL || (board = seg_board_parse(text, length, name, chip, error)) == NULL)
        return SEG_EXIT_FAILED;

    if (json) {
        json_t *object = json_board(board);
        json_object_set_new(object, "file", seg_json_text(text));
        seg_print_json(object);
    } else {
        print_file(text);
    }
    return SEG_EXIT_DONE;
}

static SegExit
run(const SegArgs *args, GError **error)
{
    const char *name = seg_args_operand(args, 0);
    const char *id = seg_args_value(args, "chip");
    const SegChip *chip = id != NULL ? seg_chip_open(id, error) : NULL;
    const bool json = seg_args_has(args, "json");

    if (id != NULL && chip == NULL)
        return SEG_EXIT_FAILED;
    return name != NULL ? print_board(name, chip, json, error) : list_boards(chip, json, error);
}

static const SegOption options[] = {
    {"chip", "CHIP", "List only this chip's boards, or check the board against it"},
    {NULL, NULL, NULL},
};

const SegCommand seg_command_boards = {
    .name = "boards",
    .operands = "[BOARD]",
    .min_operands = 0,
    .max_operands = 1,
    .summary = "List the built-in boards, or print one as a starting point",
    .description = "A board says which RAM bit lights which segment of which digit, and names "
                   "icons and keys. Other commands take one with --board.\n\n"
                   "BOARD is a built-in name, \"plain\" for a chip's layout without a board, or a "
                   "file of your own, which is checked for mistakes.",
    .examples = "segscope boards\n"
                "segscope boards tm1637-6digit > mine.board\n"
                "segscope boards plain --chip bl55088",
    .groups = SEG_OPTIONS_JSON,
    .options = options,
    .run = run,
};
