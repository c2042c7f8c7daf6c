#include "src/board/solver/guess.h"

#include <string.h>

#include "decoders/chips/shift.h"
#include "src/board/private.h"
#include "src/board/solver/legibility.h"
#include "src/board/solver/order.h"

/* In bits of evidence. Picking the best of 8! orders can fake about 15 of them. */
#define STRONG 9.0
#define SEARCH_COST 11.0
#define ODDITY_COST 2.0
#define ORDER_MARGIN 0.1

void
seg_samples_add(SegSamples *samples, const SegState *state)
{
    if (memcmp(&samples->last, &state->ram, sizeof state->ram) == 0)
        return;
    samples->last = state->ram;

    /* Neighbours are kept in pairs, so that a counter's last digit still changes most. */
    if (((samples->offered++ / 2) & ((1ULL << samples->thinned) - 1)) != 0)
        return;
    if (samples->count == SEG_SAMPLE_MAX) {
        for (uint32_t i = 2; i < SEG_SAMPLE_MAX / 2; i++)
            samples->states[i] = samples->states[i / 2 * 4 + i % 2];
        samples->count = SEG_SAMPLE_MAX / 2;
        samples->thinned++;
    }
    samples->states[samples->count++] = *state;
}

typedef struct {
    const SegChip *chip;
    const SegState *states;
    uint32_t count;
    SegBoard *board;
    SegLegibility legibility;
    double cost; /* the evidence that finding it uses up */
    SegLayout layout;
} Contest;

/* Takes the board. An earlier one keeps its place unless this reads better, or in better order. */
static void
enter(Contest *contest, SegBoard *board, double cost, SegLayout layout)
{
    if (board == NULL)
        return;

    const SegLegibility legibility = seg_board_legibility(board, contest->states, contest->count);
    const double lead = legibility.evidence - contest->legibility.evidence;
    if (legibility.evidence > 0 &&
        (contest->board == NULL || lead > cost / 4 + 0.1 ||
         (lead > -0.1 && legibility.order > contest->legibility.order + ORDER_MARGIN))) {
        SegBoard *loser = contest->board;
        contest->board = board;
        contest->legibility = legibility;
        contest->cost = cost;
        contest->layout = layout;
        board = loser;
    }
    seg_board_free(board);
}

static SegBoard *
reversed(const SegBoard *board)
{
    SegBoard *mirror = seg_board_new(board->chip);
    const uint32_t count = seg_board_digit_count(board);

    for (uint32_t i = 0; i < count * SEG_SEGMENT_COUNT; i++)
        seg_board_connect(mirror, count - 1 - i / SEG_SEGMENT_COUNT, i % SEG_SEGMENT_COUNT,
                          seg_board_wire(board, i / SEG_SEGMENT_COUNT, i % SEG_SEGMENT_COUNT));
    return mirror;
}

static SegLayout
layout_of(bool transposed)
{
    return transposed ? SEG_LAYOUT_TRANSPOSED : SEG_LAYOUT_SHARED;
}

static bool
is_transposed(const SegBoard *board)
{
    const SegWire a = seg_board_wire(board, 0, SEG_SEGMENT_A);
    return seg_wire_cell(a) == seg_wire_cell(seg_board_wire(board, 1, SEG_SEGMENT_A));
}

/* The plain layout with another segment order that is common enough to cost nothing. */
static SegBoard *
reordered(const SegChip *chip, const char *order)
{
    g_autoptr(SegBoard) plain = seg_board_new_plain(chip);
    SegBoard *board = seg_board_new(chip);

    for (uint32_t i = 0; i < seg_board_digit_count(plain) * 8; i++)
        seg_board_connect(board, i / 8, (SegSegment)(order[i % 8] - 'a'),
                          seg_board_wire(plain, i / 8, i % 8));
    return board;
}

