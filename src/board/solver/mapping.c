#include "src/board/solver/mapping.h"

#include <math.h>
#include <string.h>

#include "decoders/chips/settings.h"
#include "src/board/file.h"
#include "src/board/private.h"
#include "src/board/solver/shift_guess.h"
#include "src/board/solver/spelling.h"

#define FLIP_MARGIN                                                                                \
    2.0 /* in bits: the search had the blanking words to go by, and the samples have not */

uint32_t
seg_solution_open_count(const SegSolution *solution)
{
    uint32_t open = 0;

    for (uint32_t i = 0; i < solution->assignments->len; i++)
        open += !g_array_index(solution->assignments, SegAssignment, i).certain;
    return open;
}

static char *
describe_contradiction(const SegMapping *solved)
{
    const SegSolution *solution = solved->solution;
    const GArray *set = solution->contradiction;
    GString *text = g_string_new(set->len == 1 ? "no wiring gives the reading " : "the readings ");

    for (uint32_t i = 0; i < set->len; i++)
        g_string_append_printf(text, "%s\"%s\"",
                               i == 0              ? ""
                               : i + 1 == set->len ? " and "
                                                   : ", ",
                               solved->clues[g_array_index(set, uint32_t, i)].label);
    g_string_append(text, set->len == 1 ? ": it contradicts the RAM at that time"
                                        : " contradict each other: no wiring gives them all");
    if (solution->suspect >= 0 && set->len > 1)
        g_string_append_printf(text, ". The others agree without \"%s\"",
                               solved->clues[solution->suspect].label);
    g_string_append(text, ". Check the times against `segscope show --changes`, and write a space "
                          "for a blank digit and ? for one that you are unsure of. Leave out "
                          "icons, such as a lit FM or °C");
    return g_string_free(text, false);
}

/* How far a saved board can be trusted, for its comment. */
static char *
notes_for(const SegMapping *solved)
{
    const SegSolution *solution = solved->solution;
    GString *notes = g_string_new(NULL);

    g_string_printf(notes, "Worked out by segscope map from %u reading%s.", solved->count,
                    solved->count == 1 ? "" : "s");
    for (uint32_t i = 0, digit = UINT32_MAX; i < solution->assignments->len; i++) {
        const SegAssignment *each = &g_array_index(solution->assignments, SegAssignment, i);
        if (each->certain)
            continue;
        if (each->digit != digit)
            g_string_append_printf(notes, "\nStill open on digit %u:", each->digit + 1);
        g_string_append_printf(notes, " %s", seg_segment_name(each->segment));
        digit = each->digit;
    }
    return g_string_free(notes, false);
}

static char *
find_builtin(const SegMapping *mapping)
{
    const SegChip *chip = seg_board_chip(mapping->board);
    g_auto(GStrv) names = seg_board_list(chip);

    for (size_t i = 0; names[i] != NULL; i++) {
        g_autoptr(SegBoard) board = seg_board_open(names[i], chip, NULL);
        bool same = board != NULL;
        for (uint32_t k = 0; same && k < mapping->count; k++) {
            g_autofree char *one = seg_board_text(board, mapping->clues[k].state);
            g_autofree char *other = seg_board_text(mapping->board, mapping->clues[k].state);
            same = strcmp(one, other) == 0;
        }
        if (same)
            return g_strdup(names[i]);
    }
    return NULL;
}

/* A chip to read the states by. A shift register has two: its segments may be lit by either level.
 */
typedef struct {
    const SegChip *chip;
    const SegShiftFormat *flipped; /* what decoded the states, if it took the other level */
    double evidence;
} Reader;

static void
adapt_states(const Reader *reader, SegState *states, uint32_t count)
{
    if (reader->flipped != NULL)
        seg_shift_flip_states(reader->flipped, states, count);
}

