#include "src/board/solver/solver.h"

#include "src/board/private.h"
#include "src/board/solver/fitting.h"

#define SUSPECT_CLUES_MIN 3 /* with fewer, nearly anything fits once one is left out */
#define SUSPECT_CLUES_MAX 16

const char *
seg_layout_name(SegLayout layout)
{
    static const char *const names[] = {"shared", "transposed", "per-digit", "free"};
    return names[layout];
}

static bool
refuse(const SegClue *clue, const char *why, GError **error)
{
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "%s: %s", clue->label, why);
    return false;
}

static bool
add_clue(SegPuzzle *puzzle, const SegClue *clue, GError **error)
{
    g_autoptr(GArray) places = seg_text_places(clue->text, error);
    SegRam ram;
    bool written = false;

    if (places == NULL)
        return false;
    if (places->len > SEG_SOLVER_DIGIT_MAX)
        return refuse(clue,
                      "the solver takes up to " G_STRINGIFY(
                          SEG_SOLVER_DIGIT_MAX) " digits. Give "
                                                "one part of the display at a time",
                      error);
    for (uint32_t i = 0; i < places->len; i++) {
        const gunichar character = g_array_index(places, SegPlace, i).character;
        uint16_t must = 0;
        uint16_t may = 0;
        if (!seg_puzzle_shape(puzzle->bars, character, 0, &must, &may))
            puzzle->bars |= SEG_MASK_INNER;
        if (!seg_puzzle_shape(puzzle->bars, character, 0, &must, &may))
            return refuse(clue, "one of its characters is in no segment font. Write ? for it",
                          error);
    }

    seg_state_patterns(puzzle->chip, clue->state, &ram);
    for (uint32_t cell = 0; cell < ram.size; cell++)
        written |= ram.known[cell] != 0;
    if (!written)
        return refuse(clue,
                      "the capture has written no RAM by then. Choose a later time, from "
                      "`segscope show --changes`",
                      error);
    seg_puzzle_add(puzzle, g_steal_pointer(&places), &ram);
    return true;
}

static bool
check_puzzle(SegPuzzle *puzzle, GError **error)
{
    bool anything_lit = false;

    seg_puzzle_draw(puzzle, 0);
    for (uint32_t slot = 0; slot < seg_slot(puzzle->digits, 0); slot++)
        anything_lit |= seg_signature_was_on(&puzzle->slots[slot]);
    if (!anything_lit)
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "these readings light no segment, so they tell nothing about the wiring. Add "
                    "one with digits in it");
    return anything_lit;
}

/* An LED display of "2½ digits" often has lamps on the lines that its leading 1 does not need. */
static bool
fit_with_half_digit(SegPuzzle *puzzle, SegFitting *fitting)
{
    if (puzzle->chip->lcd)
        return false;
    for (uint32_t i = 0; i < puzzle->clue_count; i++)
        puzzle->clues[i].offset = puzzle->digits - puzzle->clues[i].places->len;
    seg_puzzle_draw(puzzle, 0);
    puzzle->half_digit = puzzle->digits > 1 && seg_puzzle_lit_bars(puzzle, 0) == SEG_MASK_ONE;
    puzzle->half_digit = puzzle->half_digit && seg_fit_aligned(puzzle, SEG_LAYOUT_SHARED, fitting);
    return puzzle->half_digit;
}

static bool
fit_simplest(SegPuzzle *puzzle, SegFitting *fitting)
{
    const uint16_t bars = puzzle->bars;

    if (seg_fit_layout(puzzle, SEG_LAYOUT_SHARED, fitting))
        return true;
    /* Numerals alone do not give a 14-segment display away, but they may fit only that. */
    puzzle->bars |= SEG_MASK_INNER;
    if (puzzle->bars != bars && seg_fit_layout(puzzle, SEG_LAYOUT_SHARED, fitting))
        return true;
    puzzle->bars = bars;
    return seg_fit_layout(puzzle, SEG_LAYOUT_PER_DIGIT, fitting) ||
           fit_with_half_digit(puzzle, fitting) || seg_fit_layout(puzzle, SEG_LAYOUT_FREE, fitting);
}

/* The only clue whose absence lets this kind of wiring fit, or -1. */
static int32_t
find_suspect(SegPuzzle *puzzle, SegLayout layout, SegFitting *fitting)
{
    int32_t suspect = -1;
    uint32_t count = 0;

    if (puzzle->clue_count < SUSPECT_CLUES_MIN || puzzle->clue_count > SUSPECT_CLUES_MAX)
        return -1;
    for (uint32_t i = 0; i < puzzle->clue_count; i++) {
        puzzle->clues[i].active = false;
        if (seg_layout_fits(puzzle, layout, fitting)) {
            suspect = (int32_t)i;
            count++;
        }
        puzzle->clues[i].active = true;
    }
    return count == 1 ? suspect : -1;
}

