/*
 * Any SPI device sends words of one length, and a polled one repeats them. What marks a display is
 * select bits that take turns, and segments that spell numerals. Both are counted in bits of
 * evidence, against a prior that most such buses are something else.
 */
#include "src/search/shift/judge.h"

#include <math.h>
#include <string.h>

#include "src/board/solver/shift_guess.h"
#include "src/search/shift/selects.h"

#define PRIOR (-6.0)
#define ILLEGIBLE (-3.0) /* a scan of lamps, or of digits in a font that cannot be guessed */
#define HELD_BIT_COST 0.5
#define SURE_DIGITS 10.0
#define CLEAR_SCAN 5.0
#define HOPELESS (-16.0)
#define READABLE_HERTZ 60
#define WORDS_ENOUGH 5
#define STEADY_MIN 0.5
#define ORDERLY_MIN 0.6
#define REPEATS_SHARE 0.75
#define HIDDEN_SCAN_WORDS_MAX 8

/* Runs the words through the chip model, and guesses the digits from what it shows. */
static double
read_digits(const SegWords *words, SegShiftFormat *format, double of_use)
{
    g_autofree SegSamples *samples = g_new0(SegSamples, 1);
    SegChip chip;
    SegState state;

    seg_shift_chip_init(&chip, format);
    seg_state_init_unknown(&chip, &state);
    for (size_t i = 0; i < words->count; i++) {
        const SegFrame frame = {.end = words->times[i]};
        SegRun run = {.chip = &chip, .frame = &frame, .state = &state};
        seg_shift_take_word(&run, &words->parts[i * words->stride]);
        if (state.ram.known[0] != 0)
            seg_samples_add(samples, &state);
    }
    return seg_guess_shift_digits(format, samples->states, samples->count, of_use);
}

static double
hertz(const SegWords *words, double tick_ns, size_t rounds)
{
    const double span =
        ((double)words->times[words->count - 1] - (double)words->times[0]) * tick_ns;

    return span > 0 ? 1e9 * (double)rounds / span : 0;
}

/* Among few enough words, some bits take turns by chance. */
static double
worth_of_selects(const SegShiftScan *scan, uint32_t bits)
{
    const double rows = scan->rows;
    const uint32_t first = scan->select[0];
    const uint32_t last = scan->select[scan->rows - 1];

    if (scan->address_bits > 0)
        return 1;

    const double each = last - first < scan->rows                                 ? 1.5
                        : first / 8 == last / 8 || last - first < 2U * scan->rows ? 0.75
                                                                                  : 0;
    return fmin(rows * fmax(0, rows + 0.5 - log2(bits)), 12) + fmin(rows, 6) * each;
}

static double
blank_share(const SegWords *words, const SegShiftFormat *format)
{
    size_t blanks = 0;

    for (size_t i = 0; i < words->count; i++) {
        const int32_t row = seg_shift_row(&format->scan, words->parts[i]);
        blanks += seg_shift_lit(format, (uint32_t)MAX(row, 0), words->parts[i]) == 0;
    }
    return (double)blanks / (double)words->count;
}

/* Every row always has the same bits: a poll of some registers would look so. */
static bool
is_monotonous(const SegWords *words, const SegShiftScan *scan)
{
    const uint64_t selects = seg_shift_select_mask(scan);
    size_t same = 0;

    for (size_t i = 0; i < words->count; i++)
        same += ((words->parts[i] ^ words->parts[words->count / 2]) & ~selects) == 0;
    return same * 20 > words->count * 19;
}

static void
keep_better(SegShiftVerdict *best, const SegShiftVerdict *rival)
{
    if (rival->evidence > best->evidence)
        *best = *rival;
}

static void
judge_scanned(const SegWords *words, const SegShiftScan *scan, double tick_ns,
              SegShiftVerdict *best)
{
    const SegScanHabits habits = seg_scan_habits(words, scan);
    const size_t scans = habits.steps / scan->rows_seen;
    const bool fuses = scans >= 8 && (tick_ns == 0 || hertz(words, tick_ns, scans) >= 20);
    const double structure = PRIOR + worth_of_selects(scan, words->bits) +
                             (fuses ? MIN(2 * scan->rows_seen - 3, 3) : 0) -
                             (is_monotonous(words, scan) ? 5 : 0);

    if (habits.steady < STEADY_MIN || habits.orderly < ORDERLY_MIN || scans < 2)
        return;
    for (int lit_low = 0; lit_low <= 1; lit_low++) {
        SegShiftVerdict verdict = {
            .format = {.framing.bits = (uint16_t)words->bits,
                       .scan = *scan,
                       .lit_low = lit_low,
                       .repeats = 2},
            .surprise = 1 - habits.steady,
        };
        if (!seg_settle_scan(words, &verdict.format))
            continue;

        const double legibility = read_digits(words, &verdict.format, -INFINITY);
        /* Blank words are common and "8." is not, which settles the polarity where little else
         * does. */
        verdict.evidence = structure + fmax(legibility, ILLEGIBLE + legibility / 100) +
                           fmin(8 * blank_share(words, &verdict.format), 2) -
                           fmin(HELD_BIT_COST * __builtin_popcountll(verdict.format.scan.held), 2);
        if (legibility > SURE_DIGITS)
            seg_hold_spare_bits(words, &verdict.format);
        keep_better(best, &verdict);
    }
}

