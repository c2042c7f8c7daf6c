/* From text, or another board's face, to RAM. */
#include <string.h>

#include "src/board/private.h"
#include "src/board/text.h"

#define DOT SEG_MASK(SEG_SEGMENT_DOT)
#define COLON SEG_MASK(SEG_SEGMENT_COLON)

static void
clear_ram(const SegBoard *board, uint32_t units, SegRam *ram)
{
    const SegChip *chip = board->chip;
    const uint32_t needed =
        seg_wire_cell(seg_board_last_wire(board)) / MAX(chip->ram_cells, 1U) + 1;

    /* A board may spell out a whole daisy chain. */
    units = MAX(units, needed);
    *ram = (SegRam){.size = (uint16_t)MIN(units * chip->ram_cells, SEG_RAM_MAX)};
    memset(ram->known, (1 << chip->cell_bits) - 1, ram->size);
    memset(ram->cell, ' ', seg_board_has_characters(board) ? chip->characters : 0);
}

static void
light(SegRam *ram, SegWire wire, uint32_t offset)
{
    if (wire != SEG_NO_WIRE && (wire + offset) / 8 < ram->size)
        ram->cell[(wire + offset) / 8] |= (uint8_t)(1U << seg_wire_bit(wire));
}

static void
light_digit(SegRam *ram, const SegDigitWiring *digit, uint16_t segments, uint32_t offset)
{
    for (SegSegment segment = 0; segment < SEG_SEGMENT_COUNT; segment++) {
        if ((segments & SEG_MASK(segment)) != 0)
            light(ram, digit->segment[segment], offset);
    }
}

bool
seg_board_draw_glyph(const SegBoard *board, gunichar character, uint16_t wired, uint16_t *shape)
{
    const SegFont own = seg_board_glyphs(board);
    const SegFont font = seg_font_for(wired);

    return seg_font_draw(own, character, wired, shape) ||
           seg_font_draw(font, character, wired, shape) ||
           seg_font_draw(own, seg_other_case(character), wired, shape) ||
           seg_font_draw(font, seg_other_case(character), wired, shape);
}

/* Clock modules hang their colon on a dot's bit, so a digit without a colon lights its dot. */
static uint16_t
fit_marks(uint16_t marks, uint16_t wired)
{
    return (marks & COLON) != 0 && (wired & COLON) == 0 ? DOT : marks;
}

static bool
refuse_character(gunichar character, uint32_t index, GError **error)
{
    char utf8[8] = {0};

    g_unichar_to_utf8(character, utf8);
    g_autofree char *shown = seg_printable(utf8);
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                "digit %u cannot show \"%s\". Choose another character, or give it a shape "
                "under [glyphs] in a board file",
                index + 1, shown);
    return false;
}

static bool
draw_place(const SegBoard *board, const SegPlace *place, uint32_t index, uint16_t wired,
           uint16_t *segments, GError **error)
{
    if (!seg_board_draw_glyph(board, place->character, wired, segments))
        return refuse_character(place->character, index, error);

    const uint16_t marks = fit_marks(place->marks, wired);
    if ((marks & ~wired) != 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "this board has no %s after digit %u. Leave it out, or choose another --board",
                    (place->marks & COLON) != 0 ? "colon" : "dot", index + 1);
        return false;
    }
    *segments |= marks;
    return true;
}

static bool
refuse_length(const SegBoard *board, uint32_t needed, uint32_t room, GError **error)
{
    g_set_error(
        error, SEG_ERROR, SEG_ERROR_USAGE,
        "the text needs %u digit%s, but this %s has %u. Shorten it, or choose another --board",
        needed, needed == 1 ? "" : "s", board->plain ? board->chip->name : "board", room);
    return false;
}

static bool
put_character(const SegBoard *board, uint32_t index, gunichar character, SegRam *ram)
{
    const SegWire wire = g_array_index(board->digits, SegDigitWiring, index).code;
    uint8_t code = 0;

    if (wire == SEG_NO_WIRE || !seg_board_find_code(board, character, &code))
        return false;
    ram->cell[seg_wire_cell(wire)] = code;
    return true;
}

/* A dot or a colon takes a cell, unless the board has one after the cell before. */
static bool
render_characters(const SegBoard *board, const char *text, SegRam *ram, GError **error)
{
    uint32_t count = 0;

    for (; *text != '\0'; text = g_utf8_next_char(text)) {
        const SegSegment mark = *text == '.' ? SEG_SEGMENT_DOT : SEG_SEGMENT_COLON;
        const SegWire wire = count > 0 && strchr(".:", *text) != NULL
                                 ? seg_board_wire(board, count - 1, mark)
                                 : SEG_NO_WIRE;

        if (wire != SEG_NO_WIRE)
            light(ram, wire, 0);
        else if (count++ < board->digits->len &&
                 !put_character(board, count - 1, g_utf8_get_char(text), ram))
            return refuse_character(g_utf8_get_char(text), count - 1, error);
    }
    return count <= board->digits->len || refuse_length(board, count, board->digits->len, error);
}

