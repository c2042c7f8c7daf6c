/*
 * Digits lie in a row of equal fields: the rows of a scan, or stretches of a static word. Each such
 * lattice is read with the segments in alphabetical order, either way round; and, at a far higher
 * price, in any order.
 */
#include "src/board/solver/shift_guess.h"

#include <math.h>
#include <string.h>

#include "src/board/font.h"
#include "src/board/solver/bars.h"
#include "src/board/solver/digit_order.h"
#include "src/board/solver/lattice.h"
#include "src/board/solver/legibility.h"

#define LINES SEG_DIGIT_LINES
#define STRIDE_MAX 16
#define ANY_ORDER_PATTERNS_MAX 28
#define SURE_SCAN_ROWS 4 /* a display for sure, so even a weak guess is worth the search */
#define ECHOES_MAX 3
#define SHORT_WORD_BITS 48

/* In bits of evidence. */
#define NUMERAL_WORTH 4.0
#define EIGHT_WORTH 1.5     /* all ones is common on any bus */
#define SIX_BARS_WORTH 2.5  /* and so is all but one */
#define REPEATED_WORTH 1.0  /* a numeral that another digit has shown */
#define LETTER_WORTH (-0.5) /* a third of all shapes are letters, and few digits on show are */
#define JUNK_WORTH (-4.5)
#define ANY_ORDER_COST 16.0
#define ODD_DOT_COST 2.5 /* the dot between two bars */
#define ODD_PLACE_COST 2.5
#define RESTLESS_BIT_COST 0.5F
#define STEADY_BIT_COST 0.03F /* an output that nothing is wired to */
#define LIT_BIT_COST 0.4F     /* in a static word, outside the digits */
#define CONVINCING 3.0

/* A way to wire a digit's lines to its segments. */
typedef struct {
    uint8_t segment[LINES];
    uint8_t lit[1U << LINES]; /* the segments that each pattern of the lines lights */
} Order;

typedef struct {
    SegShiftRecord seen;
    double of_use;                /* no costly search is made for less evidence than this */
    Order alphabetical[LINES][2]; /* by the dot's line, and whether it runs backwards */
    SegShapeWorth shapes[SEG_MASK_SEVEN + 1]; /* for telling digits from lamps */
    SegShapeWorth proofs[SEG_MASK_SEVEN + 1]; /* stricter, for telling a display from chance */
    float debt[SEG_WIRE_COUNT];               /* what each bit costs if no digit accounts for it */
    double total_debt;

    double evidence;
    SegLattice lattice;
    uint8_t order[LINES]; /* each line's segment */
    uint64_t fields;      /* those that are digits */
} Guesser;

static bool
is_scanned(const Guesser *guesser)
{
    return guesser->seen.format->scan.rows > 0;
}

static void
fill_order(Order *order)
{
    order->lit[0] = 0;
    for (uint32_t line = 0; line < LINES; line++) {
        for (uint32_t lower = 0; lower < 1U << line; lower++)
            order->lit[1U << line | lower] =
                (uint8_t)(order->lit[lower] | 1U << order->segment[line]);
    }
}

static void
list_alphabetical(Guesser *guesser)
{
    for (uint32_t dot = 0; dot < LINES; dot++) {
        for (uint32_t backwards = 0; backwards <= 1; backwards++) {
            Order *order = &guesser->alphabetical[dot][backwards];
            for (uint32_t line = 0; line < LINES; line++) {
                const uint32_t bar = line - (line > dot);
                order->segment[line] = (uint8_t)(line == dot ? SEG_SEGMENT_DOT
                                                 : backwards ? SEG_SEGMENT_G - bar
                                                             : bar);
            }
            fill_order(order);
        }
    }
}

/* `numerals` holds those that have been counted, and gains this field's. */
static double
field_worth(const SegShapeWorth *shapes, const SegLattice *lattice, const Order *order,
            uint32_t field, uint16_t *numerals)
{
    bool seen[SEG_MASK_SEVEN + 1] = {false};
    bool dotted = false;
    double worth = 0;

    for (uint32_t i = 0; i < lattice->pattern_count[field]; i++) {
        const uint32_t lit = order->lit[lattice->patterns[field][i]];
        const uint32_t bars = lit & SEG_MASK_SEVEN;
        const double repeated = bars == SEG_MASK_SEVEN ? -2 * REPEATED_WORTH : REPEATED_WORTH;
        if (!seen[bars])
            worth += (*numerals & shapes[bars].numeral) != 0 ? repeated : shapes[bars].worth;
        seen[bars] = true;
        dotted |= lit != bars;
        *numerals |= shapes[bars].numeral;
    }
    if (lattice->pattern_count[field] == 1 && seen[SEG_MASK_SEVEN] && dotted)
        return JUNK_WORTH; /* a byte of ones that never changes */
    return worth + dotted * SEG_DOT_WORTH * 0.9;
}