static void
hold_contest(Contest *contest)
{
    /* The dot is h. These are the bits reversed, and the bars reversed below the dot. */
    static const char *const orders[] = {"hgfedcba", "gfedcbah"};
    g_auto(GStrv) names = seg_board_list(contest->chip);
    bool transposed = false;

    enter(contest, seg_board_new_plain(contest->chip), 0, SEG_LAYOUT_SHARED);
    for (size_t i = 0; names[i] != NULL; i++) {
        SegBoard *board = seg_board_open(names[i], contest->chip, NULL);
        enter(contest, board, 0, layout_of(board != NULL && is_transposed(board)));
    }
    for (size_t i = 0; i < G_N_ELEMENTS(orders); i++)
        enter(contest, reordered(contest->chip, orders[i]), 1, SEG_LAYOUT_SHARED);

    SegBoard *found =
        seg_best_shared_order(contest->chip, contest->states, contest->count, &transposed);
    enter(contest, found, SEARCH_COST, layout_of(transposed));
    if (contest->chip->lcd && (contest->board == NULL || contest->legibility.junk > 0))
        enter(contest, seg_best_own_orders(contest->chip, contest->states, contest->count),
              2 * SEARCH_COST, SEG_LAYOUT_PER_DIGIT);
    if (contest->board != NULL && contest->board->name == NULL)
        enter(contest, reversed(contest->board), contest->cost, contest->layout);
}

static char *
describe(const SegGuess *guess)
{
    const SegBoard *board = guess->board;

    if (guess->layout == SEG_LAYOUT_PER_DIGIT)
        return g_strdup("a wiring with a segment order for each digit that changes");

    GString *text = g_string_new(NULL);
    if (guess->plain || board->name != NULL) {
        g_string_printf(text, "the %s%s", guess->plain ? "plain layout" : "built-in board ",
                        guess->plain ? "" : board->name);
        return g_string_free(text, false);
    }
    g_string_append(text, guess->layout == SEG_LAYOUT_TRANSPOSED
                              ? "a transposed wiring, with the segments in RAM order"
                              : "a wiring with the segments in bit order");
    for (SegWire wire = 0; wire < SEG_WIRE_COUNT; wire++) {
        for (SegSegment segment = 0; segment <= SEG_SEGMENT_DOT; segment++) {
            if (seg_board_wire(board, 0, segment) == wire)
                g_string_append_printf(text, " %s", seg_segment_name(segment));
        }
    }
    return g_string_free(text, false);
}

/* A wiring that was not known beforehand can make a letter of almost anything. */
static bool
is_strong(const Contest *contest)
{
    const SegLegibility *legibility = &contest->legibility;
    const bool known = (contest->board->plain && !seg_chip_is_shift(contest->chip)) ||
                       contest->board->name != NULL;
    const double doubt = known ? 0 : ODDITY_COST * legibility->oddities;

    return legibility->evidence - contest->cost - doubt >= STRONG &&
           legibility->junk * 8 <= legibility->shapes;
}

static SegGuess *
announce(Contest *contest)
{
    SegGuess *guess = g_new0(SegGuess, 1);
    double fullest = -1e9;

    guess->strong = is_strong(contest);
    guess->board = g_steal_pointer(&contest->board);
    guess->plain = guess->board->plain && !seg_chip_is_shift(contest->chip);
    guess->layout = contest->layout;
    guess->wiring = describe(guess);
    for (uint32_t i = 0; i < contest->count; i++) {
        const double evidence = seg_board_legibility(guess->board, &contest->states[i], 1).evidence;
        if (evidence >= fullest) {
            fullest = evidence;
            guess->state = i;
        }
    }
    guess->text = seg_board_text(guess->board, &contest->states[guess->state]);
    return guess;
}

/* A shift register's plain layout is a guess already: see shift_guess.c. */
SegGuess *
seg_guess_wiring(const SegChip *chip, const SegState *states, uint32_t count)
{
    Contest contest = {.chip = chip, .states = states, .count = count};

    if (count > 0 && seg_chip_is_shift(chip))
        enter(&contest, seg_board_new_plain(chip), SEARCH_COST, SEG_LAYOUT_SHARED);
    else if (count > 0 && chip->ram_cells > 0 && chip->digits != SEG_DIGITS_CHARACTERS)
        hold_contest(&contest);
    return contest.board != NULL ? announce(&contest) : NULL;
}

SegGuess *
seg_guess_other_wiring(const SegBoard *board, const SegState *states, uint32_t count)
{
    const SegLegibility now = seg_board_legibility(board, states, count);

    if (seg_board_digit_count(board) == 0 || now.junk * 4 < now.shapes)
        return NULL;

    g_autoptr(SegGuess) guess = seg_guess_wiring(board->chip, states, count);
    if (guess == NULL || !guess->strong ||
        seg_board_legibility(guess->board, states, count).evidence < now.evidence + STRONG)
        return NULL;
    return g_steal_pointer(&guess);
}

void
seg_guess_free(SegGuess *guess)
{
    if (guess == NULL)
        return;
    seg_board_free(guess->board);
    g_free(guess->wiring);
    g_free(guess->text);
    g_free(guess);
}