static SegState *
adapted_samples(const Reader *reader, const SegSamples *samples)
{
    SegState *states = g_memdup2(samples->states, sizeof samples->states);

    adapt_states(reader, states, samples->count);
    return states;
}

/* The search guessed the digits from its window alone; the samples cover the whole capture. */
static Reader
shift_reader(const SegChip *chip, bool flipped, const SegSamples *samples)
{
    SegShiftFormat format = *seg_shift_format(chip);
    Reader reader = {.flipped = flipped ? seg_shift_format(chip) : NULL};

    format.lit_low ^= flipped;
    format.scan.held = flipped ? 0 : format.scan.held;
    if (samples != NULL && samples->count > 0) {
        g_autofree SegState *states = adapted_samples(&reader, samples);
        reader.evidence = seg_guess_shift_digits(&format, states, samples->count, -INFINITY);
    }
    reader.evidence -= flipped ? FLIP_MARGIN : 0;
    reader.chip = seg_shift_chip(&format);
    return reader;
}

/* The likelier one first. Returns how many. */
static uint32_t
list_readers(const SegChip *chip, const SegSamples *samples, Reader readers[2])
{
    readers[0] = (Reader){.chip = chip};
    if (!seg_chip_is_shift(chip))
        return 1;

    const Reader straight = shift_reader(chip, false, samples);
    const Reader flipped = shift_reader(chip, true, samples);
    readers[flipped.evidence > straight.evidence] = straight;
    readers[flipped.evidence <= straight.evidence] = flipped;
    return 2;
}

static int
disorder(const SegMapping *mapping)
{
    return mapping != NULL && mapping->board != NULL ? (int)mapping->solution->layout : INT_MAX;
}

static SegMapping *
solve(const Reader *reader, const SegClue *clues, uint32_t count, bool exact, GError **error)
{
    g_autoptr(SegMapping) mapping = g_new0(SegMapping, 1);

    mapping->count = count;
    mapping->states = g_new(SegState, count);
    for (uint32_t i = 0; i < count; i++) {
        mapping->states[i] = exact && clues[i].exact != NULL ? *clues[i].exact : *clues[i].state;
        mapping->clues[i] = (SegClue){clues[i].label, clues[i].text, &mapping->states[i], NULL};
    }
    adapt_states(reader, mapping->states, count);
    mapping->solution = reader->chip->digits == SEG_DIGITS_CHARACTERS
                            ? seg_solve_spelling(reader->chip, mapping->clues, count)
                            : seg_solve(reader->chip, mapping->clues, count, error);
    if (mapping->solution == NULL)
        return NULL;
    mapping->board = mapping->solution->board;
    return g_steal_pointer(&mapping);
}

static bool
has_moment_inside_refresh(const SegClue *clues, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        if (clues[i].exact != NULL &&
            memcmp(&clues[i].exact->ram, &clues[i].state->ram, sizeof(SegRam)) != 0)
            return true;
    }
    return false;
}

/* Keeps the rival only if its wiring is simpler. */
static void
challenge(SegMapping **best, SegMapping *rival, GError **error)
{
    if (disorder(rival) >= disorder(*best)) {
        seg_mapping_free(rival);
        return;
    }
    g_clear_error(error);
    seg_mapping_free(*best);
    *best = rival;
}

static SegMapping *
map_from_clues(const Reader *readers, uint32_t reader_count, const SegClue *clues, uint32_t count,
               GError **error)
{
    SegMapping *mapping = solve(readers, clues, count, false, error);

    if (reader_count > 1 && disorder(mapping) > SEG_LAYOUT_SHARED)
        challenge(&mapping, solve(&readers[1], clues, count, false, NULL), error);
    /* People see settled readings, so the exact moments are only a second try. */
    if (disorder(mapping) >= SEG_LAYOUT_PER_DIGIT && has_moment_inside_refresh(clues, count))
        challenge(&mapping, solve(readers, clues, count, true, NULL), error);
    if (mapping != NULL && mapping->board != NULL) {
        g_autofree char *notes = notes_for(mapping);
        seg_board_set_notes(mapping->board, notes);
        mapping->builtin = find_builtin(mapping);
    }
    return mapping;
}

