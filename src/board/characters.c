/* Digits that are character cells: the RAM holds a code, and the chip has the font. */
#include "src/board/private.h"

bool
seg_board_has_characters(const SegBoard *board)
{
    return board->chip->digits == SEG_DIGITS_CHARACTERS;
}

void
seg_board_add_character(SegBoard *board, uint32_t cell)
{
    const uint32_t digit = board->digits->len;

    seg_board_connect(board, digit, SEG_SEGMENT_DOT, SEG_NO_WIRE);
    g_array_index(board->digits, SegDigitWiring, digit).code = seg_wire(cell, 0);
}

gunichar
seg_board_read_code(const SegBoard *board, uint8_t code)
{
    const gunichar named = seg_font_read(seg_board_glyphs(board), code);

    return named != 0 ? named : seg_character_of(board->chip, code);
}

bool
seg_board_find_code(const SegBoard *board, gunichar character, uint8_t *code)
{
    uint16_t named = 0;

    if (seg_font_draw(seg_board_glyphs(board), character, UINT16_MAX, &named)) {
        *code = (uint8_t)named;
        return true;
    }
    *code = (uint8_t)character;
    return character <= UINT8_MAX && seg_board_read_code(board, *code) == character;
}

void
seg_board_read_character(const SegBoard *board, const SegState *state, uint32_t cell,
                         SegDigit *digit)
{
    const uint8_t code = state->ram.cell[cell];

    digit->is_character = true;
    if (state->ram.known[cell] != UINT8_MAX) {
        digit->unknown |= SEG_MASK_SEVEN;
        return;
    }
    digit->character = seg_board_read_code(board, code);
    digit->has_dots = seg_character_dots(board->chip, state, code, digit->dots);
}
