/* Builds a board in code, wire by wire. */
#pragma once

#include "src/board/board.h"

/* One bit of RAM. */
typedef uint16_t SegWire;

#define SEG_NO_WIRE UINT16_MAX
#define SEG_WIRE_COUNT (SEG_RAM_MAX * 8)

static inline SegWire
seg_wire(uint32_t cell, uint32_t bit)
{
    return (SegWire)(cell * 8 + bit);
}

static inline uint32_t
seg_wire_cell(SegWire wire)
{
    return wire / 8U;
}

static inline uint32_t
seg_wire_bit(SegWire wire)
{
    return wire % 8U;
}

/* 1, 0 or SEG_UNKNOWN. */
static inline int8_t
seg_wire_level(const SegRam *ram, uint32_t wire)
{
    const uint32_t cell = wire / 8U;
    if (cell >= ram->size || ((ram->known[cell] >> (wire % 8U)) & 1U) == 0)
        return SEG_UNKNOWN;
    return (int8_t)((ram->cell[cell] >> (wire % 8U)) & 1U);
}

SegLabel seg_wire_label(SegWire wire); /* "0A.7", as board files write it */

/* "a" to "g", "dot", "g2", "h", "j" to "n", "colon". Finding also takes "dp", "g1" and capitals. */
const char *seg_segment_name(SegSegment segment);
bool seg_segment_find(const char *name, SegSegment *segment);

/* A board with nothing wired. */
SegBoard *seg_board_new(const SegChip *chip);
void seg_board_set_description(SegBoard *board, const char *description);
const char *seg_board_description(const SegBoard *board); /* or NULL */

/* Digits count from 0 at the left, below SEG_DIGIT_MAX. Any that are missing are added, unwired. */
void seg_board_connect(SegBoard *board, uint32_t digit, SegSegment segment, SegWire wire);
SegWire seg_board_wire(const SegBoard *board, uint32_t digit, SegSegment segment);
uint32_t seg_board_digit_count(const SegBoard *board); /* of one chip */

/* False if the name is taken, is no fit name for a board file, or there are SEG_ICON_MAX. */
bool seg_board_add_icon(SegBoard *board, const char *name, SegWire wire);

/* A line of [settings]. */
void seg_board_add_setting(SegBoard *board, const char *name, const char *value);
