/*
 * A numeral is about 16 times likelier on a display than in a random byte: four bits of evidence.
 * Each character counts once, however often it appears. That keeps a bar graph, whose few shapes
 * can all be read as 1, 7, 9 and 8, from passing for a number.
 */
#include "src/board/solver/legibility.h"

#include <string.h>

#include "src/board/private.h"
#include "src/board/solver/geometry.h"

#define NUMERAL 4.0
#define RARE_NUMERAL 3.5 /* a hooked 7 or a tailless 9 */
#define LETTER 1.0
#define STARBURST_LETTER 6.0
#define JUNK (-3.0)
#define DOTTED (-1.0)
#define UNUSED_BIT (-0.75)
#define LINES 8         /* seven bars and the dot */
#define PATTERNS_MAX 64 /* a display of digits has nothing like this many */

typedef struct {
    double worth;
    uint16_t numeral; /* its bit, or 0 */
} Shape;

static Shape
judge_shape(gunichar character, uint16_t wired, uint16_t bars)
{
    uint16_t usual = 0;

    if (bars == 0)
        return (Shape){0};
    if (character == 0)
        return (Shape){JUNK, 0};
    if (character < '0' || character > '9') {
        /* Spinners and icons light single bars too. */
        const bool slight = (bars & (bars - 1)) == 0;
        const bool starburst = (bars & SEG_MASK_INNER) != 0;
        return (Shape){slight ? 0 : starburst ? STARBURST_LETTER : LETTER, 0};
    }
    seg_font_draw(seg_font_for(wired), character, UINT16_MAX, &usual);
    return (Shape){bars == usual ? NUMERAL : RARE_NUMERAL, (uint16_t)(1U << (character - '0'))};
}

/* ---- A given board ---- */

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

    const Shape shape =
        judge_shape(seg_board_read_glyph(board, digit->wired, bars), digit->wired, bars);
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
        DOTTED * tally->most_dots + UNUSED_BIT * count_unused_bits(board, states, count);
    result.numerals = (uint32_t)__builtin_popcount(tally->numerals);
    result.oddities += tally->most_dots > 1 ? tally->most_dots - 1 : 0;
    result.order = judge_order(tally);
    return result;
}

/* ---- The search over segment orders ---- */

typedef struct {
    const SegGeometry *geometry;
    const SegRam *rams;
    uint32_t count;
    uint32_t line[LINES]; /* the busiest segment lines */
    uint32_t pattern_count;
    uint8_t patterns[1U << LINES]; /* the different ones that those lines show */
    uint8_t segment[LINES];        /* the best order found */
} Table;

static uint8_t
pattern_at(const Table *table, uint32_t state, uint32_t digit_line)
{
    uint8_t pattern = 0;
    for (uint32_t i = 0; i < LINES; i++) {
        const SegWire wire = seg_geometry_wire(table->geometry, digit_line, table->line[i]);
        pattern |= (uint8_t)((seg_wire_level(&table->rams[state], wire) == 1) << i);
    }
    return pattern;
}

static void
choose_lines(Table *table, const SegChip *chip)
{
    const SegGeometry *geometry = table->geometry;
    int32_t activity[SEG_RAM_MAX] = {0};

    /* Among lines that are never lit, the usual ones are the best guess. */
    for (SegSegment segment = 0; segment < LINES; segment++)
        activity[seg_geometry_usual_line(geometry, chip, segment)] = 1;
    for (uint32_t line = 0; line < geometry->segment_lines; line++) {
        for (uint32_t i = 0; i < table->count * geometry->digit_lines; i++) {
            const SegWire wire = seg_geometry_wire(geometry, i % geometry->digit_lines, line);
            activity[line] +=
                seg_wire_level(&table->rams[i / geometry->digit_lines], wire) == 1 ? 2 : 0;
        }
    }
    for (uint32_t i = 0; i < LINES; i++) {
        uint32_t busiest = 0;
        for (uint32_t line = 0; line < MAX(geometry->segment_lines, LINES); line++)
            busiest = activity[line] > activity[busiest] ? line : busiest;
        table->line[i] = busiest;
        activity[busiest] = -1;
    }
}

static void
collect_patterns(Table *table)
{
    bool seen[1U << LINES] = {true};

    for (uint32_t i = 0; i < table->count * table->geometry->digit_lines; i++) {
        const uint8_t pattern =
            pattern_at(table, i / table->geometry->digit_lines, i % table->geometry->digit_lines);
        if (!seen[pattern])
            table->patterns[table->pattern_count++] = pattern;
        seen[pattern] = true;
    }
}

static bool
next_order(uint8_t *order)
{
    int32_t pivot = LINES - 2;
    while (pivot >= 0 && order[pivot] > order[pivot + 1])
        pivot--;
    if (pivot < 0)
        return false;

    int32_t larger = LINES - 1;
    while (order[larger] < order[pivot])
        larger--;
    for (int32_t a = pivot, b = larger; a < b; b = a == pivot ? LINES - 1 : b - 1, a++) {
        const uint8_t kept = order[a];
        order[a] = order[b];
        order[b] = kept;
    }
    return true;
}

