/*
 * Select bits take turns: each is active again and again, and no two at once. So they are the
 * heaviest clique among the bits that exclude each other.
 */
#include "src/search/shift/selects.h"

#include <string.h>

#define SCAN_WORDS_MAX 160 /* from one turn of a row to its next */
#define ACTIVE_SHARE_MAX 0.8
#define CLASH_SHARE_MAX 0.03 /* stray words */
#define STEP_BUDGET 20000
#define TIE 0.1
#define SEGMENT_LINES 7

typedef struct {
    double score;
    uint64_t bits;
    bool low;
} Clique;

typedef struct {
    const SegWords *words;
    bool low;
    double weight[64];
    size_t rhythm[64]; /* the usual number of words from one turn to the next */
    uint64_t excludes[64];
    int32_t budget;
    uint32_t count;
    Clique best[SEG_SCANS_MAX];
} Search;

static uint64_t
active_bits(const Search *search, size_t word)
{
    const uint64_t value = search->words->parts[word];

    return (search->low ? ~value : value) & seg_low_bits(search->words->bits);
}

/* The share of the words during which a bit keeps its usual rhythm. `rests` counts each length of
 * wait. */
static double
share_in_rhythm(const uint32_t *rests, size_t turns, size_t words, size_t *rhythm)
{
    size_t usual = 0, covered = 0;

    for (size_t counted = 0; usual < SCAN_WORDS_MAX && counted * 2 < turns - 1;)
        counted += rests[++usual];
    for (size_t rest = 1; rest <= MIN(usual * 5 / 2, SCAN_WORDS_MAX); rest++)
        covered += rest * rests[rest];
    *rhythm = usual;
    return MIN((double)(covered + usual * (covered > 0)) / (double)words, 1);
}

/* 1 for a bit that takes its turn throughout, and each time with the same word. */
static double
weigh(const Search *search, uint32_t bit, size_t *rhythm)
{
    const SegWords *words = search->words;
    uint32_t rests[SCAN_WORDS_MAX + 1] = {0};
    size_t active = 0, turns = 0, same = 0, last = 0;

    for (size_t i = 0; i < words->count; i++) {
        if (((active_bits(search, i) >> bit) & 1) == 0)
            continue;
        active++;
        if (i > 0 && ((active_bits(search, i - 1) >> bit) & 1) != 0)
            continue;
        if (turns++ > 0 && i - last <= SCAN_WORDS_MAX) {
            rests[i - last]++;
            same += words->parts[i] == words->parts[last];
        }
        last = i;
    }
    if (turns < 2 || (double)active > ACTIVE_SHARE_MAX * (double)words->count || same == 0)
        return 0;

    /* Squared, so that two segments that share one digit's turns count for less than its select
     * bit. */
    const double alive = share_in_rhythm(rests, turns, words->count, rhythm);
    return alive * alive * (0.75 + 0.25 * (double)same / (double)(turns - 1));
}

/* Returns the bits that could be select bits. */
static uint64_t
survey(Search *search)
{
    const SegWords *words = search->words;
    g_autofree uint32_t(*together)[64] = g_malloc0(64 * sizeof *together);
    uint64_t candidates = 0;

    for (uint32_t bit = 0; bit < words->bits; bit++) {
        search->weight[bit] = weigh(search, bit, &search->rhythm[bit]);
        candidates |= (uint64_t)(search->weight[bit] > 0) << bit;
    }
    for (size_t i = 0; i < words->count; i++) {
        for (uint64_t rest = active_bits(search, i) & candidates; rest != 0; rest &= rest - 1) {
            for (uint64_t others = rest; others != 0; others &= others - 1)
                together[__builtin_ctzll(rest)][__builtin_ctzll(others)]++;
        }
    }
    for (uint32_t a = 0; a < words->bits; a++) {
        search->excludes[a] = 0;
        for (uint32_t b = a + 1; b < words->bits; b++)
            search->excludes[a] |=
                (uint64_t)(together[a][b] <= CLASH_SHARE_MAX * MIN(together[a][a], together[b][b]))
                << b;
    }
    return candidates;
}

/* The members that come round far more often than most: segments that only blanking words lack. */
static int
count_hasty(const Search *search, uint64_t bits)
{
    int hasty = 0;

    for (uint64_t rest = bits; rest != 0; rest &= rest - 1) {
        int slower = 0;
        for (uint64_t others = bits; others != 0; others &= others - 1)
            slower += 3 * search->rhythm[__builtin_ctzll(others)] >
                      5 * search->rhythm[__builtin_ctzll(rest)];
        hasty += 2 * slower >= __builtin_popcountll(bits);
    }
    return hasty;
}

static void
enter(Search *search, uint64_t bits, double weight)
{
    const int span = 64 - __builtin_clzll(bits) - __builtin_ctzll(bits);
    const int count = __builtin_popcountll(bits);
    /* Select lines tend to be neighbours. */
    const Clique clique = {weight - 1.2 * count_hasty(search, bits) - 0.005 * count -
                               0.004 * (span - count),
                           bits, search->low};
    uint32_t place = search->count;

    if (count < 2 || count > SEG_SHIFT_ROWS_MAX)
        return;
    while (place > 0 && search->best[place - 1].score < clique.score)
        place--;
    if (place == SEG_SCANS_MAX)
        return;
    search->count = MIN(search->count + 1, SEG_SCANS_MAX);
    memmove(&search->best[place + 1], &search->best[place],
            (search->count - 1 - place) * sizeof clique);
    search->best[place] = clique;
}

