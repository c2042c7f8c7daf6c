#include "src/board/solver/order.h"

#include <string.h>

#include "src/board/font.h"
#include "src/board/solver/bars.h"
#include "src/board/solver/geometry.h"
#include "src/board/solver/legibility.h"

#define LINES 8            /* seven bars and the dot */
#define PATTERNS_MAX 64    /* a display of digits has nothing like this many */
#define OWN_PATTERNS_MIN 7 /* fewer can be made into numerals by chance */
#define OWN_PATTERNS_MAX 24
#define SHAPES_USUAL 16

typedef struct {
    const SegGeometry *geometry;
    const SegRam *rams;
    uint32_t count;
    uint32_t first, end;  /* the digit lines that it covers */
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
        for (uint32_t at = table->first; at < table->end; at++) {
            const SegWire wire = seg_geometry_wire(geometry, at, line);
            for (uint32_t state = 0; state < table->count; state++)
                activity[line] += seg_wire_level(&table->rams[state], wire) == 1 ? 2 : 0;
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

    for (uint32_t i = table->first * table->count; i < table->end * table->count; i++) {
        const uint8_t pattern = pattern_at(table, i % table->count, i / table->count);
        if (!seen[pattern])
            table->patterns[table->pattern_count++] = pattern;
        seen[pattern] = true;
    }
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
find_best_order(Table *table, const SegChip *chip)
{
    uint8_t usual[LINES];

    memset(usual, LINES, sizeof usual);
    for (uint32_t i = 0; i < LINES * LINES; i++) {
        if (table->line[i % LINES] == seg_geometry_usual_line(table->geometry, chip, i / LINES))
            usual[i / LINES] = i % LINES;
    }
    seg_best_order(table->patterns, table->pattern_count, usual, table->segment);
}

/* 1 for a line that mostly shows characters, -1 for one of icons, 0 for one that stays blank. */
static int
judge_digit_line(const Table *table, const SegShapeWorth *shapes, uint32_t digit_line)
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

static void
add_digit(SegBoard *board, const Table *table, uint32_t digit_line)
{
    const uint32_t digit = seg_board_digit_count(board);
    for (uint32_t i = 0; i < LINES; i++)
        seg_board_connect(board, digit, table->segment[i],
                          seg_geometry_wire(table->geometry, digit_line, table->line[i]));
}

static SegBoard *
build_board(const Table *table, const SegShapeWorth *shapes, const SegChip *chip)
{
    const SegGeometry *geometry = table->geometry;
    const int32_t step = ABS(seg_geometry_usual_step(geometry, chip));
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
        if (kind > 0 || (kind == 0 && (at - first) % step == 0))
            add_digit(board, table, (uint32_t)at);
    }
    return board;
}

/* A digit has only so many shapes, so this is random data or a picture. */
static bool
never_repeats(const Table *table)
{
    const uint32_t offered = table->count * (table->end - table->first);

    return table->pattern_count > SHAPES_USUAL && table->pattern_count * 5 > offered * 4;
}

/* `table` covers every digit line, and has nothing else set yet. */
static SegBoard *
wire_shared(Table table, const SegShapeWorth *shapes, const SegChip *chip)
{
    choose_lines(&table, chip);
    collect_patterns(&table);
    if (table.pattern_count == 0 || table.pattern_count > PATTERNS_MAX || never_repeats(&table))
        return NULL;
    find_best_order(&table, chip);
    return build_board(&table, shapes, chip);
}

static SegBoard *
wire_each(Table table, const SegShapeWorth *shapes, const SegChip *chip)
{
    if (table.geometry->transposed || table.geometry->segment_lines > 2 * LINES)
        return NULL;

    SegBoard *board = seg_board_new(chip);
    for (uint32_t at = 0; at < table.geometry->digit_lines; at++) {
        Table own = table;
        own.first = at;
        own.end = at + 1;
        choose_lines(&own, chip);
        collect_patterns(&own);
        if (own.pattern_count < OWN_PATTERNS_MIN || own.pattern_count > OWN_PATTERNS_MAX ||
            never_repeats(&own))
            continue;
        find_best_order(&own, chip);
        add_digit(board, &own, at);
    }
    return board;
}

static SegBoard *
best_wiring(const SegChip *chip, const SegState *states, uint32_t count,
            SegBoard *(*wire)(Table, const SegShapeWorth *, const SegChip *), bool *transposed)
{
    g_autofree SegRam *rams = g_new(SegRam, count);
    SegGeometry geometries[SEG_GEOMETRY_MAX];
    SegShapeWorth shapes[SEG_MASK_SEVEN + 1];
    uint32_t cells = 0;
    SegBoard *best = NULL;
    double best_evidence = 0;

    for (uint32_t i = 0; i < count; i++) {
        seg_state_patterns(chip, &states[i], &rams[i]);
        cells = MAX(cells, rams[i].size);
    }
    seg_seven_segment_worths(shapes);

    const uint32_t geometry_count = seg_geometries(chip, cells, geometries);
    for (uint32_t i = 0; i < geometry_count; i++) {
        const Table table = {.geometry = &geometries[i],
                             .rams = rams,
                             .count = count,
                             .end = geometries[i].digit_lines};
        g_autoptr(SegBoard) board = wire(table, shapes, chip);
        if (board == NULL)
            continue;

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

SegBoard *
seg_best_shared_order(const SegChip *chip, const SegState *states, uint32_t count, bool *transposed)
{
    return best_wiring(chip, states, count, wire_shared, transposed);
}

SegBoard *
seg_best_own_orders(const SegChip *chip, const SegState *states, uint32_t count)
{
    bool transposed = false;
    return best_wiring(chip, states, count, wire_each, &transposed);
}
