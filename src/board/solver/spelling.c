#include "src/board/solver/spelling.h"

#include <string.h>

#include "src/board/private.h"

#define CODES 256

/* One direction, and what the clues so far make of it. */
typedef struct {
    const SegChip *chip;
    uint32_t count; /* of cells that the driver writes */
    uint8_t cell[SEG_RAM_MAX];
    gunichar name[CODES];
    uint32_t plain; /* characters that matched without a name */
    uint16_t marks[SEG_CLUE_MAX][SEG_RAM_MAX];
    int32_t misfit; /* the clue that fits nowhere, or -1 */
} Spelling;

static bool
spell_one(Spelling *spelling, const SegRam *ram, uint32_t cell, gunichar wanted)
{
    const gunichar own = seg_character_of(spelling->chip, ram->cell[cell]);
    gunichar *name = &spelling->name[ram->cell[cell]];

    if (wanted == '?' || (wanted == '*' && own == 0))
        return true;
    if (ram->known[cell] == 0)
        return false;
    if (own != 0) {
        spelling->plain++;
        return g_unichar_tolower(own) == g_unichar_tolower(wanted);
    }
    if (*name == 0 && (wanted == ' ' || g_unichar_isgraph(wanted)))
        *name = wanted;
    return *name == wanted;
}

/* A dot or colon has a cell of its own only where the RAM says so. */
static bool
spell_from(Spelling *spelling, const SegRam *ram, uint32_t clue, const char *text, uint32_t place)
{
    for (; *text != '\0'; text = g_utf8_next_char(text)) {
        const bool inside = place < spelling->count;
        const bool is_mark = *text == '.' || *text == ':';

        if (is_mark && place > 0 && !(inside && ram->cell[spelling->cell[place]] == (uint8_t)*text))
            spelling->marks[clue][place - 1] |=
                SEG_MASK(*text == '.' ? SEG_SEGMENT_DOT : SEG_SEGMENT_COLON);
        else if (!inside ||
                 !spell_one(spelling, ram, spelling->cell[place++], g_utf8_get_char(text)))
            return false;
    }
    return true;
}

/* Slides the text to where the most of it stands in plain characters. */
static bool
add_clue(Spelling *spelling, const SegClue *clue, uint32_t index)
{
    g_autofree char *text = g_strstrip(g_utf8_make_valid(clue->text, -1));
    g_autofree Spelling *trial = g_new(Spelling, 1);
    int32_t best = -1;
    uint32_t most = 0;

    for (uint32_t place = 0; place < spelling->count; place++) {
        *trial = *spelling;
        if (spell_from(trial, &clue->state->ram, index, text, place) &&
            (best < 0 || trial->plain > most)) {
            best = (int32_t)place;
            most = trial->plain;
        }
    }
    return best >= 0 && spell_from(spelling, &clue->state->ram, index, text, (uint32_t)best);
}

static Spelling *
spell(const SegChip *chip, const SegClue *clues, uint32_t count, bool backwards)
{
    Spelling *spelling = g_new0(Spelling, 1);

    spelling->chip = chip;
    spelling->misfit = -1;
    for (uint32_t i = 0; i < chip->characters; i++) {
        const uint32_t cell = backwards ? chip->characters - 1 - i : i;
        bool written = false;
        for (uint32_t clue = 0; clue < count; clue++)
            written |= clues[clue].state->ram.known[cell] != 0;
        if (written)
            spelling->cell[spelling->count++] = (uint8_t)cell;
    }
    for (uint32_t clue = 0; clue < count && spelling->misfit < 0; clue++)
        spelling->misfit = add_clue(spelling, &clues[clue], clue) ? -1 : (int32_t)clue;
    return spelling;
}

/* The icon bits that are lit in just those readings that have the mark. */
static GArray *
wires_for_mark(const Spelling *spelling, const SegClue *clues, uint32_t count, uint32_t place,
               SegSegment mark)
{
    GArray *wires = g_array_new(false, false, sizeof(SegWire));

    for (SegWire wire = seg_wire(spelling->chip->characters, 0);
         wire < seg_wire(spelling->chip->grids, 0); wire++) {
        bool fits = true, ever = false;
        for (uint32_t clue = 0; clue < count; clue++) {
            const bool marked = (spelling->marks[clue][place] & SEG_MASK(mark)) != 0;
            fits &= marked == (seg_wire_level(&clues[clue].state->ram, wire) == 1);
            ever |= marked;
        }
        if (fits && ever)
            g_array_append_val(wires, wire);
    }
    return wires;
}

static void
wire_marks(const Spelling *spelling, const SegClue *clues, uint32_t count, SegSolution *solution)
{
    bool taken[SEG_WIRE_COUNT] = {false};

    for (uint32_t i = 0; i < 2 * spelling->count; i++) {
        const SegSegment mark = i % 2 == 0 ? SEG_SEGMENT_DOT : SEG_SEGMENT_COLON;
        g_autoptr(GArray) wires = wires_for_mark(spelling, clues, count, i / 2, mark);
        uint32_t free = 0;

        while (free < wires->len && taken[g_array_index(wires, SegWire, free)])
            free++;
        if (free == wires->len)
            continue;

        SegAssignment assignment = {i / 2, mark, g_array_index(wires, SegWire, free),
                                    wires->len == 1, NULL};
        assignment.others = g_array_remove_index(g_steal_pointer(&wires), free);
        taken[assignment.wire] = true;
        seg_board_connect(solution->board, assignment.digit, mark, assignment.wire);
        g_array_append_val(solution->assignments, assignment);
    }
}

SegSolution *
seg_solve_spelling(const SegChip *chip, const SegClue *clues, uint32_t count)
{
    SegSolution *solution = seg_solution_new();
    g_autofree Spelling *forwards = spell(chip, clues, count, false);
    g_autofree Spelling *backwards = spell(chip, clues, count, true);
    const bool reversed =
        backwards->misfit < 0 && (forwards->misfit >= 0 || backwards->plain > forwards->plain);
    const Spelling *spelling = reversed ? backwards : forwards;

    if (spelling->misfit >= 0) {
        const uint32_t misfit = (uint32_t)MAX(forwards->misfit, backwards->misfit);
        g_array_append_val(solution->contradiction, misfit);
        return solution;
    }
    solution->board = seg_board_new(chip);
    for (uint32_t i = 0; i < spelling->count; i++)
        seg_board_add_character(solution->board, spelling->cell[i]);
    for (uint32_t code = 0; code < CODES; code++) {
        const SegGlyph glyph = {spelling->name[code], (uint16_t)code};
        if (glyph.character != 0)
            g_array_append_val(solution->board->glyphs, glyph);
    }
    wire_marks(spelling, clues, count, solution);
    return solution;
}
