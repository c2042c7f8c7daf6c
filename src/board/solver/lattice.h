/* A shift register's RAM seen as a row of equal fields, each of which may be a digit. */
#pragma once

#include "decoders/chips/shift.h"
#include "src/board/solver/guess.h"

#define SEG_DIGIT_LINES 8
#define SEG_NO_LINE UINT8_MAX
#define SEG_LATTICE_FIELDS_MAX (SEG_SHIFT_BITS_MAX / 7)

/* What the display was seen to hold. */
typedef struct {
    const SegShiftFormat *format;
    const SegState *states;
    uint32_t count;
    uint64_t steady_lines; /* of a scan: those that every lit row has, all the time */
} SegShiftRecord;

SegShiftRecord seg_shift_record(const SegShiftFormat *format, const SegState *states,
                                uint32_t count);

typedef struct {
    uint32_t first, stride, count; /* in bits of RAM */
    uint8_t line[SEG_DIGIT_LINES]; /* from a field's start; or SEG_NO_LINE */
    double cost;
    uint8_t pattern_count[SEG_LATTICE_FIELDS_MAX];
    uint8_t patterns[SEG_LATTICE_FIELDS_MAX]
                    [SEG_SAMPLE_MAX]; /* the different ones that each field lights */
} SegLattice;

/* Both choose the lines and collect the patterns: `width` from `start` on, or the busiest of
 * `width`. */
void seg_lattice_use_neighbours(const SegShiftRecord *record, SegLattice *lattice, uint32_t start,
                                uint32_t width);
void seg_lattice_use_busiest(const SegShiftRecord *record, SegLattice *lattice, uint32_t width);

/* The different patterns of all the fields. Returns how many. */
uint32_t seg_lattice_patterns(const SegLattice *lattice, uint8_t *patterns);
/* A bit of RAM, or SEG_SHIFT_NO_BIT. */
uint16_t seg_lattice_wire(const SegShiftRecord *record, const SegLattice *lattice, uint32_t field,
                          uint32_t line);
uint8_t seg_shift_digit_pattern(const uint16_t bits[8], const SegRam *ram);

static inline uint32_t
seg_ram_bit(const uint8_t *cells, uint32_t bit)
{
    return (cells[bit / 8] >> (bit % 8)) & 1U;
}
