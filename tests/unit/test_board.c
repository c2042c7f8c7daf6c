#include <string.h>

#include "src/board/file.h"

#define HEADER "[board]\nversion = 1  # one\n"

static SegBoard *
parse(const char *chip, const char *text, GError **error)
{
    return seg_board_parse(text, strlen(text), "x.board", seg_chip_find(chip, NULL), error);
}

static char *
hex_of(const SegRam *ram)
{
    GString *text = g_string_new(NULL);
    for (uint32_t i = 0; i < ram->size; i++)
        g_string_append_printf(text, "%02x", ram->cell[i]);
    return g_string_free(text, false);
}

static char *
read_back(const SegBoard *board, const SegRam *ram)
{
    SegState state;
    seg_state_init_power_on(seg_board_chip(board), &state);
    state.ram = *ram;
    return seg_board_text(board, &state);
}

/* The RAM is worked out from the published wiring of each board. */
typedef struct {
    const char *chip, *board, *text, *ram;
} WiringCase;

static const WiringCase wirings[] = {
    {"bdp650a", NULL, "12.34", "06db4f66"},
    {"tm1628", NULL, "1.2     ", "86005b0000000000000000000000"},
    {"max7219", NULL, "8642.1357", "705b7930ed335f7f"},
    {"tm1637", "tm1637-clock", "12:34", "06db4f660000"},
    {"tm1637", "tm1637-4digit", "12.34.", "06db4fe60000"},
    {"tm1637", "tm1637-6digit", "123456", "4f5b067d6d66"},
    {"tm1650", "tm1650-4digit", "HELP", "76793873"},
    {"tm1638", "tm1638-led-key", "1      2", "06000000000000000000000000005b00"},
    {"tm1638", "tm1638-bicolour", "1      2", "06000000000000000000000000005b00"},
    {"tm1638", "tm1638-qyf", "1.      7", "01008100810000000000000000008000"},
    {"tm1638", "tm1638-qyf-v1", "1.      7", "10001800180000000000000000000800"},
    {"ht16k33", "adafruit-7seg", "12:34", "06005b0002004f006600000000000000"},
    {"ht16k33", "adafruit-7seg-dots", "12:34", "06005b0002004f006600000000000000"},
    {"ht16k33", "adafruit-14seg", "TX.-1", "0112006dc00006000000000000000000"},
    {"max7219", "max7219-8digit", "8642.1357", "705b7930ed335f7f"},
};

static void
test_wiring(gconstpointer data)
{
    const WiringCase *c = data;
    g_autoptr(SegBoard) board = seg_board_open(c->board, seg_chip_find(c->chip, NULL), NULL);
    SegRam ram;

    g_assert_true(seg_board_render(board, c->text, &ram, NULL));
    g_autofree char *hex = hex_of(&ram);
    g_autofree char *text = read_back(board, &ram);
    g_assert_cmpstr(hex, ==, c->ram);
    g_assert_cmpstr(text, ==, c->text);
}

typedef struct {
    const char *name, *text;
    uint32_t line;
    const char *expected;
} MistakeCase;

