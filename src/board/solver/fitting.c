#include "src/board/solver/fitting.h"

#include <string.h>

void
seg_fit_merge(SegFit *fit, const SegFit *other, uint32_t digits)
{
    for (uint32_t slot = 0; slot < seg_slot(digits, 0); slot++) {
        for (size_t word = 0; word < SEG_WIRE_WORDS; word++)
            fit->options[slot][word] |= other->options[slot][word];
    }
}

/* The lines that a half digit leaves over are lamps, or nothing. */
static void
unwire_half_digit(const SegPuzzle *puzzle, SegFit *fit)
{
    for (uint32_t slot = 0; slot < seg_slot(1, 0); slot++) {
        if (seg_signature_was_on(&puzzle->slots[slot]))
            continue;
        fit->choice[slot] = SEG_NO_WIRE;
        memset(fit->options[slot], 0, sizeof fit->options[slot]);
    }
}

static bool
fit_geometry(const SegPuzzle *puzzle, SegLayout layout, const SegGeometry *geometry, bool thorough,
             SegFit *fit)
{
    if (layout == SEG_LAYOUT_FREE)
        return seg_fit_freely(puzzle, thorough, fit) && seg_fit_marks(puzzle, thorough, fit);
    if (layout == SEG_LAYOUT_PER_DIGIT)
        return !geometry->transposed && seg_fit_per_digit(puzzle, geometry, thorough, fit) &&
               seg_fit_marks(puzzle, thorough, fit);

    const bool fits = (seg_fit_shared(puzzle, geometry, true, thorough, fit) &&
                       seg_fit_marks(puzzle, thorough, fit)) ||
                      (seg_fit_shared(puzzle, geometry, false, thorough, fit) &&
                       seg_fit_marks(puzzle, thorough, fit));
    if (fits && puzzle->half_digit)
        unwire_half_digit(puzzle, fit);
    return fits;
}

static uint32_t
geometries_for(const SegPuzzle *puzzle, SegLayout layout, SegGeometry *geometries)
{
    const uint32_t count = seg_geometries(puzzle->chip, puzzle->cells, geometries);
    return layout == SEG_LAYOUT_FREE ? 1 : count;
}

static bool
fits_loosely(SegPuzzle *puzzle, SegLayout layout, SegFitting *fitting)
{
    SegGeometry geometries[SEG_GEOMETRY_MAX];
    const uint32_t count = geometries_for(puzzle, layout, geometries);

    seg_puzzle_draw(puzzle, SEG_FONT_ANY);
    for (uint32_t i = 0; i < count; i++) {
        if (fit_geometry(puzzle, layout, &geometries[i], false, &fitting->scratch))
            return true;
    }
    return false;
}

/* Adds what fits with the clues as they lie. `found` says whether anything has fitted so far. */
static bool
collect(SegPuzzle *puzzle, SegLayout layout, bool found, SegFitting *fitting)
{
    SegGeometry geometries[SEG_GEOMETRY_MAX];
    const uint32_t count = geometries_for(puzzle, layout, geometries);

    for (uint32_t style = 0; style <= SEG_FONT_ANY; style++) {
        if (style == SEG_FONT_ANY ? found : (style & ~puzzle->styles) != 0)
            continue;
        seg_puzzle_draw(puzzle, style);
        for (uint32_t i = 0; i < count; i++) {
            if (!fit_geometry(puzzle, layout, &geometries[i], true,
                              found ? &fitting->scratch : &fitting->fit))
                continue;
            if (found) {
                seg_fit_merge(&fitting->fit, &fitting->scratch, puzzle->digits);
                continue;
            }
            const bool transposed = layout == SEG_LAYOUT_SHARED && geometries[i].transposed;
            fitting->layout = transposed ? SEG_LAYOUT_TRANSPOSED : layout;
            fitting->style = style;
            found = true;
        }
    }
    return found;
}

static uint32_t
slack(const SegPuzzle *puzzle, uint32_t clue)
{
    const uint32_t length = puzzle->clues[clue].places->len;
    return length == 0 ? 0 : puzzle->digits - length;
}

/* Returns whether any text is shorter than the display, so that this made a difference. */
static bool
align_all(SegPuzzle *puzzle, bool right)
{
    bool matters = false;
    for (uint32_t i = 0; i < puzzle->clue_count; i++) {
        puzzle->clues[i].offset = right ? slack(puzzle, i) : 0;
        matters |= puzzle->clues[i].active && slack(puzzle, i) > 0;
    }
    return matters;
}

/* Slides each short text, one after the other, to where it agrees with those before. */
static bool
align_each(SegPuzzle *puzzle, SegLayout layout, SegFitting *fitting)
{
    bool waiting[G_N_ELEMENTS(puzzle->clues)] = {false};

    for (uint32_t i = 0; i < puzzle->clue_count; i++) {
        waiting[i] = puzzle->clues[i].active && slack(puzzle, i) > 0;
        puzzle->clues[i].active &= !waiting[i];
    }
    bool fits = fits_loosely(puzzle, layout, fitting);
    for (uint32_t i = 0; i < puzzle->clue_count; i++) {
        SegPuzzleClue *clue = &puzzle->clues[i];
        clue->active |= waiting[i];
        if (!waiting[i] || !fits)
            continue;
        clue->offset = slack(puzzle, i);
        while (!(fits = fits_loosely(puzzle, layout, fitting)) && clue->offset > 0)
            clue->offset--;
    }
    return fits;
}

bool
seg_layout_fits(SegPuzzle *puzzle, SegLayout layout, SegFitting *fitting)
{
    align_all(puzzle, true);
    if (fits_loosely(puzzle, layout, fitting))
        return true;
    return align_all(puzzle, false) &&
           (fits_loosely(puzzle, layout, fitting) || align_each(puzzle, layout, fitting));
}

bool
seg_fit_aligned(SegPuzzle *puzzle, SegLayout layout, SegFitting *fitting)
{
    return collect(puzzle, layout, false, fitting);
}

bool
seg_fit_layout(SegPuzzle *puzzle, SegLayout layout, SegFitting *fitting)
{
    if (!seg_layout_fits(puzzle, layout, fitting) || !collect(puzzle, layout, false, fitting))
        return false;

    /* If short texts fit at the right, whatever also fits with them at the left is open. */
    bool at_right = true;
    for (uint32_t i = 0; i < puzzle->clue_count; i++)
        at_right &= puzzle->clues[i].offset == slack(puzzle, i);
    if (at_right && align_all(puzzle, false))
        collect(puzzle, layout, true, fitting);
    if (at_right)
        align_all(puzzle, true);
    return true;
}