/* Its depth is at most the number of bits. */
static void
grow(Search *search, uint64_t bits, double weight, uint64_t open) /* NOLINT(misc-no-recursion) */
{
    if (bits != 0)
        enter(search, bits, weight);
    for (; open != 0 && search->budget-- > 0; open &= open - 1) {
        const int bit = __builtin_ctzll(open);
        grow(search, bits | UINT64_C(1) << bit, weight + search->weight[bit],
             open & search->excludes[bit]);
    }
}

static SegShiftScan
scan_of(uint64_t bits, bool low)
{
    SegShiftScan scan = {.select_low = low};

    for (; bits != 0; bits &= bits - 1)
        scan.select[scan.rows++] = (uint8_t)__builtin_ctzll(bits);
    scan.rows_seen = scan.rows;
    return scan;
}

/* The values that a field takes, if it counts through them over and over; or 0. */
static uint32_t
counted_values(const SegWords *words, uint32_t first, uint32_t width)
{
    const uint32_t mask = (1U << width) - 1;
    size_t up = 0, down = 0, steps = 0;
    size_t seen[1U << SEG_SHIFT_ADDRESS_BITS_MAX] = {0};
    uint32_t values = 0;

    for (size_t i = 1; i < MIN(words->count, 8 * SCAN_WORDS_MAX); i++) {
        const uint32_t before = (uint32_t)(words->parts[i - 1] >> first) & mask;
        const uint32_t value = (uint32_t)(words->parts[i] >> first) & mask;
        steps += value != before;
        seen[value] += value != before;
        up += value == before + 1;
        down += value + 1 == before;
    }
    for (uint32_t value = 0; value <= mask; value++)
        values |= (uint32_t)(seen[value] >= 2 && seen[value] * 64 > steps) << value;

    const double count = __builtin_popcount(values);
    const bool uses_top_bit =
        values >> (mask / 2 + 1) != 0 && (values & seg_low_bits(mask / 2 + 1)) != 0;
    return count >= 3 && uses_top_bit &&
                   (double)MAX(up, down) >= 0.92 * (double)steps * (count - 1) / count
               ? values
               : 0;
}

/* A decoder such as a 74HC138 counts from 0. A MAX7219's registers count from 1. */
static SegShiftScan
find_address(const SegWords *words, uint32_t *rows)
{
    SegShiftScan scan = {0};

    *rows = 0;
    for (uint32_t width = 2; width <= SEG_SHIFT_ADDRESS_BITS_MAX; width++) {
        for (uint32_t first = 0; first + width <= words->bits; first++) {
            const uint32_t values = counted_values(words, first, width);
            if (values == 0 || (uint32_t)__builtin_popcount(values) < *rows)
                continue;
            *rows = (uint32_t)__builtin_popcount(values);
            scan = scan_of(seg_low_bits(width) << first, false);
            scan.address_bits = (uint8_t)width;
            scan.rows = (values & 1) != 0 ? (uint8_t)(1U << width) : 0;
            scan.rows_seen = (uint8_t)*rows;
        }
    }
    return scan;
}

uint32_t
seg_find_scans(const SegWords *words, SegShiftScan scans[SEG_SCANS_MAX])
{
    Search search = {.words = words};
    uint32_t addressed = 0;
    uint32_t count = 0;

    if (words->bits > SEG_SHIFT_SCANNED_BITS_MAX || words->bits < SEGMENT_LINES + 2)
        return 0;
    for (int low = 0; low <= 1; low++) {
        search.low = low;
        search.budget = STEP_BUDGET;
        grow(&search, 0, 0, survey(&search));
    }
    scans[0] = find_address(words, &addressed);
    if (addressed > 0 &&
        (search.count == 0 || addressed >= (uint32_t)__builtin_popcountll(search.best[0].bits)))
        count = scans[0].rows > 0;
    for (uint32_t i = 0; i < search.count && count < SEG_SCANS_MAX &&
                         search.best[i].score > search.best[0].score - TIE;
         i++) {
        scans[count] = scan_of(search.best[i].bits, search.best[i].low);
        count += scans[count].rows >= addressed &&
                 scans[count].rows + (uint32_t)SEGMENT_LINES <= words->bits;
    }
    return count;
}

