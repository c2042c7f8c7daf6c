/* The shapes of characters on 7- and 14-segment digits. */
#pragma once

#include "src/board/board.h"

#define SEG_MASK(segment) ((uint16_t)(1U << (segment)))
#define SEG_MASK_SEVEN 0x007FU
#define SEG_MASK_MARKS (SEG_MASK(SEG_SEGMENT_DOT) | SEG_MASK(SEG_SEGMENT_COLON))
#define SEG_MASK_INNER 0x7F00U /* what only a 14-segment digit has */

typedef struct {
    gunichar character;
    uint16_t shape;
} SegGlyph;

/* A character can have several shapes, the usual one first. A shape reads as its first character.
 */
typedef struct {
    const SegGlyph *glyphs;
    size_t count;
} SegFont;

/* The font for a digit that has these segments. */
SegFont seg_font_for(uint16_t wired);

/* The character with this shape, or 0. */
gunichar seg_font_read(SegFont font, uint16_t shape);
/* The character's first shape that needs only the `wired` segments. */
bool seg_font_draw(SegFont font, gunichar character, uint16_t wired, uint16_t *shape);