/* Any row of a scan may be lamps. A static word's digits are neighbours: the best such run. */
static uint64_t
choose_fields(const Guesser *guesser, const SegLattice *lattice, const Order *order)
{
    uint64_t best = 0, run = 0;
    double best_worth = 0, run_worth = 0;

    for (uint32_t field = 0; field < lattice->count; field++) {
        uint16_t numerals = 0;
        const double worth = field_worth(guesser->shapes, lattice, order, field, &numerals);
        if (is_scanned(guesser) && worth <= 0)
            continue;
        if (run_worth <= 0)
            run = 0, run_worth = 0;
        run |= UINT64_C(1) << field;
        run_worth += worth;
        if (run_worth > best_worth)
            best = run, best_worth = run_worth;
    }
    return best;
}

static void
try_order(Guesser *guesser, const SegLattice *lattice, const Order *order, double cost)
{
    const uint64_t fields = choose_fields(guesser, lattice, order);
    uint16_t numerals = 0;
    uint32_t echoes = 0;
    double evidence = -cost - lattice->cost - guesser->total_debt;

    for (uint64_t rest = fields; rest != 0; rest &= rest - 1) {
        const uint32_t field = (uint32_t)__builtin_ctzll(rest);
        const uint16_t known = numerals;
        const double worth = field_worth(guesser->proofs, lattice, order, field, &numerals);
        /* A run of equal bytes is no more of a number than two of them are. */
        echoes += numerals == known && lattice->pattern_count[field] == 1;
        evidence += numerals == known && echoes > ECHOES_MAX ? fmin(worth, 0) : worth;
    }
    if (evidence + guesser->total_debt <= guesser->evidence)
        return;
    for (uint64_t rest = fields; rest != 0; rest &= rest - 1) {
        for (uint32_t line = 0; line < LINES; line++) {
            const uint16_t wire =
                seg_lattice_wire(&guesser->seen, lattice, (uint32_t)__builtin_ctzll(rest), line);
            evidence += wire != SEG_SHIFT_NO_BIT ? guesser->debt[wire] : 0;
        }
    }
    if (evidence <= guesser->evidence)
        return;
    guesser->evidence = evidence;
    guesser->lattice = *lattice;
    guesser->fields = fields;
    memcpy(guesser->order, order->segment, LINES);
}

static uint64_t
seen_selects(const SegShiftScan *scan)
{
    SegShiftScan seen = *scan;

    seen.rows = scan->rows_seen;
    return seg_shift_select_mask(&seen);
}

static void
try_alphabetical(Guesser *guesser, SegLattice lattice, uint32_t start, uint32_t width)
{
    if (is_scanned(guesser) &&
        (seg_low_bits(width) << start & seen_selects(&guesser->seen.format->scan)) != 0)
        return;
    seg_lattice_use_neighbours(&guesser->seen, &lattice, start, width);
    for (uint32_t dot = LINES; dot-- > (width == LINES ? 0 : LINES - 1);) {
        for (uint32_t backwards = 0; backwards <= 1; backwards++)
            try_order(guesser, &lattice, &guesser->alphabetical[dot][backwards],
                      1 + (dot % (LINES - 1) != 0 ? ODD_DOT_COST : 0));
    }
}

/* Trying every order takes milliseconds, so it must have a chance. Most numerals light four bars or
 * more. */
static bool
is_promising(const Guesser *guesser, const SegLattice *lattice, const uint8_t *patterns,
             uint32_t count, double cost)
{
    double hope = (NUMERAL_WORTH - REPEATED_WORTH) * MIN(count, 10) - cost;
    uint32_t full = 0;

    for (uint32_t field = 0; field < lattice->count; field++)
        hope += REPEATED_WORTH * lattice->pattern_count[field];
    for (uint32_t i = 0; i < count; i++)
        full += __builtin_popcount(patterns[i]) >= 4;
    return count > 0 && count <= ANY_ORDER_PATTERNS_MAX && 2 * full >= count &&
           hope > fmax(guesser->evidence, guesser->of_use) &&
           (hope >= CONVINCING || isinf(guesser->evidence) ||
            guesser->seen.format->scan.rows_seen >= SURE_SCAN_ROWS);
}

static void
try_any_order(Guesser *guesser, SegLattice lattice, uint32_t width)
{
    uint8_t patterns[1U << LINES];
    Order order;

    seg_lattice_use_busiest(&guesser->seen, &lattice, width);

    const uint32_t count = seg_lattice_patterns(&lattice, patterns);
    /* A few patterns can be made into numerals at will. */
    const double cost = fmin(ANY_ORDER_COST, 3.7 * count + 2);
    if (!is_promising(guesser, &lattice, patterns, count, cost))
        return;
    /* An unused line comes last, and of equal orders the one with the dot there wins. */
    seg_best_order(
        patterns, count,
        (const uint8_t[LINES]){LINES, LINES, LINES, LINES, LINES, LINES, LINES, LINES - 1},
        order.segment);
    fill_order(&order);
    if (lattice.line[LINES - 1] != SEG_NO_LINE || order.segment[LINES - 1] == SEG_SEGMENT_DOT)
        try_order(guesser, &lattice, &order, cost);
}