static SegMapping *
map_by_guessing(const Reader *reader, const SegSamples *samples, GError **error)
{
    g_autofree SegState *states = adapted_samples(reader, samples);
    SegGuess *guess = seg_guess_wiring(reader->chip, states, samples->count);

    if (reader->chip->digits == SEG_DIGITS_CHARACTERS) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "the %s's characters need no guess: `segscope show` reads them in address "
                    "order. To reverse them or name "
                    "glyphs, say what the display showed, as in --reads 1.2s=FM1",
                    reader->chip->name);
        return NULL;
    }
    if (guess == NULL) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "this capture's RAM reads as digits under no wiring that can be guessed. Say "
                    "what the display showed, as in --reads 1.2s=123456");
        return NULL;
    }

    SegMapping *mapping = g_new0(SegMapping, 1);
    mapping->guess = guess;
    mapping->board = guess->board;
    seg_board_set_notes(guess->board, "A guess by segscope map, made without readings.");
    return mapping;
}

static void
keep_settings(SegBoard *board, const SegState *state)
{
    g_auto(GStrv) settings = seg_settings_of_state(board->chip, state);

    for (size_t i = 0; settings[i] != NULL; i++) {
        g_auto(GStrv) parts = g_strsplit(settings[i], "=", 2);
        seg_board_add_setting(board, parts[0], parts[1]);
    }
}

SegMapping *
seg_map_wiring(const SegChip *chip, const SegClue *clues, uint32_t count, const SegSamples *samples,
               GError **error)
{
    Reader readers[2];

    if (!seg_check_clue_count(count, error))
        return NULL;

    const uint32_t reader_count = list_readers(chip, samples, readers);
    SegMapping *mapping = count > 0 ? map_from_clues(readers, reader_count, clues, count, error)
                                    : map_by_guessing(readers, samples, error);
    if (mapping != NULL && mapping->board != NULL)
        keep_settings(mapping->board,
                      count > 0 ? clues[count - 1].state : &samples->states[mapping->guess->state]);
    return mapping;
}

void
seg_mapping_free(SegMapping *mapping)
{
    if (mapping == NULL)
        return;
    seg_solution_free(mapping->solution);
    seg_guess_free(mapping->guess);
    g_free(mapping->states);
    g_free(mapping->builtin);
    g_free(mapping);
}

static char *
describe_spelling(const SegBoard *board)
{
    const SegDigitWiring *digits = (const SegDigitWiring *)(void *)board->digits->data;

    return g_strdup_printf(
        "The characters run from cell %02X at the left to %02X, and %u glyph%s a name",
        seg_wire_cell(digits[0].code), seg_wire_cell(digits[board->digits->len - 1].code),
        board->glyphs->len, board->glyphs->len == 1 ? " has" : "s have");
}

char *
seg_mapping_status(const SegMapping *mapping)
{
    const SegSolution *solution = mapping->solution;

    if (mapping->guess != NULL)
        return g_strdup_printf("A guess%s: it reads best through %s",
                               mapping->guess->strong ? "" : " on little evidence",
                               mapping->guess->wiring);
    if (mapping->board == NULL)
        return describe_contradiction(mapping);

    if (seg_board_has_characters(mapping->board))
        return describe_spelling(mapping->board);

    const uint32_t total = solution->assignments->len;
    GString *text = g_string_new(NULL);
    g_string_printf(text, "%u of %u segments are certain",
                    total - seg_solution_open_count(solution), total);
    if (solution->settling->len > 0)
        g_string_append_printf(text, "; a reading of \"%s\" would %s the rest",
                               (const char *)solution->settling->pdata[0],
                               solution->settling->len == 1 ? "settle" : "help with");
    return g_string_free(text, false);
}
