/*
 * A numeral is about 16 times likelier on a display than in a random byte: four bits of evidence.
 * Each character counts once, however often it appears. That keeps a bar graph, whose few shapes
 * can all be read as 1, 7, 9 and 8, from passing for a number.
 */
#include "src/board/solver/legibility.h"

#include <string.h>

#include "src/board/private.h"

#define NUMERAL 4.0
#define RARE_NUMERAL 3.5 /* a hooked 7 or a tailless 9 */
#define LETTER 1.0
#define STARBURST_LETTER 6.0
#define JUNK (-3.0)
#define UNUSED_BIT (-0.75)

SegShapeWorth
seg_shape_worth(gunichar character, uint16_t wired, uint16_t bars)
{
    uint16_t usual = 0;

    if (bars == 0)
        return (SegShapeWorth){0};
    if (character == 0)
        return (SegShapeWorth){JUNK, 0};
    if (character < '0' || character > '9') {
        /* Spinners and icons light single bars too. */
        const bool slight = (bars & (bars - 1)) == 0;
        const bool starburst = (bars & SEG_MASK_INNER) != 0;
        return (SegShapeWorth){slight ? 0 : starburst ? STARBURST_LETTER : LETTER, 0};
    }
    seg_font_draw(seg_font_for(wired), character, UINT16_MAX, &usual);
    return (SegShapeWorth){bars == usual ? NUMERAL : RARE_NUMERAL,
                           (uint16_t)(1U << (character - '0'))};
}

void
seg_seven_segment_worths(SegShapeWorth *shapes)
{
    static _Thread_local SegShapeWorth known[SEG_MASK_SEVEN + 1];
    static _Thread_local bool filled;

    for (uint32_t bars = 0; !filled && bars <= SEG_MASK_SEVEN; bars++)
        known[bars] =
            seg_shape_worth(seg_font_read(seg_font_for(0), (uint16_t)bars), 0, (uint16_t)bars);
    filled = true;
    memcpy(shapes, known, sizeof known);
}

typedef struct {
    uint8_t on_digit[SEG_DIGIT_MAX][32]; /* a bit for each lit shape's hash */
    uint8_t anywhere[1U << 16];
    uint16_t previous[SEG_DIGIT_MAX];
    uint32_t changes[SEG_DIGIT_MAX];
    uint16_t numerals;
    uint32_t digits;
    uint32_t gaps;
    uint32_t most_dots;
} Tally;

static void
tally_digit(const SegBoard *board, const SegDigit *digit, uint32_t index, Tally *tally,
            SegLegibility *result)
{
    const uint16_t bars = digit->lit & ~SEG_MASK_MARKS;
    const uint8_t hash = (uint8_t)(bars ^ (bars >> 7));
    uint8_t *seen = &tally->on_digit[index][hash / 8];

    if (digit->lit == 0 || (digit->unknown & ~SEG_MASK_MARKS) != 0)
        return;

    const SegShapeWorth shape =
        seg_shape_worth(seg_board_read_glyph(board, digit->wired, bars), digit->wired, bars);
    if (bars != 0 && (*seen & (1U << (hash % 8))) == 0) {
        *seen |= (uint8_t)(1U << (hash % 8));
        result->shapes++;
        result->junk += shape.worth < 0;
    }
    if (tally->anywhere[bars] == 0) {
        const bool repeated = (tally->numerals & shape.numeral) != 0;
        result->evidence += repeated ? 0 : shape.worth;
        result->oddities += repeated || (shape.numeral == 0 && shape.worth > 0);
    }
    tally->anywhere[bars] = 1;
    tally->numerals |= shape.numeral;
}

static void
tally_face(const SegBoard *board, const SegFace *face, bool first, Tally *tally,
           SegLegibility *result)
{
    uint32_t runs = 0;
    uint32_t dots = 0;

    for (uint32_t i = 0; i < face->digit_count; i++) {
        const uint16_t bars = face->digits[i].lit & ~SEG_MASK_MARKS;
        tally_digit(board, &face->digits[i], i, tally, result);
        tally->changes[i] += !first && bars != tally->previous[i];
        tally->previous[i] = bars;
        runs += bars != 0 && (i == 0 || tally->previous[i - 1] == 0);
        dots += (face->digits[i].lit & SEG_MASK(SEG_SEGMENT_DOT)) != 0;
    }
    tally->gaps = MAX(tally->gaps, runs > 0 ? runs - 1 : 0);
    tally->digits = MAX(tally->digits, face->digit_count);
    tally->most_dots = MAX(tally->most_dots, dots);
}

/* A number's last digit changes most, and it has no blanks inside it. */
static double
judge_order(const Tally *tally)
{
    double rising = 0;
    uint32_t pairs = 0;

    for (uint32_t right = 1; right < tally->digits; right++) {
        for (uint32_t left = 0; left < right; left++) {
            const double a = tally->changes[left];
            const double b = tally->changes[right];
            if (tally->previous[left] != 0 && tally->previous[right] != 0) {
                rising += (b - a) / (a + b + 4);
                pairs++;
            }
        }
    }
    return (pairs > 0 ? rising / pairs : 0) - 0.25 * tally->gaps;
}

/* Bits that are lit, and that the board makes nothing of. */
static uint32_t
count_unused_bits(const SegBoard *board, const SegState *states, uint32_t count)
{
    uint8_t unused[SEG_RAM_MAX] = {0};
    uint32_t total = 0;

    if (board->chain != SEG_CHAIN_NONE)
        return 0;
    for (uint32_t i = 0; i < count; i++) {
        SegRam ram;
        seg_state_patterns(board->chip, &states[i], &ram);
        for (uint32_t cell = 0; cell < ram.size; cell++)
            unused[cell] |= ram.cell[cell];
    }

    const uint32_t slots = board->digits->len * SEG_SEGMENT_COUNT;
    for (uint32_t i = 0; i < slots + board->icons->len; i++) {
        const SegWire wire =
            i < slots ? seg_board_wire(board, i / SEG_SEGMENT_COUNT, i % SEG_SEGMENT_COUNT)
                      : g_array_index(board->icons, SegIconWiring, i - slots).wire;
        if (wire != SEG_NO_WIRE)
            unused[seg_wire_cell(wire)] &= (uint8_t) ~(1U << seg_wire_bit(wire));
    }
    for (uint32_t cell = 0; cell < SEG_RAM_MAX; cell++)
        total += (uint32_t)__builtin_popcount(unused[cell]);
    return total;
}

SegLegibility
seg_board_legibility(const SegBoard *board, const SegState *states, uint32_t count)
{
    g_autofree Tally *tally = g_new0(Tally, 1);
    SegLegibility result = {0};
    SegFace face;

    for (uint32_t i = 0; i < count; i++) {
        seg_board_face(board, &states[i], &face);
        tally_face(board, &face, i == 0, tally, &result);
    }
    result.evidence +=
        SEG_DOT_WORTH * tally->most_dots + UNUSED_BIT * count_unused_bits(board, states, count);
    result.numerals = (uint32_t)__builtin_popcount(tally->numerals);
    result.oddities += tally->most_dots > 1 ? tally->most_dots - 1 : 0;
    result.order = judge_order(tally);
    return result;
}