static void
try_rows(Guesser *guesser)
{
    const uint32_t bits = guesser->seen.format->framing.bits;
    SegLattice lattice = {.stride = 8 * seg_shift_row_cells(guesser->seen.format),
                          .count = guesser->seen.format->scan.rows};

    for (uint32_t start = 0; start + LINES - 1 <= bits; start++) {
        lattice.cost = start % 8 == 0 || start + LINES == bits ? 0 : ODD_PLACE_COST;
        if (start + LINES <= bits)
            try_alphabetical(guesser, lattice, start, LINES);
        lattice.cost += 0.5;
        try_alphabetical(guesser, lattice, start, LINES - 1);
    }
    lattice.cost = 0;
    try_any_order(guesser, lattice, bits);
}

/* Cut in the right places, digits show the fewest patterns. */
static SegLattice
tidiest_lattice(const Guesser *guesser, uint32_t stride, double cost)
{
    const uint32_t bits = guesser->seen.format->framing.bits;
    SegLattice best = {0};
    double least = INFINITY;

    for (uint32_t first = 0; first < stride && first + stride <= bits; first++) {
        const bool aligned = first == 0 || first == bits % stride;
        SegLattice lattice = {first, stride, (bits - first) / stride,
                              .cost = cost + (aligned ? 0 : ODD_PLACE_COST)};
        uint8_t patterns[1U << LINES];

        seg_lattice_use_neighbours(&guesser->seen, &lattice, 0, stride);
        double mess = seg_lattice_patterns(&lattice, patterns) + (aligned ? 0 : 0.5);
        for (uint32_t bit = 0; bit < bits; bit++)
            mess += bit < first || bit >= first + lattice.count * stride
                        ? 10 * guesser->debt[bit] * (guesser->debt[bit] >= RESTLESS_BIT_COST)
                        : 0;
        if (mess < least) {
            least = mess;
            best = lattice;
        }
    }
    return best;
}

static void
try_stretches(Guesser *guesser)
{
    const uint32_t bits = guesser->seen.format->framing.bits;
    const double places = fmax(0, log2(bits / 24.0));

    for (uint32_t stride = LINES - 1; stride <= MIN(STRIDE_MAX, bits); stride++) {
        for (uint32_t first = 0; first < stride && first + LINES - 1 <= bits; first++) {
            const bool aligned = stride <= LINES &&
                                 ((bits - first) % stride == 0 || (first == 0 && stride == LINES));
            const SegLattice lattice = {.first = first,
                                        .stride = stride,
                                        .count = (bits - first - (LINES - 1)) / stride + 1,
                                        .cost = places + (aligned ? 0 : ODD_PLACE_COST) +
                                                (stride == LINES  ? 0
                                                 : stride < LINES ? 0.5
                                                                  : ODD_PLACE_COST)};
            try_alphabetical(guesser, lattice, 0, MIN(stride, LINES));
            if (stride > LINES)
                try_alphabetical(guesser, lattice, 0, LINES - 1);
        }
    }
    for (uint32_t stride = LINES; stride >= LINES - 1; stride--)
        try_any_order(guesser, tidiest_lattice(guesser, stride, places), stride);
}

/* Where a field stands on the board, if the wiring is tidy. The first bits sent are leftmost. */
static int32_t
place_of(const Guesser *guesser, uint32_t field)
{
    const SegShiftScan *scan = &guesser->seen.format->scan;

    if (scan->rows == 0)
        return (int32_t)(guesser->lattice.count - 1 - field);
    return scan->address_bits > 0 ? (int32_t)field : scan->select[field];
}

/* Fields beside the digits that were never lit are most likely digits too. */
static uint64_t
add_blank_neighbours(const Guesser *guesser, uint64_t fields)
{
    const SegShiftFormat *format = guesser->seen.format;
    const SegLattice *lattice = &guesser->lattice;
    const uint32_t count = is_scanned(guesser) ? format->scan.rows_seen : lattice->count;
    uint64_t places = 0;

    if (!is_scanned(guesser) && lattice->stride != LINES && format->framing.bits > SHORT_WORD_BITS)
        return fields;
    for (uint64_t rest = fields; rest != 0; rest &= rest - 1)
        places |= UINT64_C(1) << place_of(guesser, (uint32_t)__builtin_ctzll(rest));
    if (places == 0 || 64 - __builtin_clzll(places) - __builtin_ctzll(places) > (int)count)
        return fields;
    for (uint32_t i = 0; i < count * count; i++) {
        const uint64_t place = UINT64_C(1) << place_of(guesser, i % count);
        /* Beyond a static word's last digit come lamps as often as not. */
        const bool may_trail = is_scanned(guesser) || lattice->stride == LINES;
        if (lattice->pattern_count[i % count] == 0 &&
            (places & (place << 1 | (may_trail ? place >> 1 : 0))) != 0) {
            places |= place;
            fields |= UINT64_C(1) << (i % count);
        }
    }
    return fields;
}