static const MistakeCase mistakes[] = {
    {"empty", "", 1, "version=1"},
    {"no-section", "\nhello\n", 2, "begins with [board]"},
    {"no-version", "#\n[board]\n", 2, "version=1"},
    {"newer", "[board]\nshiny=yes\nversion=2\n", 3, "newer segscope"},
    {"bad-version", "[board]\nversion=one\n", 2, "version=1"},
    {"not-utf8", HEADER "description=\xff\n", 3, "UTF-8"},
    {"escape", HEADER "description=\x1b[2J\n", 3, "plain UTF-8"},
    {"stray-line", HEADER "[digits]\ncells 00\n", 4, "key=value"},
    {"unknown-key", HEADER "[digits]\ncell=00\n", 4, "one of cells, segments"},
    {"unknown-section", HEADER "[icon]\n", 3, "[icons]"},
    {"key-twice", HEADER "[digits]\ncells=00\ncells=01\n", 5, "line 4"},
    {"unknown-chip", HEADER "chips=tm9999\n", 3, "a chip"},
    {"bad-chain", HEADER "chain=up\n", 3, "chain=left"},
    {"nothing", HEADER, 1, "shows nothing"},
    {"no-cells", HEADER "[digits]\nsegments=a\n", 3, "cells="},
    {"cell-past-ram", HEADER "[digits]\ncells=00 10\n", 4, "from 00 to 0F"},
    {"cell-twice", HEADER "[digits]\ncells=00 0\n", 4, "only once"},
    {"bad-segment", HEADER "[digits]\ncells=00\nsegments=a x\n", 5, "a to g"},
    {"runs-past-ram", HEADER "[digits]\ncells=0F\nsegments=- - - - - - - - a\n", 4, "cell 10"},
    {"both-forms", HEADER "[digits]\ncells=00\nbits=0\n", 4, "not both"},
    {"too-few-cells", HEADER "[digits]\nbits=0\nsegment-cells=00 02\n", 5, "8 cells"},
    {"bad-bit", HEADER "[digit 1]\na=00.8\n", 4, "from 0 to 7"},
    {"digit-zero", HEADER "[digit 0]\na=00.0\n", 3, "[digit 1]"},
    {"bit-used-twice", HEADER "[digits]\ncells=00\n[icons]\nbell=00.1\n", 6, "segment b"},
    {"bad-key", HEADER "[keys]\nGo=9.9\n", 4, "BYTE.BIT"},
    {"key-named-twice", HEADER "[keys]\nGo=0.0\nRun=0.0\n", 5, "\"Go\""},
    {"long-glyph", HEADER "[glyphs]\nMM=a\n", 4, "one character"},
    {"bad-glyph", HEADER "[glyphs]\nM=ace\n", 4, "spaces between"},
    {"mixed-matrix", HEADER "[matrix]\nrow-cells=00\ncolumn-cells=01\n", 4, "row-bits"},
};

static void
test_mistake(gconstpointer data)
{
    const MistakeCase *c = data;
    g_autoptr(GError) error = NULL;
    g_autofree char *place = g_strdup_printf("x.board: line %u: ", c->line);

    g_assert_null(parse("tm1638", c->text, &error));
    g_test_message("%s", error->message);
    g_assert_true(g_str_has_prefix(error->message, place));
    g_assert_nonnull(strstr(error->message, c->expected));
}

static void
test_editors(void)
{
    g_autoptr(SegBoard) board =
        parse("tm1637", "\xEF\xBB\xBF[board]\r\n version = 1\r\n[digits]\r\n\tcells = 0x01, 0;\r\n",
              NULL);

    g_assert_cmpuint(seg_board_wire(board, 0, SEG_SEGMENT_B), ==, seg_wire(1, 1));
    g_assert_cmpuint(seg_board_digit_count(board), ==, 2);
}

static void
test_unshowable(void)
{
    g_autoptr(SegBoard) board = seg_board_open("tm1637-clock", NULL, NULL);
    static const char *const texts[] = {"12345", "W", "1.", "\xff"};
    SegRam ram;

    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++) {
        g_autoptr(GError) error = NULL;
        g_assert_false(seg_board_render(board, texts[i], &ram, &error));
        g_assert_error(error, SEG_ERROR, SEG_ERROR_USAGE);
    }
}

static void
test_chain(void)
{
    g_autoptr(SegBoard) board = seg_board_open("max7219-8digit", NULL, NULL);
    SegRam ram;

    g_assert_true(seg_board_render_chain(board, 2, "1       7", &ram, NULL));
    g_autofree char *hex = hex_of(&ram);
    g_assert_cmpstr(hex, ==, "00000000000000700000000000000030");
}

static void
test_other_face(void)
{
    g_autoptr(SegBoard) from = seg_board_open("tm1637-clock", NULL, NULL);
    g_autoptr(SegBoard) to = seg_board_open("adafruit-14seg", NULL, NULL);
    SegState state;
    SegFace face;
    SegRam ram;

    seg_state_init_power_on(seg_board_chip(from), &state);
    g_assert_true(seg_board_render(from, "A5:-0", &state.ram, NULL));
    seg_board_face(from, &state, &face);
    seg_board_render_face_chain(to, 1, &face, &ram);
    g_autofree char *text = read_back(to, &ram);
    g_assert_cmpstr(text, ==, "A5.-0");
}