/* For each half of a pattern, the segments that it lights. */
static void
spread(const uint8_t *order, uint8_t halves[2][16])
{
    for (uint32_t half = 0; half < 2; half++) {
        halves[half][0] = 0;
        for (uint32_t bits = 1; bits < 16; bits++)
            halves[half][bits] = halves[half][bits & (bits - 1)] |
                                 (uint8_t)(1U << order[4 * half + (uint32_t)__builtin_ctz(bits)]);
    }
}

static void
find_best_order(Table *table, const Shape *shapes, const SegChip *chip)
{
    uint8_t order[LINES] = {0, 1, 2, 3, 4, 5, 6, 7};
    uint32_t usual[LINES];
    double best = -1e9;

    for (SegSegment segment = 0; segment < LINES; segment++)
        usual[segment] = seg_geometry_usual_line(table->geometry, chip, segment);
    do {
        uint8_t halves[2][16];
        uint16_t numerals = 0;
        double score = 0;
        spread(order, halves);
        for (uint32_t i = 0; i < table->pattern_count; i++) {
            const uint8_t lit =
                halves[0][table->patterns[i] & 15] | halves[1][table->patterns[i] >> 4];
            const Shape *shape = &shapes[lit & SEG_MASK_SEVEN];
            score += ((numerals & shape->numeral) != 0 ? 0 : shape->worth) + (lit >> 7) * DOTTED;
            numerals |= shape->numeral;
        }
        /* Of orders that read equally well, the one nearest to the usual wins. */
        for (uint32_t i = 0; i < LINES; i++)
            score += table->line[i] == usual[order[i]] ? 0.01 : 0;
        if (score > best) {
            best = score;
            memcpy(table->segment, order, sizeof order);
        }
    } while (next_order(order));
}

/* 1 for a line that mostly shows characters, -1 for one of icons, 0 for one that stays blank. */
static int
judge_digit_line(const Table *table, const Shape *shapes, uint32_t digit_line)
{
    uint8_t halves[2][16];
    int votes = 0;
    bool lit_ever = false;

    spread(table->segment, halves);
    for (uint32_t state = 0; state < table->count; state++) {
        const uint8_t pattern = pattern_at(table, state, digit_line);
        const uint8_t bars = (halves[0][pattern & 15] | halves[1][pattern >> 4]) & SEG_MASK_SEVEN;
        lit_ever |= bars != 0;
        if (bars != 0)
            votes += shapes[bars].worth > 0 || bars == SEG_MASK(SEG_SEGMENT_G) ? 1 : -1;
    }
    return !lit_ever ? 0 : votes >= 0 ? 1 : -1;
}

static SegBoard *
build_board(const Table *table, const Shape *shapes, const SegChip *chip)
{
    const SegGeometry *geometry = table->geometry;
    const bool sparse =
        chip->digits == SEG_DIGITS_EVEN && geometry->row_cells == 1 && !geometry->transposed;
    SegBoard *board = seg_board_new(chip);
    int32_t first = -1;
    int32_t last = -1;

    for (uint32_t at = 0; at < geometry->digit_lines; at++) {
        if (judge_digit_line(table, shapes, at) > 0) {
            first = first < 0 ? (int32_t)at : first;
            last = (int32_t)at;
        }
    }
    /* A blank line between two digits is a digit too. */
    for (int32_t at = first; first >= 0 && at <= last; at++) {
        const int kind = judge_digit_line(table, shapes, (uint32_t)at);
        const uint32_t digit = seg_board_digit_count(board);
        if (kind < 0 || (kind == 0 && sparse && (at - first) % 2 != 0))
            continue;
        for (uint32_t i = 0; i < LINES; i++)
            seg_board_connect(board, digit, table->segment[i],
                              seg_geometry_wire(geometry, (uint32_t)at, table->line[i]));
    }
    return board;
}

SegBoard *
seg_most_legible_wiring(const SegChip *chip, const SegState *states, uint32_t count,
                        bool *transposed)
{
    g_autofree SegRam *rams = g_new(SegRam, count);
    SegGeometry geometries[SEG_GEOMETRY_MAX];
    Shape shapes[SEG_MASK_SEVEN + 1];
    uint32_t cells = 0;
    SegBoard *best = NULL;
    double best_evidence = 0;

    for (uint32_t i = 0; i < count; i++) {
        seg_state_patterns(chip, &states[i], &rams[i]);
        cells = MAX(cells, rams[i].size);
    }
    for (uint16_t bars = 0; bars <= SEG_MASK_SEVEN; bars++)
        shapes[bars] = judge_shape(seg_font_read(seg_font_for(0), bars), 0, bars);

    const uint32_t geometry_count = seg_geometries(chip, cells, geometries);
    for (uint32_t i = 0; i < geometry_count; i++) {
        Table table = {.geometry = &geometries[i], .rams = rams, .count = count};
        choose_lines(&table, chip);
        collect_patterns(&table);
        if (table.pattern_count == 0 || table.pattern_count > PATTERNS_MAX)
            continue;
        find_best_order(&table, shapes, chip);

        g_autoptr(SegBoard) board = build_board(&table, shapes, chip);
        const SegLegibility legibility = seg_board_legibility(board, states, count);
        if (legibility.numerals > 0 && (best == NULL || legibility.evidence > best_evidence)) {
            seg_board_free(best);
            best = g_steal_pointer(&board);
            best_evidence = legibility.evidence;
            *transposed = geometries[i].transposed;
        }
    }
    return best;
}
