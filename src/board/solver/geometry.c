#include "src/board/solver/geometry.h"

#include "decoders/chips/shift.h"

#define ROW_BITS_MAX 24

static SegGeometry
geometry_of(const SegChip *chip, uint32_t bits, uint32_t row_bits, uint32_t first_bit,
            bool transposed)
{
    const uint32_t rows = (bits - first_bit + row_bits - 1) / row_bits;

    return (SegGeometry){
        .cell_bits = chip->cell_bits,
        .bits = bits,
        .row_bits = row_bits,
        .first_bit = first_bit,
        .transposed = transposed,
        .digit_lines = transposed ? row_bits : rows,
        .segment_lines = transposed ? rows : row_bits,
    };
}

static uint32_t
lowest_bit(const uint16_t *digit)
{
    uint32_t lowest = SEG_SHIFT_NO_BIT;

    for (SegSegment segment = 0; segment <= SEG_SEGMENT_DOT; segment++)
        lowest = MIN(lowest, digit[segment]);
    return lowest;
}

/* A static word's digits can start at any bit. Where the guess has them comes first. */
static uint32_t
static_geometries(const SegChip *chip, SegGeometry *geometries)
{
    static const uint8_t strides[] = {8, 7, 9, 16};
    const SegShiftDigits *guess = &seg_shift_format(chip)->digits;
    const uint32_t bits = seg_shift_format(chip)->framing.bits;
    const uint32_t origin = guess->count > 0 ? lowest_bit(guess->bit[0]) : 0;
    uint32_t guessed = 0;
    uint32_t count = 0;

    for (uint32_t digit = 1; digit < guess->count; digit++)
        guessed = (uint32_t)seg_common_divisor(
            guessed, (uint64_t)ABS((int32_t)(lowest_bit(guess->bit[digit]) - origin)));
    if (guessed >= SEG_SEGMENT_DOT && guessed <= ROW_BITS_MAX)
        geometries[count++] = geometry_of(chip, bits, guessed, origin % guessed, false);
    for (size_t i = 0; i < G_N_ELEMENTS(strides); i++) {
        for (uint32_t step = 0; step < strides[i]; step++) {
            const uint32_t first = (origin + step) % strides[i];
            if (first + SEG_SEGMENT_DOT <= bits && (strides[i] != guessed || step > 0))
                geometries[count++] = geometry_of(chip, bits, strides[i], first, false);
        }
    }
    return count;
}

static uint32_t
shift_geometries(const SegChip *chip, SegGeometry *geometries)
{
    const SegShiftFormat *format = seg_shift_format(chip);

    if (format->scan.rows == 0)
        return static_geometries(chip, geometries);
    geometries[0] =
        geometry_of(chip, 8U * chip->ram_cells, 8 * seg_shift_row_cells(format), 0, false);
    geometries[0].segment_lines = format->framing.bits;
    /* Some boards scan the segments, and give each digit a bit. */
    geometries[1] = geometry_of(chip, geometries[0].bits, geometries[0].row_bits, 0, true);
    return format->scan.rows > SEG_SEGMENT_G ? 2 : 1;
}

uint32_t
seg_geometries(const SegChip *chip, uint32_t cells, SegGeometry *geometries)
{
    const uint32_t total = cells * chip->cell_bits;
    const uint32_t widest = chip->lcd ? 4 : (uint32_t)MAX(2, seg_chip_digit_step(chip));
    uint32_t count = 0;

    if (seg_chip_is_shift(chip))
        return shift_geometries(chip, geometries);
    /* On glass a digit takes from one to four segment pins, and can start at any of them. */
    for (uint32_t row_cells = 1; row_cells <= widest; row_cells++) {
        const uint32_t bits = row_cells * chip->cell_bits;
        const uint32_t starts = bits < 8 || bits > ROW_BITS_MAX ? 0 : chip->lcd ? row_cells : 1;

        for (uint32_t first = 0; first < MIN(starts, cells); first++)
            geometries[count++] = geometry_of(chip, total, bits, first * chip->cell_bits, false);
        if ((row_cells <= 2 || !chip->lcd) && cells / row_cells > SEG_SEGMENT_G)
            geometries[count++] = geometry_of(chip, total, bits, 0, true);
    }
    return count;
}

SegWire
seg_geometry_wire(const SegGeometry *geometry, uint32_t digit_line, uint32_t segment_line)
{
    const uint32_t row = geometry->transposed ? segment_line : digit_line;
    const uint32_t column = geometry->transposed ? digit_line : segment_line;
    const uint32_t bit = geometry->first_bit + row * geometry->row_bits + column;

    return bit < geometry->bits ? seg_wire(bit / geometry->cell_bits, bit % geometry->cell_bits)
                                : SEG_NO_WIRE;
}

/* How many rows a grid takes, where each of its cells is a row and only the first is a digit. */
static uint32_t
rows_to_a_grid(const SegGeometry *geometry, const SegChip *chip)
{
    const bool sparse =
        chip->digits == SEG_DIGITS_EVEN && geometry->row_bits == geometry->cell_bits;

    return sparse ? (uint32_t)seg_chip_digit_step(chip) : 1;
}

int32_t
seg_geometry_usual_step(const SegGeometry *geometry, const SegChip *chip)
{
    if (seg_chip_is_shift(chip))
        return seg_shift_is_scanned(chip) ? 1 : -1;
    if (chip->digits == SEG_DIGITS_REVERSED)
        return -1;
    return geometry->transposed ? 1 : (int32_t)rows_to_a_grid(geometry, chip);
}

uint32_t
seg_geometry_usual_line(const SegGeometry *geometry, const SegChip *chip, SegSegment segment)
{
    const SegShiftDigits *guess = seg_chip_is_shift(chip) ? &seg_shift_format(chip)->digits : NULL;
    uint32_t line = segment;

    if (geometry->transposed)
        line = rows_to_a_grid(geometry, chip) * segment;
    else if (chip->digits == SEG_DIGITS_REVERSED && segment < SEG_SEGMENT_DOT)
        line = SEG_SEGMENT_G - segment;
    else if (guess != NULL && guess->count > 0 && segment <= SEG_SEGMENT_DOT &&
             guess->bit[0][segment] != SEG_SHIFT_NO_BIT)
        line = (guess->bit[0][segment] + geometry->row_bits - geometry->first_bit) %
               geometry->row_bits;
    return line % geometry->segment_lines;
}