/* Drops each clue that the contradiction does not need. */
static void
find_contradiction(SegPuzzle *puzzle, SegFitting *fitting, SegSolution *solution)
{
    solution->suspect = find_suspect(puzzle, SEG_LAYOUT_FREE, fitting);
    if (solution->suspect < 0)
        solution->suspect = find_suspect(puzzle, SEG_LAYOUT_SHARED, fitting);

    for (uint32_t after = puzzle->clue_count; after > 0; after--) {
        const uint32_t i = after - 1;
        puzzle->clues[i].active = false;
        if (seg_layout_fits(puzzle, SEG_LAYOUT_FREE, fitting)) {
            puzzle->clues[i].active = true;
            g_array_prepend_val(solution->contradiction, i);
        }
    }
}

/* Glass need not repeat its segment order, so there only what holds without that is certain. */
static SegLayout
widen_for_glass(SegPuzzle *puzzle, SegFitting *fitting)
{
    if (!puzzle->chip->lcd || fitting->layout >= SEG_LAYOUT_PER_DIGIT)
        return fitting->layout;

    g_autofree SegFitting *wider = g_new(SegFitting, 1);
    if (!seg_fit_aligned(puzzle, SEG_LAYOUT_PER_DIGIT, wider) &&
        !seg_fit_aligned(puzzle, SEG_LAYOUT_FREE, wider))
        return fitting->layout;
    seg_fit_merge(&fitting->fit, &wider->fit, puzzle->digits);
    return wider->layout;
}

static void
clear_assignment(void *assignment)
{
    g_array_unref(((SegAssignment *)assignment)->others);
}

static void
record_wiring(const SegPuzzle *puzzle, const SegFitting *fitting, SegSolution *solution)
{
    const SegFit *fit = &fitting->fit;
    uint64_t used[SEG_WIRE_WORDS] = {0};

    solution->board = seg_board_new(puzzle->chip);
    for (uint32_t slot = 0; slot < seg_slot(puzzle->digits, 0); slot++) {
        SegAssignment assignment = {slot / SEG_SEGMENT_COUNT, slot % SEG_SEGMENT_COUNT,
                                    fit->choice[slot], seg_fit_is_certain(fit, slot), NULL};
        seg_board_connect(solution->board, assignment.digit, assignment.segment, assignment.wire);
        if (assignment.wire == SEG_NO_WIRE)
            continue;
        seg_set_add(used, assignment.wire);
        assignment.others = g_array_new(false, false, sizeof(SegWire));
        for (SegWire wire = 0; wire < seg_wire(puzzle->cells, 0); wire++) {
            if (wire != assignment.wire && seg_set_has(fit->options[slot], wire))
                g_array_append_val(assignment.others, wire);
        }
        g_array_append_val(solution->assignments, assignment);
    }
    for (SegWire wire = 0; wire < seg_wire(puzzle->cells, 0); wire++) {
        if (!seg_set_has(used, wire) && seg_signature_was_on(&puzzle->wires[wire]))
            g_array_append_val(solution->unexplained, wire);
    }

    /* The font reads a 6 without its top as b. */
    SegGlyph six = {'6', 0};
    uint16_t may = 0;
    if ((fitting->style & SEG_FONT_TOPLESS_SIX) != 0 &&
        seg_puzzle_shape(puzzle->bars, '6', fitting->style, &six.shape, &may))
        g_array_append_val(solution->board->glyphs, six);
}

static uint32_t
count_open(const SegPuzzle *puzzle, const SegFit *fit)
{
    uint32_t open = 0;
    for (uint32_t slot = 0; slot < seg_slot(puzzle->digits, 0); slot++)
        open += fit->choice[slot] != SEG_NO_WIRE && !seg_fit_is_certain(fit, slot);
    return open;
}

