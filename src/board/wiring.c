#include <string.h>

#include "decoders/chips/shift.h"
#include "src/board/private.h"

static const char *const segment_names[SEG_SEGMENT_COUNT] = {
    "a", "b", "c", "d", "e", "f", "g", "dot", "g2", "h", "j", "k", "l", "m", "n", "colon",
};

const char *
seg_segment_name(SegSegment segment)
{
    return segment_names[segment];
}

bool
seg_segment_find(const char *name, SegSegment *segment)
{
    if (g_ascii_strcasecmp(name, "dp") == 0)
        name = "dot";
    else if (g_ascii_strcasecmp(name, "g1") == 0)
        name = "g";
    for (SegSegment each = 0; each < SEG_SEGMENT_COUNT; each++) {
        if (g_ascii_strcasecmp(name, segment_names[each]) == 0) {
            *segment = each;
            return true;
        }
    }
    return false;
}

SegLabel
seg_wire_label(SegWire wire)
{
    SegLabel label = {"-"};
    if (wire != SEG_NO_WIRE)
        g_snprintf(label.text, sizeof label.text, "%02X.%u", seg_wire_cell(wire),
                   seg_wire_bit(wire));
    return label;
}

static void
clear_icon(void *icon)
{
    g_free(((SegIconWiring *)icon)->name);
}

static void
clear_field(void *data)
{
    const SegFieldWiring *field = data;

    g_free(field->name);
    g_free(field->unit);
    g_byte_array_unref(field->digits);
}

SegBoard *
seg_board_new(const SegChip *chip)
{
    SegBoard *board = g_new0(SegBoard, 1);

    board->chip = chip;
    board->chips = g_new0(char *, 1);
    board->digits = g_array_new(false, false, sizeof(SegDigitWiring));
    board->icons = g_array_new(false, false, sizeof(SegIconWiring));
    g_array_set_clear_func(board->icons, clear_icon);
    board->glyphs = g_array_new(false, false, sizeof(SegGlyph));
    board->dots = g_array_new(false, false, sizeof(SegWire));
    board->fields = g_array_new(false, false, sizeof(SegFieldWiring));
    g_array_set_clear_func(board->fields, clear_field);
    board->settings = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(board->settings, NULL);
    return board;
}

static void
free_one(SegBoard *board)
{
    if (board == NULL)
        return;
    g_free(board->name);
    g_free(board->notes);
    g_strfreev(board->chips);
    g_free(board->description);
    g_array_unref(board->digits);
    g_array_unref(board->icons);
    g_array_unref(board->glyphs);
    g_array_unref(board->dots);
    g_array_unref(board->fields);
    g_ptr_array_unref(board->settings);
    for (size_t key = 0; key < SEG_KEY_MAX; key++)
        g_free(board->key_names[key]);
    g_free(board);
}

void
seg_board_free(SegBoard *board)
{
    for (size_t i = 0; board != NULL && i < SEG_PAIRING_COUNT; i++)
        free_one(board->paired[i]);
    free_one(board);
}

G_STATIC_ASSERT(SEG_SHIFT_NO_BIT == SEG_NO_WIRE);

static SegWire
plain_wire(const SegChip *chip, uint32_t digit, uint32_t segment)
{
    uint32_t cell = 0;
    uint32_t bit = 0;

    if (seg_chip_is_shift(chip))
        return seg_shift_format(chip)->digits.bit[digit][segment];
    seg_chip_digit_bit(chip, digit, segment, &cell, &bit);
    return seg_wire(cell, bit);
}

/* At 1/4 duty a byte-wide cell uses only its upper half, so a digit takes two. */
static void
add_pairings(SegBoard *board)
{
    /* Where A to G and the dot lie, as bits of the pair: from COM0 on; as sent; from bit 4 up. */
    static const uint8_t bits[SEG_PAIRING_COUNT][8] = {
        {7, 6, 5, 4, 15, 14, 13, 12}, {12, 13, 14, 15, 4, 5, 6, 7}, {4, 5, 6, 7, 12, 13, 14, 15}};

    for (size_t i = 0; i < SEG_PAIRING_COUNT; i++) {
        board->paired[i] = seg_board_new(board->chip);
        for (uint32_t slot = 0; slot < board->chip->ram_cells / 2U * 8; slot++)
            seg_board_connect(board->paired[i], slot / 8, slot % 8,
                              seg_wire(slot / 8 * 2, bits[i][slot % 8]));
    }
}

void
seg_board_wire_plainly(SegBoard *board)
{
    const SegChip *chip = board->chip;
    const uint32_t count =
        seg_chip_is_shift(chip) ? seg_shift_format(chip)->digits.count : seg_chip_digit_count(chip);

    if (chip->chains && board->chain == SEG_CHAIN_NONE)
        board->chain = SEG_CHAIN_LEFT;
    for (uint32_t digit = 0; digit < count; digit++) {
        if (seg_board_has_characters(board))
            seg_board_add_character(board, digit);
        for (SegSegment segment = 0; segment <= SEG_SEGMENT_DOT && !seg_board_has_characters(board);
             segment++)
            seg_board_connect(board, digit, segment, plain_wire(chip, digit, segment));
    }
}

