#include "src/board/font.h"

enum {
    A = 1 << SEG_SEGMENT_A,
    B = 1 << SEG_SEGMENT_B,
    C = 1 << SEG_SEGMENT_C,
    D = 1 << SEG_SEGMENT_D,
    E = 1 << SEG_SEGMENT_E,
    F = 1 << SEG_SEGMENT_F,
    G = 1 << SEG_SEGMENT_G,
    G2 = 1 << SEG_SEGMENT_G2,
    H = 1 << SEG_SEGMENT_H,
    J = 1 << SEG_SEGMENT_J,
    K = 1 << SEG_SEGMENT_K,
    L = 1 << SEG_SEGMENT_L,
    M = 1 << SEG_SEGMENT_M,
    N = 1 << SEG_SEGMENT_N,
};

/* clang-format off */

/* Numerals come first, so that 0, 1 and 5 win over O, I and S. 0xB0 is the degree sign. */
static const SegGlyph seven[] = {
    {' ', 0}, {'0', A|B|C|D|E|F}, {'1', B|C}, {'2', A|B|D|E|G}, {'3', A|B|C|D|G}, {'4', B|C|F|G},
    {'5', A|C|D|F|G}, {'6', A|C|D|E|F|G}, {'7', A|B|C}, {'7', A|B|C|F}, {'8', A|B|C|D|E|F|G},
    {'9', A|B|C|D|F|G}, {'9', A|B|C|F|G}, {'A', A|B|C|E|F|G}, {'a', A|B|C|D|E|G}, {'b', C|D|E|F|G},
    {'C', A|D|E|F}, {'c', D|E|G}, {'d', B|C|D|E|G}, {'E', A|D|E|F|G}, {'e', A|B|D|E|F|G},
    {'F', A|E|F|G}, {'G', A|C|D|E|F}, {'H', B|C|E|F|G}, {'h', C|E|F|G}, {'I', E|F}, {'i', E},
    {'i', C}, {'J', B|C|D|E}, {'J', B|C|D}, {'L', D|E|F}, {'N', A|B|C|E|F}, {'n', C|E|G},
    {'o', C|D|E|G}, {'P', A|B|E|F|G}, {'r', E|G}, {'t', D|E|F|G}, {'U', B|C|D|E|F}, {'u', C|D|E},
    {'y', B|C|D|F|G}, {'-', G}, {'_', D}, {'=', D|G}, {0xB0, A|B|F|G}, {'"', B|F}, {'\'', F},
    {']', A|B|C|D},
    /* These share a shape with one above, so they are only ever drawn. */
    {'g', A|B|C|D|F|G}, {'l', E|F}, {'O', A|B|C|D|E|F}, {'q', A|B|C|F|G}, {'S', A|C|D|F|G},
    {'Z', A|B|D|E|G}, {'[', A|D|E|F}, {'(', A|D|E|F}, {')', A|B|C|D},
};

/* Zero is slashed and 5 has a diagonal, so here the plain shapes read as O and S. */
static const SegGlyph fourteen[] = {
    {' ', 0}, {'0', A|B|C|D|E|F|K|L}, {'1', B|C}, {'1', B|C|K}, {'2', A|B|D|E|G|G2},
    {'3', A|B|C|D|G2}, {'3', A|B|C|D|G|G2}, {'4', B|C|F|G|G2}, {'5', A|D|F|G|N},
    {'6', A|C|D|E|F|G|G2}, {'7', A|B|C}, {'7', A|B|C|F}, {'7', A|K|M}, {'7', A|K|L},
    {'8', A|B|C|D|E|F|G|G2}, {'9', A|B|C|D|F|G|G2}, {'9', A|B|C|F|G|G2}, {'A', A|B|C|E|F|G|G2},
    {'B', A|B|C|D|G2|J|M}, {'C', A|D|E|F}, {'D', A|B|C|D|J|M}, {'E', A|D|E|F|G|G2}, {'F', A|E|F|G},
    {'G', A|C|D|E|F|G2}, {'H', B|C|E|F|G|G2}, {'I', A|D|J|M}, {'J', B|C|D|E}, {'K', E|F|G|K|N},
    {'L', D|E|F}, {'M', B|C|E|F|H|K}, {'N', B|C|E|F|H|N}, {'O', A|B|C|D|E|F}, {'P', A|B|E|F|G|G2},
    {'Q', A|B|C|D|E|F|N}, {'R', A|B|E|F|G|G2|N}, {'S', A|C|D|F|G|G2}, {'T', A|J|M},
    {'U', B|C|D|E|F}, {'V', E|F|K|L}, {'W', B|C|E|F|L|N}, {'X', H|K|L|N}, {'Y', H|K|M},
    {'Z', A|D|K|L}, {'E', A|D|E|F|G}, {'F', A|E|F|G|G2}, {'I', J|M}, {'S', A|C|D|G2|H},
    {'Y', B|F|G|G2|M}, {'Y', B|C|D|F|G|G2}, {'a', D|E|G|M}, {'b', D|E|F|G|N}, {'c', D|E|G|G2},
    {'d', B|C|D|G2|L}, {'e', D|E|G|L}, {'g', B|C|D|G2|K}, {'h', E|F|G|M}, {'i', M}, {'j', B|C|D},
    {'k', J|K|M|N}, {'l', E|F}, {'m', C|E|G|G2|M}, {'n', E|G|M}, {'o', C|D|E|G|G2}, {'p', E|F|G|H},
    {'q', B|C|G2|K}, {'r', E|G}, {'s', D|G2|N}, {'t', D|E|F|G}, {'u', C|D|E}, {'v', C|N},
    {'w', C|E|L|N}, {'x', G|G2|L|N}, {'y', C|D|N}, {'z', D|G|L}, {'b', C|D|E|F|G|G2},
    {'d', B|C|D|E|G|G2}, {'h', C|E|F|G|G2}, {'n', C|E|G|G2}, {'r', E|G|G2}, {'t', D|E|F|G|G2},
    {'-', G|G2}, {'_', D}, {'=', D|G|G2}, {'+', G|G2|J|M}, {'/', K|L}, {'\\', H|N}, {'<', K|N},
    {'>', H|L}, {'$', A|C|D|F|G|G2|J|M}, {'%', C|F|K|L}, {0xB0, A|B|F|G|G2}, {'"', F|J}, {'\'', K},
    {']', A|B|C|D}, {'@', A|B|D|E|F|G2|J}, {'#', B|C|D|G|G2|J|M}, {'*', G|G2|H|J|K|L|M|N},
    /* These share a shape with one above, so they are only ever drawn. */
    {'0', A|B|C|D|E|F}, {'5', A|C|D|F|G|G2}, {'[', A|D|E|F}, {'(', K|N}, {')', H|L}, {'|', J|M},
};

/* clang-format on */

SegFont
seg_font_for(uint16_t wired)
{
    if ((wired & SEG_MASK_INNER) != 0)
        return (SegFont){fourteen, G_N_ELEMENTS(fourteen)};
    return (SegFont){seven, G_N_ELEMENTS(seven)};
}

gunichar
seg_font_read(SegFont font, uint16_t shape)
{
    for (size_t i = 0; i < font.count; i++) {
        if (font.glyphs[i].shape == shape)
            return font.glyphs[i].character;
    }
    return 0;
}

bool
seg_font_draw(SegFont font, gunichar character, uint16_t wired, uint16_t *shape)
{
    for (size_t i = 0; i < font.count; i++) {
        if (font.glyphs[i].character == character && (font.glyphs[i].shape & ~wired) == 0) {
            *shape = font.glyphs[i].shape;
            return true;
        }
    }
    return false;
}
