/* Displays with no driver chip: shift registers, whose meaning is all in the wiring. */
#pragma once

#include "decoders/chips/family.h"

#define SEG_SHIFT_BITS_MIN 8
#define SEG_SHIFT_BITS_MAX 256
#define SEG_SHIFT_SCANNED_BITS_MAX 64
#define SEG_SHIFT_ROWS_MAX 28
#define SEG_SHIFT_ADDRESS_BITS_MAX 4
#define SEG_SHIFT_DIGITS_MAX 32
#define SEG_SHIFT_PAUSE_MAX_NS INT64_C(60000000000)
#define SEG_SHIFT_NO_BIT UINT16_MAX

typedef enum { SEG_LATCH_RISING, SEG_LATCH_FALLING, SEG_LATCH_NONE } SegLatch;

/* How the lines carry words. Bit 0 of a word is the last one sent. */
typedef struct {
    uint16_t bits;
    SegLatch latch;
    bool clock_falls;         /* data is taken on the falling edge */
    int64_t pause_ns;         /* with no latch: a clock that rests this long ends the word */
    uint32_t glitch_ns;       /* shorter pulses on clock and data are left out */
    uint32_t latch_glitch_ns; /* no more than `glitch_ns` */
} SegShiftFraming;

/* How a word picks its row, which is a digit or a group of lamps. A static display has no rows. */
typedef struct {
    uint8_t rows;
    uint8_t rows_seen;    /* the later ones are only suspected */
    uint8_t address_bits; /* above 0: `select` holds the row's number, from its lowest bit up */
    uint8_t select[SEG_SHIFT_ROWS_MAX]; /* else each row's bit; the first that is active counts */
    bool select_low;
    uint64_t held; /* bits that are at the lit level in every word, and light nothing */
} SegShiftScan;

/* The digits that are read with no board: a guess. Each has A to G and the dot, as bits of RAM. */
typedef struct {
    uint8_t count;
    uint16_t bit[SEG_SHIFT_DIGITS_MAX][8];
} SegShiftDigits;

typedef struct {
    SegShiftFraming framing;
    SegShiftScan scan;
    bool lit_low;
    uint8_t repeats; /* how many times in a row a word must come before it is believed */
    SegShiftDigits digits;
} SegShiftFormat;

/* The one listed chip, which stands for any format until one is found. */
extern const SegChip seg_any_shift_chip;
extern const SegBusKind seg_latched_bus, seg_paused_bus;

/* A chip with the id "shift" that decodes this format. It lasts as long as the program. */
const SegChip *seg_shift_chip(const SegShiftFormat *format);
/* Likewise in the caller's memory, for a trial. It refers to `format`. */
void seg_shift_chip_init(SegChip *chip, const SegShiftFormat *format);
bool seg_chip_is_shift(const SegChip *chip);
const SegShiftFormat *seg_shift_format(const SegChip *chip);
/* A shift display that is multiplexed, and so needs its words sent again and again. */
bool seg_shift_is_scanned(const SegChip *chip);

/* RAM holds a word for each row, lowest byte first, with 1 for lit and without the select bits. */
static inline uint32_t
seg_shift_row_cells(const SegShiftFormat *format)
{
    return (format->framing.bits + 7U) / 8;
}

static inline uint64_t
seg_low_bits(uint32_t count)
{
    return count >= 64 ? UINT64_MAX : (UINT64_C(1) << count) - 1;
}

uint64_t seg_shift_select_mask(const SegShiftScan *scan);
/* The row that a multiplexed word selects, or -1. */
int32_t seg_shift_row(const SegShiftScan *scan, uint64_t word);
/* What that word lights in its row. */
uint64_t seg_shift_lit(const SegShiftFormat *format, uint32_t row, uint64_t word);

/* "16-bit words, latched on a rising edge; 7 select bits, active low; segments lit when low" */
char *seg_shift_describe(const SegShiftFormat *format);

extern const SegFamily seg_shift_family;
/* Applies a whole word, given as 64-bit parts from the lowest up. Of the frame it needs only the
 * end. */
void seg_shift_take_word(SegRun *run, const uint64_t *parts);