/* Adds the clue that the text would give if the board were wired as we think. */
static void
imagine_clue(SegPuzzle *puzzle, const SegBoard *board, uint32_t style, const char *text)
{
    GArray *places = seg_text_places(text, NULL);
    SegRam ram = {.size = (uint16_t)puzzle->cells};

    for (SegWire wire = 0; wire < seg_wire(puzzle->cells, 0); wire++)
        ram.known[seg_wire_cell(wire)] |=
            (uint8_t)(seg_signature_was_known(&puzzle->wires[wire]) << seg_wire_bit(wire));
    for (uint32_t slot = 0; slot < seg_slot(places->len, 0); slot++) {
        const SegPlace *place = &g_array_index(places, SegPlace, slot / SEG_SEGMENT_COUNT);
        const SegSegment segment = slot % SEG_SEGMENT_COUNT;
        const SegWire wire = seg_board_wire(board, slot / SEG_SEGMENT_COUNT, segment);
        uint16_t lit = 0;
        uint16_t may = 0;
        if (wire == SEG_NO_WIRE)
            continue;
        seg_puzzle_shape(puzzle->bars, place->character, style, &lit, &may);
        ram.known[seg_wire_cell(wire)] |= (uint8_t)(1U << seg_wire_bit(wire));
        if (((lit | place->marks) & SEG_MASK(segment)) != 0)
            ram.cell[seg_wire_cell(wire)] |= (uint8_t)(1U << seg_wire_bit(wire));
    }
    seg_puzzle_add(puzzle, places, &ram);
}

/* Asks for one reading after another, solving again as if each had been given. */
static void
plan_readings(SegPuzzle *puzzle, SegFitting *fitting, SegSolution *solution)
{
    const bool shared = solution->assumed < SEG_LAYOUT_PER_DIGIT;
    const uint32_t style = fitting->style;

    while (solution->settling->len < SEG_SETTLING_MAX && count_open(puzzle, &fitting->fit) > 0) {
        g_autofree char *text = seg_fit_settling_text(puzzle, &fitting->fit, style, shared);
        if (g_ptr_array_find_with_equal_func(solution->settling, text, g_str_equal, NULL))
            return;
        imagine_clue(puzzle, solution->board, style, text);
        g_ptr_array_add(solution->settling, g_steal_pointer(&text));
        if (!seg_fit_aligned(puzzle, shared ? SEG_LAYOUT_SHARED : solution->assumed, fitting))
            return;
    }
}

SegSolution *
seg_solution_new(void)
{
    SegSolution *solution = g_new0(SegSolution, 1);

    solution->assignments = g_array_new(false, false, sizeof(SegAssignment));
    g_array_set_clear_func(solution->assignments, clear_assignment);
    solution->settling = g_ptr_array_new_with_free_func(g_free);
    solution->unexplained = g_array_new(false, false, sizeof(SegWire));
    solution->contradiction = g_array_new(false, false, sizeof(uint32_t));
    solution->suspect = -1;
    return solution;
}

bool
seg_check_clue_count(uint32_t count, GError **error)
{
    if (count > SEG_CLUE_MAX)
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "map takes up to %d readings, and a dozen varied ones are usually enough. Give "
                    "fewer",
                    SEG_CLUE_MAX);
    return count <= SEG_CLUE_MAX;
}

SegSolution *
seg_solve(const SegChip *chip, const SegClue *clues, uint32_t count, GError **error)
{
    g_autoptr(SegPuzzle) puzzle = seg_puzzle_new(chip);

    if (!seg_check_clue_count(count, error))
        return NULL;
    for (uint32_t i = 0; i < count; i++) {
        if (!add_clue(puzzle, &clues[i], error))
            return NULL;
    }
    if (!check_puzzle(puzzle, error))
        return NULL;

    g_autofree SegFitting *fitting = g_new(SegFitting, 1);
    SegSolution *solution = seg_solution_new();
    if (!fit_simplest(puzzle, fitting)) {
        find_contradiction(puzzle, fitting, solution);
        return solution;
    }

    solution->layout = fitting->layout;
    solution->open_in_layout = count_open(puzzle, &fitting->fit);
    solution->assumed = widen_for_glass(puzzle, fitting);
    record_wiring(puzzle, fitting, solution);
    if (solution->layout >= SEG_LAYOUT_PER_DIGIT) {
        /* Looking for the suspect moves the texts, so it works on a copy that owns nothing. */
        g_autofree SegPuzzle *copy = g_memdup2(puzzle, sizeof *puzzle);
        solution->suspect = find_suspect(copy, SEG_LAYOUT_SHARED, fitting);
    }
    plan_readings(puzzle, fitting, solution);
    return solution;
}

void
seg_solution_free(SegSolution *solution)
{
    if (solution == NULL)
        return;
    seg_board_free(solution->board);
    g_array_unref(solution->assignments);
    g_ptr_array_unref(solution->settling);
    g_array_unref(solution->unexplained);
    g_array_unref(solution->contradiction);
    g_free(solution);
}
