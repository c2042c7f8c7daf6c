/* The numbers in a reading: the whole of it, and each field that the board names. */
#pragma once

#include "src/board/board.h"

#define SEG_FIELD_MAX 32

typedef struct {
    bool valid; /* the text is a number, and nothing else */
    double value;
    SegLabel decimal; /* as many places as the display has: "-0.50"; "" if not valid */
} SegNumber;

/* Blanks may stand around the number and after its sign, and unwritten digits after it. */
SegNumber seg_reading_number(const char *reading);

typedef struct {
    const char *name; /* owned by the board */
    const char *unit; /* likewise; NULL if it has none */
} SegFieldName;

uint32_t seg_board_field_count(const SegBoard *board);
SegFieldName seg_board_field_name(const SegBoard *board, uint32_t field);
/* Whether the field has one of these digits, given as a bit for each from the left. */
bool seg_board_field_touches(const SegBoard *board, uint32_t field, const uint64_t *digits);
/* The reading of the field's digits. `number` gets their value. */
char *seg_board_field_text(const SegBoard *board, const SegFace *face, uint32_t field,
                           SegNumber *number);
