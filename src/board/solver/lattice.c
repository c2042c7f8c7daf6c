#include "src/board/solver/lattice.h"

uint16_t
seg_lattice_wire(const SegShiftRecord *record, const SegLattice *lattice, uint32_t field,
                 uint32_t line)
{
    const uint32_t start = lattice->first + field * lattice->stride;
    const uint32_t in_word = lattice->line[line] + ((record->format->scan.rows > 0) ? 0 : start);

    if (lattice->line[line] == SEG_NO_LINE || in_word >= record->format->framing.bits)
        return SEG_SHIFT_NO_BIT;
    return (uint16_t)(start + lattice->line[line]);
}

uint8_t
seg_shift_digit_pattern(const uint16_t bits[8], const SegRam *ram)
{
    uint32_t pattern = 0;

    for (uint32_t i = 0; i < SEG_DIGIT_LINES; i++)
        pattern |= bits[i] != SEG_SHIFT_NO_BIT ? seg_ram_bit(ram->cell, bits[i]) << i : 0;
    return (uint8_t)pattern;
}

static void
collect_patterns(const SegShiftRecord *record, SegLattice *lattice)
{
    for (uint32_t field = 0; field < lattice->count; field++) {
        uint16_t wires[SEG_DIGIT_LINES];
        bool seen[1U << SEG_DIGIT_LINES] = {true};

        for (uint32_t line = 0; line < SEG_DIGIT_LINES; line++)
            wires[line] = seg_lattice_wire(record, lattice, field, line);
        lattice->pattern_count[field] = 0;
        for (uint32_t i = 0; i < record->count; i++) {
            const uint8_t pattern = seg_shift_digit_pattern(wires, &record->states[i].ram);
            if (!seen[pattern])
                lattice->patterns[field][lattice->pattern_count[field]++] = pattern;
            seen[pattern] = true;
        }
    }
}

void
seg_lattice_use_neighbours(const SegShiftRecord *record, SegLattice *lattice, uint32_t start,
                           uint32_t width)
{
    for (uint32_t line = 0; line < SEG_DIGIT_LINES; line++)
        lattice->line[line] = line < width ? (uint8_t)(start + line) : SEG_NO_LINE;
    collect_patterns(record, lattice);
}

uint32_t
seg_lattice_patterns(const SegLattice *lattice, uint8_t *patterns)
{
    bool seen[1U << SEG_DIGIT_LINES] = {false};
    uint32_t count = 0;

    for (uint32_t field = 0; field < lattice->count; field++) {
        for (const uint8_t *pattern = lattice->patterns[field];
             pattern < lattice->patterns[field] + lattice->pattern_count[field]; pattern++) {
            if (!seen[*pattern])
                patterns[count++] = *pattern;
            seen[*pattern] = true;
        }
    }
    return count;
}

void
seg_lattice_use_busiest(const SegShiftRecord *record, SegLattice *lattice, uint32_t width)
{
    const uint64_t selects =
        (record->format->scan.rows > 0) ? seg_shift_select_mask(&record->format->scan) : 0;
    int32_t activity[SEG_SHIFT_SCANNED_BITS_MAX] = {0};
    uint32_t varying = 0;

    for (uint32_t line = 0; line < width; line++) {
        for (uint32_t i = 0; i < lattice->count * record->count; i++)
            activity[line] +=
                (int32_t)seg_ram_bit(record->states[i % record->count].ram.cell,
                                     lattice->first + i / record->count * lattice->stride + line);
        activity[line] -= activity[line] == 0 && ((selects >> line) & 1) != 0;
        varying += activity[line] > 0 && ((record->steady_lines >> line) & 1) == 0;
    }
    /* A line that is always on is a segment only if the others are too few. */
    for (uint64_t rest = record->steady_lines; rest != 0; rest &= rest - 1)
        activity[__builtin_ctzll(rest)] = varying >= SEG_DIGIT_LINES - 1 ? -1 : 1;
    for (uint32_t i = 0; i < SEG_DIGIT_LINES; i++) {
        uint32_t busiest = 0;
        for (uint32_t line = 0; line < width; line++)
            busiest = activity[line] > activity[busiest] ? line : busiest;
        lattice->line[i] = activity[busiest] >= 0 ? (uint8_t)busiest : SEG_NO_LINE;
        activity[busiest] = -1;
    }
    collect_patterns(record, lattice);
}

static uint64_t
find_steady_lines(const SegShiftRecord *record)
{
    const uint32_t cells = seg_shift_row_cells(record->format);
    uint64_t steady = UINT64_MAX;

    for (uint32_t i = 0; i < record->count * record->format->scan.rows; i++) {
        uint64_t lit = 0;
        for (uint32_t cell = 0; cell < cells; cell++)
            lit |= (uint64_t)record->states[i % record->count]
                       .ram.cell[i / record->count * cells + cell]
                   << 8 * cell;
        steady &= lit != 0 ? lit : UINT64_MAX;
    }
    return steady != UINT64_MAX ? steady : 0;
}

SegShiftRecord
seg_shift_record(const SegShiftFormat *format, const SegState *states, uint32_t count)
{
    SegShiftRecord record = {format, states, MIN(count, SEG_SAMPLE_MAX), 0};

    record.steady_lines = find_steady_lines(&record);
    return record;
}
