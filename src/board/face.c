/* From RAM to what the board shows. */
#include "src/board/private.h"

static SegDigit
read_digit(const SegDigitWiring *wiring, const SegRam *ram, uint32_t offset)
{
    SegDigit digit = {0};

    for (SegSegment segment = 0; segment < SEG_SEGMENT_COUNT; segment++) {
        if (wiring->segment[segment] == SEG_NO_WIRE)
            continue;
        const int8_t level = seg_wire_level(ram, wiring->segment[segment] + offset);
        digit.wired |= SEG_MASK(segment);
        if (level == SEG_UNKNOWN)
            digit.unknown |= SEG_MASK(segment);
        else if (level == 1)
            digit.lit |= SEG_MASK(segment);
    }
    return digit;
}

static void
append_matrix(const SegBoard *board, const SegRam *ram, uint32_t offset, SegFace *face)
{
    if (board->columns == 0 || face->columns + board->columns > SEG_MATRIX_COLUMNS_MAX)
        return;
    for (uint32_t i = 0; i < board->dots->len; i++) {
        const SegWire wire = g_array_index(board->dots, SegWire, i);
        int8_t *dot = &face->dots[i / board->columns][face->columns + i % board->columns];
        *dot = 0;
        if (wire != SEG_NO_WIRE)
            *dot = seg_wire_level(ram, wire + offset);
    }
    face->rows = (uint16_t)(board->dots->len / board->columns);
    face->columns += board->columns;
}

static void
read_face(const SegBoard *board, const SegState *state, const SegRam *ram, SegFace *face)
{
    const uint32_t copies = seg_board_copies(board, ram->size);

    face->digit_count = face->rows = face->columns = 0;
    for (uint32_t place = 0; place < copies; place++) {
        const uint32_t offset = seg_board_copy_offset(board, copies, place);
        for (uint32_t i = 0; i < board->digits->len && face->digit_count < SEG_DIGIT_MAX; i++)
            face->digits[face->digit_count++] =
                read_digit(&g_array_index(board->digits, SegDigitWiring, i), ram, offset);
        append_matrix(board, ram, offset, face);
    }

    for (uint32_t i = 0; i < board->digits->len; i++) {
        const SegWire code = g_array_index(board->digits, SegDigitWiring, i).code;
        if (code != SEG_NO_WIRE)
            seg_board_read_character(board, state, seg_wire_cell(code), &face->digits[i]);
    }

    face->icon_count = (uint16_t)board->icons->len;
    for (uint32_t i = 0; i < board->icons->len; i++) {
        const SegIconWiring *icon = &g_array_index(board->icons, SegIconWiring, i);
        face->icons[i] = (SegIcon){icon->name, seg_wire_level(ram, icon->wire)};
    }
}

/* Numerals count for a wiring, and shapes that are no character against it. */
static int32_t
sense(const SegBoard *board, const SegRam *ram)
{
    int32_t total = 0;

    for (uint32_t i = 0; i < board->digits->len; i++) {
        const SegDigit digit = read_digit(&g_array_index(board->digits, SegDigitWiring, i), ram, 0);
        const gunichar character = seg_board_read_glyph(board, digit.wired, digit.lit);
        total += character == 0 ? -1 : g_unichar_isdigit(character);
    }
    return total;
}

const SegBoard *
seg_board_for_state(const SegBoard *board, const SegState *state)
{
    const int mode = state->setting[SEG_SET_MODE];

    if (board->paired[0] == NULL || mode == SEG_UNKNOWN || board->chip->modes[mode].grids > 4)
        return board;

    const SegBoard *best = board->paired[0];
    for (size_t i = 1; i < SEG_PAIRING_COUNT; i++) {
        if (sense(board->paired[i], &state->ram) > sense(best, &state->ram))
            best = board->paired[i];
    }
    return best;
}

void
seg_board_face(const SegBoard *board, const SegState *state, SegFace *face)
{
    SegRam ram;

    seg_state_patterns(board->chip, state, &ram);
    read_face(seg_board_for_state(board, state), state, &ram, face);
}

void
seg_board_lit_face(const SegBoard *board, const SegState *state, SegFace *face)
{
    SegRam ram;

    seg_lit_patterns(board->chip, state, &ram);
    read_face(seg_board_for_state(board, state), state, &ram, face);
    if (!seg_board_has_characters(board) || seg_state_lit(board->chip, state, NULL) != 0)
        return;
    for (SegDigit *digit = face->digits; digit < face->digits + face->digit_count; digit++) {
        digit->character = ' ';
        digit->has_dots = false;
    }
}

gunichar
seg_board_read_glyph(const SegBoard *board, uint16_t wired, uint16_t lit)
{
    const SegFont own = seg_board_glyphs(board);
    const uint16_t shape = lit & ~SEG_MASK_MARKS;
    const gunichar character = seg_font_read(own, shape);

    return character != 0 ? character : seg_font_read(seg_font_for(wired), shape);
}

void
seg_board_append_digit(const SegBoard *board, const SegDigit *digit, GString *text)
{
    const gunichar c = seg_digit_is_unwritten(digit) ? '?'
                       : digit->is_character
                           ? digit->character
                           : seg_board_read_glyph(board, digit->wired, digit->lit);

    g_string_append_unichar(text, c != 0 ? c : '*');
    if ((digit->lit & SEG_MASK(SEG_SEGMENT_DOT)) != 0)
        g_string_append_c(text, '.');
    if ((digit->lit & SEG_MASK(SEG_SEGMENT_COLON)) != 0)
        g_string_append_c(text, ':');
}

char *
seg_board_face_text(const SegBoard *board, const SegFace *face)
{
    GString *text = g_string_sized_new(face->digit_count + 4U);

    for (uint32_t i = 0; i < face->digit_count; i++)
        seg_board_append_digit(board, &face->digits[i], text);
    return g_string_free(text, false);
}

char *
seg_board_text(const SegBoard *board, const SegState *state)
{
    SegFace face;
    seg_board_face(board, state, &face);
    return seg_board_face_text(board, &face);
}