/* Words that go round in a short cycle are a scan, whose select lines lie elsewhere. */
static bool
hides_a_scan(const SegWords *words, double repeating, double tick_ns)
{
    for (size_t lag = 2; lag <= HIDDEN_SCAN_WORDS_MAX; lag++) {
        if (seg_words_repeat_share(words, lag) > repeating + 0.3)
            return tick_ns == 0 || hertz(words, tick_ns, words->count / lag) >= 5;
    }
    return false;
}

/* A static display is refreshed at a modest rate, or else written when its value changes, at a pace
 * for reading. */
static double
worth_of_pace(const SegWords *words, double repeating, bool refreshed, double tick_ns)
{
    const double rate = hertz(words, tick_ns, words->count - 1);
    const double changes = rate * (1 - repeating);
    const double haste = changes > READABLE_HERTZ ? 2 * log2(changes / READABLE_HERTZ) : 0;
    /* The same whole bytes under a select line, over and over: a status poll looks just so. */
    const bool polled = words->latched && words->bits % 8 == 0 && repeating == 1;

    if (!refreshed)
        return (words->count < WORDS_ENOUGH ? -6 : -3) - haste;
    return (rate >= 5 && rate <= 1000 ? 4
            : rate == 0               ? 2
                                      : 0) +
           (words->bits % 8 != 0) - (polled ? 5 : 0) - haste;
}

static void
judge_static(const SegWords *words, bool named, double tick_ns, SegShiftVerdict *best)
{
    const double repeating = seg_words_repeat_share(words, 1);
    const bool refreshed = repeating >= REPEATS_SHARE && words->count >= WORDS_ENOUGH;
    const double habit = worth_of_pace(words, repeating, refreshed, tick_ns) -
                         (hides_a_scan(words, repeating, tick_ns) ? 60 : 0);

    if (best->evidence > CLEAR_SCAN || (habit < HOPELESS && !named))
        return;
    for (int lit_low = 0; lit_low <= 1; lit_low++) {
        SegShiftVerdict verdict = {
            .format = {.framing.bits = (uint16_t)words->bits,
                       .lit_low = lit_low,
                       .repeats = refreshed ? 2 : 1},
            .surprise = 1 - repeating,
        };
        verdict.evidence = fmax(
            PRIOR + habit + read_digits(words, &verdict.format, named ? -INFINITY : -PRIOR - habit),
            SEG_NO_DISPLAY + 1);
        keep_better(best, &verdict);
    }
}

/* With a board, the only question is whether these are its lines. */
static SegShiftVerdict
judge_fixed(const SegWords *words, const SegShiftFormat *fixed)
{
    SegShiftVerdict verdict = {.format = *fixed, .surprise = 1 - seg_words_repeat_share(words, 1)};
    const double legibility = read_digits(words, &verdict.format, -INFINITY);

    verdict.evidence = fmax(legibility, ILLEGIBLE + legibility / 100) - ILLEGIBLE;
    if (fixed->scan.rows > 0) {
        const SegScanHabits habits = seg_scan_habits(words, &fixed->scan);
        verdict.surprise = 1 - habits.steady;
        verdict.evidence += 10 * (habits.steady * habits.orderly + habits.selecting);
    }
    return verdict;
}

SegShiftVerdict
seg_judge_words(const SegWords *words, bool named, const SegShiftFormat *fixed, double tick_ns)
{
    SegShiftVerdict best = {.evidence = SEG_NO_DISPLAY};
    SegShiftScan scans[SEG_SCANS_MAX];

    if (fixed != NULL)
        return judge_fixed(words, fixed);

    const uint32_t count = seg_find_scans(words, scans);
    for (uint32_t i = 0; i < count; i++)
        judge_scanned(words, &scans[i], tick_ns, &best);
    judge_static(words, named, tick_ns, &best);
    return best;
}
