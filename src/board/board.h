/* A board knows wiring: which RAM bit lights which segment of which digit. */
#pragma once

#include "decoders/chips/characters.h"

#define SEG_DIGIT_MAX 256
#define SEG_ICON_MAX 128

/* Bits of a digit's masks. A seven-segment digit uses A to G, and G is its whole middle bar. */
typedef enum {
    SEG_SEGMENT_A,
    SEG_SEGMENT_B,
    SEG_SEGMENT_C,
    SEG_SEGMENT_D,
    SEG_SEGMENT_E,
    SEG_SEGMENT_F,
    SEG_SEGMENT_G, /* the left half on a 14-segment digit */
    SEG_SEGMENT_DOT,
    SEG_SEGMENT_G2,
    SEG_SEGMENT_H, /* upper left diagonal, upright, right diagonal */
    SEG_SEGMENT_J,
    SEG_SEGMENT_K,
    SEG_SEGMENT_L, /* lower left diagonal, upright, right diagonal */
    SEG_SEGMENT_M,
    SEG_SEGMENT_N,
    SEG_SEGMENT_COLON, /* after the digit */
    SEG_SEGMENT_COUNT,
} SegSegment;

typedef struct {
    uint16_t wired; /* the segments that this digit has */
    uint16_t lit;
    uint16_t unknown;
    /* A character cell has no bars, but may have a dot and a colon. */
    bool is_character;
    bool has_dots; /* it shows a glyph that the driver has loaded */
    uint8_t dots[SEG_CHARACTER_ROWS];
    gunichar character; /* 0 for a glyph that has no name */
} SegDigit;

static inline bool
seg_digit_is_unwritten(const SegDigit *digit)
{
    return (digit->unknown & ~(1U << SEG_SEGMENT_DOT | 1U << SEG_SEGMENT_COLON)) != 0;
}

typedef struct {
    const char *name; /* owned by the board */
    int8_t lit;       /* 1, 0 or SEG_UNKNOWN */
} SegIcon;

#define SEG_MATRIX_ROWS_MAX 32
#define SEG_MATRIX_COLUMNS_MAX 256

/* What a board shows. Digits run left to right. */
typedef struct {
    uint16_t digit_count;
    SegDigit digits[SEG_DIGIT_MAX];
    uint16_t icon_count;
    SegIcon icons[SEG_ICON_MAX];
    uint16_t rows; /* 0 unless the board has a dot matrix */
    uint16_t columns;
    int8_t dots[SEG_MATRIX_ROWS_MAX][SEG_MATRIX_COLUMNS_MAX]; /* 1, 0 or SEG_UNKNOWN */
} SegFace;

typedef struct SegBoard SegBoard;

/* A built-in board's name or a file; NULL gives the chip's plain layout. */
SegBoard *seg_board_open(const char *name_or_path, const SegChip *chip, GError **error);
void seg_board_free(SegBoard *board);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegBoard, seg_board_free)

const char *seg_board_name(const SegBoard *board); /* NULL for the plain layout */
/* The plain layout on LCD glass or a shift register, which are wired freely: it is an assumption.
 */
bool seg_board_is_assumed(const SegBoard *board);
bool seg_board_has_characters(const SegBoard *board);
/* The names of the built-in boards that suit `chip`, or of all for NULL. */
GStrv seg_board_list(const SegChip *chip);

/* For a board with a [shift] section, a chip that has that format. */
const SegChip *seg_board_chip(const SegBoard *board);
/* That chip, from the board's name alone. NULL for any other board, and for a faulty one. */
const SegChip *seg_board_own_chip(const char *name_or_path);

/* The wiring that holds in this state: the plain layout pairs an LCD's half-used cells. */
const SegBoard *seg_board_for_state(const SegBoard *board, const SegState *state);

/* What the RAM holds, for reading. */
void seg_board_face(const SegBoard *board, const SegState *state, SegFace *face);
/* What the pins light, for drawing: it follows display-off, the mode, test mode and the like. */
void seg_board_lit_face(const SegBoard *board, const SegState *state, SegFace *face);
/* As seg_state_patterns(), less what no pin lights, and with what is forced on. */
void seg_lit_patterns(const SegChip *chip, const SegState *state, SegRam *ram);

/* The board's [settings], each as "NAME=VALUE", which is how --set takes them. Ends with NULL. */
const char *const *seg_board_settings(const SegBoard *board);

/* The reading: a dot follows its digit; a blank is " ", unwritten "?", outside the font "*". */
char *seg_board_text(const SegBoard *board, const SegState *state);

/* The same, for a face that is at hand. */
char *seg_board_face_text(const SegBoard *board, const SegFace *face);

/* The board's name for a key, or else the chip's. */
SegLabel seg_board_key_name(const SegBoard *board, uint32_t key);

/* The RAM that shows `text` from the left, with spare digits blank and every bit known. */
bool seg_board_render(const SegBoard *board, const char *text, SegRam *ram, GError **error);
/* Likewise across `units` daisy-chained chips, each of which has a copy of the board. */
bool seg_board_render_chain(const SegBoard *board, uint32_t units, const char *text, SegRam *ram,
                            GError **error);
/* Likewise for the lit segments of another board's face; what does not fit is left out. */
void seg_board_render_face_chain(const SegBoard *board, uint32_t units, const SegFace *face,
                                 SegRam *ram);