/* Starts from a regular board, straight or transposed, and rewires some of it at random. */
static SegBoard *
random_board(GRand *random, const SegChip *chip)
{
    SegBoard *board = seg_board_new(chip);
    const bool transposed = g_rand_boolean(random);
    const uint32_t digits = (uint32_t)g_rand_int_range(random, 1, 9);
    const uint32_t turn = (uint32_t)g_rand_int_range(random, 0, 8);

    for (uint32_t i = 0; i < digits * 8; i++) {
        const uint32_t line = (i + turn) % 8;
        seg_board_connect(board, i / 8, i % 8,
                          transposed ? seg_wire(line, 7 - i / 8) : seg_wire(7 - i / 8, line));
    }
    for (uint32_t i = (uint32_t)g_rand_int_range(random, 0, 3); i > 0; i--)
        seg_board_connect(board, (uint32_t)g_rand_int_range(random, 0, (int32_t)digits + 2),
                          (SegSegment)g_rand_int_range(random, 0, SEG_SEGMENT_COUNT),
                          g_rand_boolean(random) ? seg_wire(8 + i, turn) : SEG_NO_WIRE);
    g_assert_true(seg_board_add_icon(board, "°C", seg_wire(15, 0)));
    return board;
}

static void
test_saved_boards_read_back(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(7);

    for (int round = 0; round < 300; round++) {
        g_autoptr(SegBoard) board = random_board(random, seg_chip_find("tm1640", NULL));
        g_autofree char *text = seg_board_to_text(board);
        g_autoptr(GError) error = NULL;
        g_autoptr(SegBoard) again = seg_board_parse(text, strlen(text), "saved", NULL, &error);

        g_assert_no_error(error);
        g_assert_cmpuint(seg_board_digit_count(again), ==, seg_board_digit_count(board));
        for (uint32_t i = 0; i < seg_board_digit_count(board) * SEG_SEGMENT_COUNT; i++)
            g_assert_cmpuint(seg_board_wire(again, i / SEG_SEGMENT_COUNT, i % SEG_SEGMENT_COUNT), ==
                             , seg_board_wire(board, i / SEG_SEGMENT_COUNT, i % SEG_SEGMENT_COUNT));
    }
}

static void
test_damaged_files(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(11);
    g_autofree char *original = NULL;
    size_t length = 0;
    uint32_t refused = 0;

    g_assert_true(g_file_get_contents("tests/data/version-1.board", &original, &length, NULL));
    for (int round = 0; round < 2000; round++) {
        static const char damage[] = "[]=.-#\n 09Fa\\\xc3";
        g_autofree char *text = g_strdup(original);
        g_autoptr(GError) error = NULL;
        for (int i = 0; i < 2; i++)
            text[g_rand_int_range(random, 0, (int32_t)length)] =
                damage[g_rand_int_range(random, 0, sizeof damage)];

        g_autoptr(SegBoard) board = seg_board_parse(text, length, "x", NULL, &error);
        if (board == NULL && !g_str_has_prefix(error->message, "x: line "))
            g_test_fail_printf("no line in: %s", error->message);
        refused += board == NULL;
    }
    g_assert_cmpuint(refused, >, 1000);
}

int
main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(wirings); i++) {
        g_autofree char *path = g_strdup_printf("/board/wiring/%s/%s", wirings[i].chip,
                                                wirings[i].board ? wirings[i].board : "plain");
        g_test_add_data_func(path, &wirings[i], test_wiring);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(mistakes); i++) {
        g_autofree char *path = g_strdup_printf("/board/mistake/%s", mistakes[i].name);
        g_test_add_data_func(path, &mistakes[i], test_mistake);
    }
    g_test_add_func("/board/editors", test_editors);
    g_test_add_func("/board/unshowable", test_unshowable);
    g_test_add_func("/board/chain", test_chain);
    g_test_add_func("/board/other-face", test_other_face);
    g_test_add_func("/board/saved-boards-read-back", test_saved_boards_read_back);
    g_test_add_func("/board/damaged-files", test_damaged_files);
    return g_test_run();
}