SegScanHabits
seg_scan_habits(const SegWords *words, const SegShiftScan *scan)
{
    uint32_t follows[SEG_SHIFT_ROWS_MAX][SEG_SHIFT_ROWS_MAX] = {{0}};
    uint64_t recent[SEG_SHIFT_ROWS_MAX][2] = {{0}};
    SegScanHabits habits = {0};
    size_t selecting = 0, turns = 0, foretold = 0, usual = 0;
    int32_t last = -1;

    for (const uint64_t *word = words->parts; word < words->parts + words->count; word++) {
        const int32_t row = seg_shift_row(scan, *word);
        if (row < 0)
            continue;
        selecting++;
        if (row == last && word > words->parts && seg_shift_row(scan, word[-1]) == row)
            continue;
        turns++;
        foretold += *word == recent[row][0] || *word == recent[row][1];
        recent[row][1] = recent[row][0];
        recent[row][0] = *word;
        if (last >= 0 && last != row) {
            follows[last][row]++;
            habits.steps++;
        }
        last = row;
    }
    for (uint32_t row = 0; row < scan->rows; row++) {
        uint32_t most = 0;
        for (uint32_t next = 0; next < scan->rows; next++)
            most = MAX(most, follows[row][next]);
        usual += most;
    }
    habits.steady = (double)foretold / (double)MAX(turns, 1);
    habits.orderly = (double)usual / (double)MAX(habits.steps, 1);
    habits.selecting = (double)selecting / (double)MAX(words->count, 1);
    return habits;
}

/* The bits that are at the lit level in all but a few stray words, and those that are in any. */
static void
tally_lit(const SegWords *words, bool lit_low, uint64_t *always, uint64_t *ever)
{
    *always = *ever = 0;
    for (uint32_t bit = 0; bit < words->bits; bit++) {
        size_t lit = 0;
        for (size_t i = 0; i < words->count; i++)
            lit += ((words->parts[i] >> bit) & 1) != lit_low;
        *always |= (uint64_t)(words->count - lit <= words->count / 200 + (words->count > 32))
                   << bit;
        *ever |= (uint64_t)(lit > 0) << bit;
    }
}

/* A bit that is always on may be a segment that every digit lights, unless it is on in blank words
 * too. */
static uint64_t
find_held(const SegWords *words, const SegShiftFormat *format)
{
    const uint64_t selects = seg_shift_select_mask(&format->scan);
    uint64_t always = 0, ever = 0;
    size_t blanks = 0;

    tally_lit(words, format->lit_low, &always, &ever);
    const uint64_t varying = ever & ~always & ~selects;
    const bool has_all_bars = __builtin_popcountll(varying) >= SEGMENT_LINES;
    for (const uint64_t *word = words->parts; word < words->parts + words->count; word++)
        blanks += (has_all_bars || seg_shift_row(&format->scan, *word) < 0) &&
                  ((format->lit_low ? ~*word : *word) & varying) == 0;
    return blanks * 50 > words->count ? always & ~selects : 0;
}

/* A digit that is blank for the whole window may not be scanned at all, so its byte's spare bits
 * are kept in mind. */
static void
suspect_more_rows(const SegWords *words, SegShiftScan *scan)
{
    const uint64_t selects = seg_shift_select_mask(scan);
    uint64_t always = 0, ever = 0;

    tally_lit(words, scan->select_low, &always, &ever);
    for (uint32_t bit = 0; bit < words->bits && scan->rows < SEG_SHIFT_ROWS_MAX; bit++) {
        const uint64_t byte = UINT64_C(0xFF) << (bit / 8 * 8);
        if (((ever >> bit) & 1) == 0 && (selects & byte) != 0 &&
            (ever & ~always & ~selects & byte) == 0)
            scan->select[scan->rows++] = (uint8_t)bit;
    }
}

bool
seg_settle_scan(const SegWords *words, SegShiftFormat *format)
{
    SegShiftScan *scan = &format->scan;
    uint64_t lit = 0; /* the select bits of the rows that light something */

    scan->held = find_held(words, format);
    for (size_t i = 0; i < words->count; i++) {
        const int32_t row = seg_shift_row(scan, words->parts[i]);
        if (row >= 0 && seg_shift_lit(format, (uint32_t)row, words->parts[i]) != 0)
            lit |= UINT64_C(1) << scan->select[scan->address_bits > 0 ? 0 : row];
    }
    if (scan->address_bits > 0)
        return lit != 0;

    /* A row that never lights anything may be a key poll on a segment's line, so it goes last. */
    const SegShiftScan first = scan_of(lit, false);
    const SegShiftScan last = scan_of(seg_shift_select_mask(scan) & ~lit, false);
    memcpy(scan->select, first.select, first.rows);
    memcpy(scan->select + first.rows, last.select, last.rows);
    suspect_more_rows(words, scan);
    scan->held &= ~seg_shift_select_mask(scan);
    return lit != 0;
}

void
seg_hold_spare_bits(const SegWords *words, SegShiftFormat *format)
{
    const uint32_t row_bits = 8 * seg_shift_row_cells(format);
    uint64_t always = 0, ever = 0;

    tally_lit(words, format->lit_low, &always, &ever);
    for (size_t i = 0; i < G_N_ELEMENTS(format->digits.bit[0]); i++) {
        if (format->digits.bit[0][i] != SEG_SHIFT_NO_BIT)
            always &= ~(UINT64_C(1) << format->digits.bit[0][i] % row_bits);
    }
    format->scan.held |= always & ~seg_shift_select_mask(&format->scan);
}
