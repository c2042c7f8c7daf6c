/* A display drawn in character cells, for `show` and the TUI alike. */
#pragma once

#include "src/board/board.h"

/* The glyphs alone tell lit, unlit and unknown apart; ink is for adding colour. */
typedef enum {
    SEG_INK_NONE,
    SEG_INK_LIT,
    SEG_INK_UNLIT,
    SEG_INK_UNKNOWN,
    SEG_INK_LABEL,
} SegInk;

typedef struct {
    gunichar glyph; /* printable; 0 in the second cell of a wide character */
    SegInk ink;
} SegArtCell;

typedef struct {
    uint32_t width;
    uint32_t height;
    SegArtCell *cells; /* row by row */
} SegArt;

typedef struct {
    uint32_t width;  /* the art wraps to this many columns */
    uint32_t height; /* the largest size that fits is chosen, or else the smallest */
    bool ascii;
} SegArtRoom;

/* Digits, then the dot matrix, then icons. One line of digits takes 3, 4, 5, 7, 9 or 13 rows. */
SegArt *seg_art_face(const SegFace *face, const SegArtRoom *room);
/* Segment lines by commons, numbered from 0. `lcd` calls the commons "com" rather than "grid". */
SegArt *seg_art_outputs(const SegOutputs *outputs, bool lcd, const SegArtRoom *room);

void seg_art_free(SegArt *art);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegArt, seg_art_free)

/*
 * The cells from column `*x` of row `y` that share an ink, as UTF-8, moving `*x` past them.
 * NULL once only blanks are left in the row.
 */
char *seg_art_run(const SegArt *art, uint32_t y, uint32_t *x, SegInk *ink);
