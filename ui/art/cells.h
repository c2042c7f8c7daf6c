/* What the parts of the art share. */
#pragma once

#include "ui/art/art.h"

SegArt *seg_art_new(uint32_t width, uint32_t height);
/* Both leave out whatever falls outside the art. */
void seg_art_put(SegArt *art, uint32_t x, uint32_t y, gunichar glyph, SegInk ink);
void seg_art_write(SegArt *art, uint32_t x, uint32_t y, const char *text, SegInk ink);
uint32_t seg_art_text_width(const char *text);

SegInk seg_ink_of(int lit); /* 1, 0 or SEG_UNKNOWN */
SegInk seg_ink_of_segment(const SegDigit *digit, SegSegment segment);
bool seg_digit_is_starburst(const SegDigit *digit); /* has more than seven bars */
/* All but the character cells at the end that were never written, and so are probably not there. */
uint32_t seg_face_drawn_digits(const SegFace *face);
bool seg_character_dot(const SegDigit *digit, uint32_t x, uint32_t y);
gunichar seg_art_lamp(SegInk ink, bool ascii);
/* Two pixels in one cell. With `sparse`, unlit ones stay blank. */
SegArtCell seg_art_blocks(SegInk upper, SegInk lower, bool sparse);

SegArt *seg_art_digits(const SegFace *face, const SegArtRoom *room);
SegArt *seg_art_characters(const SegFace *face, const SegArtRoom *room);
SegArt *seg_art_dots(const SegFace *face, const SegArtRoom *room);
