/* What a board is made of. Only src/board includes this. */
#pragma once

#include "src/board/font.h"
#include "src/board/wiring.h"

#define SEG_KEY_MAX 64

typedef struct {
    SegWire segment[SEG_SEGMENT_COUNT];
    SegWire code; /* bit 0 of a character cell, or SEG_NO_WIRE */
} SegDigitWiring;

typedef struct {
    char *name;
    SegWire wire;
} SegIconWiring;

typedef struct {
    char *name;
    char *unit;         /* or NULL */
    GByteArray *digits; /* counted from 0 */
    uint32_t decimals;  /* where no dot is lit */
} SegFieldWiring;

#define SEG_PAIRING_COUNT 3

/* Where each further chip of a daisy chain puts its copy of the digits and the matrix. */
typedef enum { SEG_CHAIN_NONE, SEG_CHAIN_LEFT, SEG_CHAIN_RIGHT } SegChainSide;

struct SegBoard {
    const SegChip *chip;
    char *name;
    char *description;
    char *notes;
    GStrv chips;
    bool plain;
    SegChainSide chain;
    GArray *digits;      /* of SegDigitWiring */
    GArray *icons;       /* of SegIconWiring */
    GArray *glyphs;      /* of SegGlyph; they win over the font. A character's shape is its code */
    GArray *dots;        /* of SegWire, row by row */
    GArray *fields;      /* of SegFieldWiring */
    GPtrArray *settings; /* of "NAME=VALUE"; ends with NULL */
    SegBoard *paired[SEG_PAIRING_COUNT]; /* a plain layout's stand-ins at 1/4 duty, or NULL */
    uint16_t columns;
    char *key_names[SEG_KEY_MAX];
};

SegBoard *seg_board_new_plain(const SegChip *chip);
/* Gives a board with no digits those of the plain layout. */
void seg_board_wire_plainly(SegBoard *board);

/* How many copies of the board a RAM of this size feeds, and the first wire of one, from the left.
 */
uint32_t seg_board_copies(const SegBoard *board, uint32_t cells);
uint32_t seg_board_copy_offset(const SegBoard *board, uint32_t copies, uint32_t place);

uint16_t seg_digit_wired(const SegDigitWiring *digit);
/* The character for a digit's lit segments, or 0. */
gunichar seg_board_read_glyph(const SegBoard *board, uint16_t wired, uint16_t lit);
/* The bars that show a character, from the board's glyphs or the font, in either case. */
bool seg_board_draw_glyph(const SegBoard *board, gunichar character, uint16_t wired,
                          uint16_t *shape);
void seg_board_append_digit(const SegBoard *board, const SegDigit *digit, GString *text);
/* The highest wire in use, or 0. */
SegWire seg_board_last_wire(const SegBoard *board);
void seg_board_write_shift(const SegBoard *board, GString *text);
/* A name for an icon or a key: short, printable, and usable as a key in a board file. */
bool seg_board_name_is_fit(const char *name);

static inline SegFont
seg_board_glyphs(const SegBoard *board)
{
    return (SegFont){(const SegGlyph *)(void *)board->glyphs->data, board->glyphs->len};
}

/* ---- Character cells ---- */

void seg_board_add_character(SegBoard *board, uint32_t cell);
/* 0 for a code that neither the board nor the chip has a character for. */
gunichar seg_board_read_code(const SegBoard *board, uint8_t code);
bool seg_board_find_code(const SegBoard *board, gunichar character, uint8_t *code);
void seg_board_read_character(const SegBoard *board, const SegState *state, uint32_t cell,
                              SegDigit *digit);
