#include "src/board/solver/geometry.h"

#define ROW_BITS_MAX 24

static SegGeometry
geometry_of(const SegChip *chip, uint32_t cells, uint32_t row_cells, uint32_t first_cell,
            bool transposed)
{
    const uint32_t rows = (cells - first_cell + row_cells - 1) / row_cells;
    const uint32_t columns = row_cells * chip->cell_bits;

    return (SegGeometry){
        .cell_bits = chip->cell_bits,
        .cells = cells,
        .row_cells = row_cells,
        .first_cell = first_cell,
        .transposed = transposed,
        .digit_lines = transposed ? columns : rows,
        .segment_lines = transposed ? rows : columns,
    };
}

uint32_t
seg_geometries(const SegChip *chip, uint32_t cells, SegGeometry *geometries)
{
    uint32_t count = 0;

    /* On glass a digit takes from one to four segment pins, and can start at any of them. */
    for (uint32_t row_cells = 1; row_cells <= (chip->lcd ? 4U : 2U); row_cells++) {
        const uint32_t bits = row_cells * chip->cell_bits;
        const uint32_t starts = bits < 8 || bits > ROW_BITS_MAX ? 0 : chip->lcd ? row_cells : 1;

        for (uint32_t first = 0; first < MIN(starts, cells); first++)
            geometries[count++] = geometry_of(chip, cells, row_cells, first, false);
        if (row_cells <= 2 && cells / row_cells > SEG_SEGMENT_G)
            geometries[count++] = geometry_of(chip, cells, row_cells, 0, true);
    }
    return count;
}

SegWire
seg_geometry_wire(const SegGeometry *geometry, uint32_t digit_line, uint32_t segment_line)
{
    const uint32_t row = geometry->transposed ? segment_line : digit_line;
    const uint32_t column = geometry->transposed ? digit_line : segment_line;
    const uint32_t cell =
        geometry->first_cell + row * geometry->row_cells + column / geometry->cell_bits;

    return cell < geometry->cells ? seg_wire(cell, column % geometry->cell_bits) : SEG_NO_WIRE;
}

uint32_t
seg_geometry_usual_line(const SegGeometry *geometry, const SegChip *chip, SegSegment segment)
{
    uint32_t line = segment;

    if (chip->digits == SEG_DIGITS_REVERSED && !geometry->transposed && segment < SEG_SEGMENT_DOT)
        line = SEG_SEGMENT_G - segment;
    if (chip->digits == SEG_DIGITS_EVEN && geometry->transposed && geometry->row_cells == 1)
        line = 2 * segment;
    return line % geometry->segment_lines;
}
