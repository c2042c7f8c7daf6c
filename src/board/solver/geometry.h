/* Ways to see the RAM as a table in which digits run one way and segments the other. */
#pragma once

#include "src/board/wiring.h"

#define SEG_GEOMETRY_MAX 64

typedef struct {
    uint32_t cell_bits;
    uint32_t bits; /* of RAM, counted through the cells */
    uint32_t row_bits;
    uint32_t first_bit;
    bool transposed; /* a row is a segment, rather than a digit */
    uint32_t digit_lines;
    uint32_t segment_lines;
} SegGeometry;

/* Those that suit the chip, the usual ones first. Returns how many. */
uint32_t seg_geometries(const SegChip *chip, uint32_t cells, SegGeometry *geometries);

/* SEG_NO_WIRE where the last row is short. */
SegWire seg_geometry_wire(const SegGeometry *geometry, uint32_t digit_line, uint32_t segment_line);

/* From one digit's line to the next one's, knowing nothing else. */
int32_t seg_geometry_usual_step(const SegGeometry *geometry, const SegChip *chip);
/* The line that a segment would most likely be on, knowing nothing else. */
uint32_t seg_geometry_usual_line(const SegGeometry *geometry, const SegChip *chip,
                                 SegSegment segment);