static void
list_digits(const Guesser *guesser, SegShiftDigits *digits)
{
    const SegLattice *lattice = &guesser->lattice;
    uint64_t fields = guesser->fields;

    /* With no telling what is a digit, everything that is lit had better be shown. */
    for (uint32_t field = 0; field < lattice->count; field++) {
        if (lattice->pattern_count[field] > 0 &&
            (guesser->fields == 0 || (is_scanned(guesser) && guesser->evidence < CONVINCING)))
            fields |= UINT64_C(1) << field;
    }
    fields = add_blank_neighbours(guesser, fields != 0 ? fields : 1);
    memset(digits, 0, sizeof *digits);
    for (int32_t place = 0; place < 64; place++) {
        for (uint32_t field = 0; field < lattice->count && digits->count < SEG_SHIFT_DIGITS_MAX;
             field++) {
            if (((fields >> field) & 1) == 0 || place_of(guesser, field) != place)
                continue;
            for (uint32_t line = 0; line < LINES; line++)
                digits->bit[digits->count][guesser->order[line]] =
                    seg_lattice_wire(&guesser->seen, lattice, field, line);
            digits->count++;
        }
    }
}

static void
price_shapes(Guesser *guesser)
{
    seg_seven_segment_worths(guesser->shapes);
    for (uint32_t bars = 1; bars <= SEG_MASK_SEVEN; bars++) {
        guesser->proofs[bars] = guesser->shapes[bars];
        if (guesser->shapes[bars].numeral == 0)
            guesser->proofs[bars].worth =
                guesser->shapes[bars].worth < 0 ? JUNK_WORTH : LETTER_WORTH;
        else if (__builtin_popcount(bars) == LINES - 2)
            guesser->proofs[bars].worth = SIX_BARS_WORTH;
    }
    guesser->proofs[SEG_MASK_SEVEN].worth = EIGHT_WORTH;
}

static void
price_bits(Guesser *guesser)
{
    const uint32_t row_bits = 8 * seg_shift_row_cells(guesser->seen.format);

    for (uint32_t bit = 0; guesser->seen.count > 0 && bit < 8U * guesser->seen.states[0].ram.size;
         bit++) {
        uint32_t lit = 0;
        for (uint32_t i = 0; i < guesser->seen.count; i++)
            lit += seg_ram_bit(guesser->seen.states[i].ram.cell, bit);
        if (lit == 0)
            continue;
        if (is_scanned(guesser))
            guesser->debt[bit] = (guesser->seen.steady_lines >> bit % row_bits) & 1
                                     ? STEADY_BIT_COST
                                     : RESTLESS_BIT_COST;
        else
            guesser->debt[bit] = lit < guesser->seen.count ? RESTLESS_BIT_COST : LIT_BIT_COST;
        guesser->total_debt += guesser->debt[bit];
    }
}

double
seg_guess_shift_digits(SegShiftFormat *format, const SegState *states, uint32_t count,
                       double of_use)
{
    Guesser guesser = {
        .seen = seg_shift_record(format, states, count), .of_use = of_use, .evidence = -INFINITY};

    list_alphabetical(&guesser);
    price_shapes(&guesser);
    price_bits(&guesser);
    (is_scanned(&guesser) ? try_rows : try_stretches)(&guesser);
    if (isinf(guesser.evidence)) {
        format->digits.count = 0;
        return JUNK_WORTH * SEG_SAMPLE_MAX;
    }
    list_digits(&guesser, &format->digits);
    seg_order_digits(&format->digits, states, guesser.seen.count);
    return guesser.evidence;
}

void
seg_shift_flip_states(const SegShiftFormat *format, SegState *states, uint32_t count)
{
    const uint32_t cells = seg_shift_row_cells(format);
    const uint64_t spared = seg_shift_select_mask(&format->scan) | format->scan.held;

    for (SegState *state = states; state < states + count; state++) {
        for (uint32_t cell = 0; cell < state->ram.size; cell++) {
            const uint32_t first = cell % cells * 8;
            const uint64_t mask =
                seg_low_bits(format->framing.bits - first) & ~(first < 64 ? spared >> first : 0);
            state->ram.cell[cell] =
                (uint8_t)(~state->ram.cell[cell] & state->ram.known[cell] & mask);
        }
    }
}
