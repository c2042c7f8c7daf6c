/* Character cells, as a row of boxes. A glyph of the driver's own is drawn in Braille dots. */
#include "ui/art/cells.h"

#define ROOMY 3 /* columns inside a box, which take a glyph's five dots */

typedef struct {
    uint32_t inner; /* columns inside a box */
    uint32_t rows;
    uint32_t per_line;
    bool ascii;
} Boxes;

static gunichar
braille(const SegDigit *digit, uint32_t column, uint32_t row)
{
    static const uint8_t bits[4][2] = {{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}};
    gunichar glyph = 0x2800;

    for (uint32_t i = 0; i < 8; i++) {
        const uint32_t y = 4 * row + i / 2;
        const uint32_t x = 2 * column + i % 2;
        if (seg_character_dot(digit, x, y))
            glyph |= bits[i / 2][i % 2];
    }
    return glyph;
}

static void
draw_contents(SegArt *art, const Boxes *boxes, uint32_t left, uint32_t top, const SegDigit *digit)
{
    const uint32_t foot = top + boxes->rows - 1;
    const bool narrow =
        digit->character < 0x80 || (!boxes->ascii && !g_unichar_iswide(digit->character) &&
                                    !g_unichar_iszerowidth(digit->character));

    if (seg_digit_is_unwritten(digit)) {
        seg_art_put(art, left + boxes->inner / 2, foot, '?', SEG_INK_UNKNOWN);
    } else if (digit->has_dots && boxes->rows > 1) {
        for (uint32_t i = 0; i < ROOMY * boxes->rows; i++)
            seg_art_put(art, left + i % ROOMY, top + i / ROOMY,
                        braille(digit, i % ROOMY, i / ROOMY), SEG_INK_LIT);
    } else if (digit->character != ' ') {
        seg_art_put(art, left + boxes->inner / 2, foot,
                    digit->character != 0 && narrow ? digit->character : '*', SEG_INK_LIT);
    }
    /* A mark takes the place of the wall after its cell. */
    if (seg_ink_of_segment(digit, SEG_SEGMENT_DOT) == SEG_INK_LIT)
        seg_art_put(art, left + boxes->inner, foot, '.', SEG_INK_LIT);
    if (seg_ink_of_segment(digit, SEG_SEGMENT_COLON) == SEG_INK_LIT)
        seg_art_put(art, left + boxes->inner, foot, ':', SEG_INK_LIT);
}

static void
draw_frame(SegArt *art, const Boxes *boxes, uint32_t top, uint32_t count)
{
    /* For the top, the inside and the foot: the left end, between walls, a wall, the right end. */
    static const gunichar strokes[2][3][5] = {{U"┌─┬┐", U"│ ││", U"└─┴┘"},
                                              {U"+-++", U"| ||", U"+-++"}};
    const uint32_t right = count * (boxes->inner + 1);

    for (uint32_t y = 0; y < boxes->rows + 2; y++) {
        const gunichar *row = strokes[boxes->ascii][(y > 0) + (y > boxes->rows)];
        for (uint32_t x = 0; x <= right; x++) {
            const gunichar glyph = row[x == 0                        ? 0
                                       : x == right                  ? 3
                                       : x % (boxes->inner + 1) == 0 ? 2
                                                                     : 1];
            seg_art_put(art, x, top + y, glyph, glyph != ' ' ? SEG_INK_UNLIT : SEG_INK_NONE);
        }
    }
}

SegArt *
seg_art_characters(const SegFace *face, const SegArtRoom *room)
{
    const uint32_t count = seg_face_drawn_digits(face);
    const bool roomy = count * (ROOMY + 1) + 1 <= room->width;
    Boxes boxes = {.inner = roomy ? ROOMY : 1, .rows = 1, .ascii = room->ascii};

    for (uint32_t i = 0; i < count && roomy && !room->ascii && room->height >= 4; i++)
        boxes.rows = face->digits[i].has_dots ? 2 : boxes.rows;
    boxes.per_line = CLAMP((MAX(room->width, 1) - 1) / (boxes.inner + 1), 1, MAX(count, 1));

    const uint32_t pitch = boxes.rows + 2;
    SegArt *art = seg_art_new(boxes.per_line * (boxes.inner + 1) + 1,
                              (count + boxes.per_line - 1) / boxes.per_line * pitch);
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t top = i / boxes.per_line * pitch;
        if (i % boxes.per_line == 0)
            draw_frame(art, &boxes, top, MIN(boxes.per_line, count - i));
        draw_contents(art, &boxes, 1 + i % boxes.per_line * (boxes.inner + 1), top + 1,
                      &face->digits[i]);
    }
    return art;
}

uint32_t
seg_face_drawn_digits(const SegFace *face)
{
    uint32_t count = face->digit_count;

    while (count > 0 && face->digits[count - 1].is_character &&
           seg_digit_is_unwritten(&face->digits[count - 1]))
        count--;
    return count > 0 ? count : face->digit_count;
}

bool
seg_character_dot(const SegDigit *digit, uint32_t x, uint32_t y)
{
    return x < SEG_CHARACTER_COLUMNS && y < SEG_CHARACTER_ROWS &&
           ((digit->dots[y] >> (SEG_CHARACTER_COLUMNS - 1 - x)) & 1) != 0;
}