SegBoard *
seg_board_new_plain(const SegChip *chip)
{
    SegBoard *board = seg_board_new(chip);

    board->plain = true;
    if (chip->lcd && chip->digits == SEG_DIGITS_BYTES && chip->mode_count > 0)
        add_pairings(board);
    seg_board_wire_plainly(board);
    return board;
}

const SegChip *
seg_board_chip(const SegBoard *board)
{
    return board->chip;
}

const char *
seg_board_name(const SegBoard *board)
{
    return board->name;
}

bool
seg_board_is_assumed(const SegBoard *board)
{
    return board->plain && (board->chip->lcd || seg_chip_is_shift(board->chip)) &&
           !seg_board_has_characters(board);
}

void
seg_board_set_description(SegBoard *board, const char *description)
{
    g_free(board->description);
    board->description = g_strdup(description);
}

const char *
seg_board_description(const SegBoard *board)
{
    return board->description;
}

void
seg_board_connect(SegBoard *board, uint32_t digit, SegSegment segment, SegWire wire)
{
    g_return_if_fail(digit < SEG_DIGIT_MAX);

    while (board->digits->len <= digit) {
        SegDigitWiring unwired = {.code = SEG_NO_WIRE};
        for (size_t i = 0; i < SEG_SEGMENT_COUNT; i++)
            unwired.segment[i] = SEG_NO_WIRE;
        g_array_append_val(board->digits, unwired);
    }
    g_array_index(board->digits, SegDigitWiring, digit).segment[segment] = wire;
}

SegWire
seg_board_wire(const SegBoard *board, uint32_t digit, SegSegment segment)
{
    if (digit >= board->digits->len)
        return SEG_NO_WIRE;
    return g_array_index(board->digits, SegDigitWiring, digit).segment[segment];
}

uint32_t
seg_board_digit_count(const SegBoard *board)
{
    return board->digits->len;
}

SegWire
seg_board_last_wire(const SegBoard *board)
{
    uint32_t last = 0;

    for (uint32_t i = 0; i < board->digits->len * SEG_SEGMENT_COUNT; i++) {
        const SegWire wire = seg_board_wire(board, i / SEG_SEGMENT_COUNT, i % SEG_SEGMENT_COUNT);
        last = MAX(last, wire != SEG_NO_WIRE ? wire : 0U);
    }
    for (uint32_t i = 0; i < board->icons->len; i++)
        last = MAX(last, g_array_index(board->icons, SegIconWiring, i).wire);
    for (uint32_t i = 0; i < board->dots->len; i++)
        last = MAX(last, g_array_index(board->dots, SegWire, i));
    return (SegWire)last;
}

uint16_t
seg_digit_wired(const SegDigitWiring *digit)
{
    uint16_t wired = 0;
    for (SegSegment segment = 0; segment < SEG_SEGMENT_COUNT; segment++) {
        if (digit->segment[segment] != SEG_NO_WIRE)
            wired |= SEG_MASK(segment);
    }
    return wired;
}

bool
seg_board_name_is_fit(const char *name)
{
    const size_t length = strlen(name);
    if (length == 0 || length >= sizeof(SegLabel) || name[0] == '#' || name[0] == ' ' ||
        name[length - 1] == ' ' || strpbrk(name, "=[]") != NULL)
        return false;

    g_autofree char *printable = seg_printable(name);
    return strcmp(printable, name) == 0;
}

bool
seg_board_add_icon(SegBoard *board, const char *name, SegWire wire)
{
    if (board->icons->len == SEG_ICON_MAX || !seg_board_name_is_fit(name))
        return false;
    for (uint32_t i = 0; i < board->icons->len; i++) {
        if (strcmp(g_array_index(board->icons, SegIconWiring, i).name, name) == 0)
            return false;
    }

    const SegIconWiring icon = {g_strdup(name), wire};
    g_array_append_val(board->icons, icon);
    return true;
}

void
seg_board_add_setting(SegBoard *board, const char *name, const char *value)
{
    g_ptr_array_insert(board->settings, (int)board->settings->len - 1,
                       g_strconcat(name, "=", value, NULL));
}

const char *const *
seg_board_settings(const SegBoard *board)
{
    return (const char *const *)board->settings->pdata;
}

SegLabel
seg_board_key_name(const SegBoard *board, uint32_t key)
{
    if (key >= SEG_KEY_MAX || board->key_names[key] == NULL)
        return seg_chip_key_name(board->chip, key);

    SegLabel label;
    g_strlcpy(label.text, board->key_names[key], sizeof label.text);
    return label;
}

uint32_t
seg_board_copies(const SegBoard *board, uint32_t cells)
{
    if (board->chain == SEG_CHAIN_NONE || board->chip->ram_cells == 0)
        return 1;
    return MAX(1, cells / board->chip->ram_cells);
}

uint32_t
seg_board_copy_offset(const SegBoard *board, uint32_t copies, uint32_t place)
{
    const uint32_t unit = board->chain == SEG_CHAIN_LEFT ? copies - 1 - place : place;
    return seg_wire(unit * board->chip->ram_cells, 0);
}