bool
seg_board_render_chain(const SegBoard *board, uint32_t units, const char *text, SegRam *ram,
                       GError **error)
{
    g_autoptr(GArray) places = seg_text_places(text, error);
    if (places == NULL)
        return false;

    clear_ram(board, units, ram);
    const uint32_t copies = seg_board_copies(board, ram->size);
    const uint32_t each = board->digits->len;
    if (seg_board_has_characters(board))
        return render_characters(board, text, ram, error);
    if (places->len > copies * each)
        return refuse_length(board, places->len, copies * each, error);

    for (uint32_t i = 0; each > 0 && i < places->len; i++) {
        const SegDigitWiring *digit = &g_array_index(board->digits, SegDigitWiring, i % each);
        uint16_t segments = 0;
        if (!draw_place(board, &g_array_index(places, SegPlace, i), i, seg_digit_wired(digit),
                        &segments, error))
            return false;
        light_digit(ram, digit, segments, seg_board_copy_offset(board, copies, i / each));
    }
    return true;
}

bool
seg_board_render(const SegBoard *board, const char *text, SegRam *ram, GError **error)
{
    return seg_board_render_chain(board, 1, text, ram, error);
}

/* Between 7 and 14 segments the middle bar splits or joins, and letters need their other shape. */
static uint16_t
convert_digit(const SegBoard *board, const SegDigit *from, uint16_t wired)
{
    const bool had_inner = (from->wired & SEG_MASK_INNER) != 0;
    const bool has_inner = (wired & SEG_MASK_INNER) != 0;
    const uint16_t marks = fit_marks(from->lit & SEG_MASK_MARKS, wired);
    uint16_t shape = from->lit & ~SEG_MASK_MARKS;

    if (from->is_character)
        return seg_board_draw_glyph(board, from->character, wired, &shape) ? shape | marks : marks;
    if (had_inner == has_inner)
        return shape | marks;

    const gunichar character = seg_font_read(seg_font_for(from->wired), shape);
    if (character != 0 && seg_board_draw_glyph(board, character, wired, &shape))
        return shape | marks;

    const uint16_t bar = SEG_MASK(SEG_SEGMENT_G) | SEG_MASK(SEG_SEGMENT_G2);
    return shape | marks | ((shape & bar) != 0 ? bar : 0);
}

static void
render_copy(const SegBoard *board, const SegFace *face, uint32_t place, uint32_t offset,
            SegRam *ram)
{
    const uint32_t first = place * board->digits->len;

    for (uint32_t i = 0; i < board->digits->len && first + i < face->digit_count; i++) {
        const SegDigitWiring *digit = &g_array_index(board->digits, SegDigitWiring, i);
        const SegDigit *from = &face->digits[first + i];
        if (digit->code == SEG_NO_WIRE) {
            light_digit(ram, digit, convert_digit(board, from, seg_digit_wired(digit)), offset);
            continue;
        }
        put_character(board, i,
                      from->is_character
                          ? from->character
                          : seg_font_read(seg_font_for(from->wired), from->lit & ~SEG_MASK_MARKS),
                      ram);
        light_digit(ram, digit, from->lit & SEG_MASK_MARKS, offset);
    }
    for (uint32_t i = 0; i < board->dots->len; i++) {
        const uint32_t row = i / board->columns;
        const uint32_t column = place * board->columns + i % board->columns;
        if (row < face->rows && column < face->columns && face->dots[row][column] == 1)
            light(ram, g_array_index(board->dots, SegWire, i), offset);
    }
}

void
seg_board_render_face_chain(const SegBoard *board, uint32_t units, const SegFace *face, SegRam *ram)
{
    clear_ram(board, units, ram);

    const uint32_t copies = seg_board_copies(board, ram->size);
    for (uint32_t place = 0; place < copies; place++)
        render_copy(board, face, place, seg_board_copy_offset(board, copies, place), ram);

    for (uint32_t i = 0; i < board->icons->len; i++) {
        const SegIconWiring *icon = &g_array_index(board->icons, SegIconWiring, i);
        for (uint32_t k = 0; k < face->icon_count; k++) {
            if (face->icons[k].lit == 1 && strcmp(face->icons[k].name, icon->name) == 0)
                light(ram, icon->wire, 0);
        }
    }
}
