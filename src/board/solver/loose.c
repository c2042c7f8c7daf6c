/* Wirings with less order: a segment order for each digit, or none at all; and dots and colons. */
#include <stdlib.h>
#include <string.h>

#include "src/board/solver/puzzle.h"

/* Matches a digit's bars, in the order of SegSegment, to the lines of one row. */
static bool
match_row(const SegPuzzle *puzzle, const SegGeometry *geometry, uint32_t digit, uint32_t row,
          SegMatching *bars)
{
    uint32_t item = 0;

    for (SegSegment segment = 0; segment < SEG_SEGMENT_COUNT; segment++) {
        if ((puzzle->bars & SEG_MASK(segment)) == 0)
            continue;
        uint64_t *allowed = seg_matching_allowed(bars, item++);
        *allowed = 0;
        for (uint32_t line = 0; line < geometry->segment_lines; line++) {
            if (seg_puzzle_fits(puzzle, seg_slot(digit, segment),
                                seg_geometry_wire(geometry, row, line)))
                seg_set_add(allowed, line);
        }
        if (*allowed == 0)
            return false;
    }
    return seg_matching_solve(bars);
}

/* The segment that is item n of a row's matching: the dot lies between G and G2. */
static SegSegment
bar_at(uint32_t item)
{
    return item < SEG_SEGMENT_DOT ? item : item + 1;
}

static void
list_row_options(const SegGeometry *geometry, uint32_t digit, uint32_t row, const SegMatching *bars,
                 SegFit *fit)
{
    for (uint32_t item = 0; item < bars->items; item++) {
        uint64_t lines = 0;
        seg_matching_options(bars, item, &lines);
        for (; lines != 0; lines &= lines - 1)
            seg_set_add(fit->options[seg_slot(digit, bar_at(item))],
                        seg_geometry_wire(geometry, row, (uint32_t)__builtin_ctzll(lines)));
    }
}

bool
seg_fit_per_digit(const SegPuzzle *puzzle, const SegGeometry *geometry, bool thorough, SegFit *fit)
{
    g_autoptr(SegMatching) digits = seg_matching_new(puzzle->digits, geometry->digit_lines);
    g_autoptr(SegMatching) bars =
        seg_matching_new((uint32_t)__builtin_popcount(puzzle->bars), geometry->segment_lines);

    for (uint32_t digit = 0; digit < puzzle->digits; digit++) {
        for (uint32_t row = 0; row < geometry->digit_lines; row++) {
            if (match_row(puzzle, geometry, digit, row, bars))
                seg_set_add(seg_matching_allowed(digits, digit), row);
        }
    }
    if (!seg_matching_solve(digits))
        return false;

    seg_fit_clear(fit, puzzle->digits);
    for (uint32_t digit = 0; thorough && digit < puzzle->digits; digit++) {
        uint64_t rows[SEG_WORDS(SEG_RAM_MAX)];
        seg_matching_options(digits, digit, rows);
        for (uint32_t row = 0; row < geometry->digit_lines; row++) {
            if (seg_set_has(rows, row) && match_row(puzzle, geometry, digit, row, bars))
                list_row_options(geometry, digit, row, bars, fit);
        }
    }
    if (thorough)
        seg_prefer_digit_order(digits, puzzle, geometry);

    /* In doubt, a digit is wired like its neighbour. */
    int32_t usual[SEG_SEGMENT_COUNT] = {0};
    for (uint32_t item = 0; item < bars->items; item++)
        usual[item] = (int32_t)seg_geometry_usual_line(geometry, puzzle->chip, bar_at(item));
    for (uint32_t digit = 0; digit < puzzle->digits; digit++) {
        const uint32_t row = (uint32_t)digits->place[digit];
        match_row(puzzle, geometry, digit, row, bars);
        for (uint32_t item = 0; item < bars->items; item++) {
            seg_matching_prefer(bars, item, usual[item]);
            usual[item] = bars->place[item];
            fit->choice[seg_slot(digit, bar_at(item))] =
                seg_geometry_wire(geometry, row, (uint32_t)usual[item]);
        }
    }
    return true;
}

/* ---- Slots on any wire that is free ---- */

typedef struct {
    uint64_t chosen[SEG_WIRE_WORDS];
    uint64_t certain[SEG_WIRE_WORDS];
} Taken;

static void
find_taken(const SegPuzzle *puzzle, const SegFit *fit, Taken *taken)
{
    *taken = (Taken){0};
    for (uint32_t slot = 0; slot < seg_slot(puzzle->digits, 0); slot++) {
        if (fit->choice[slot] == SEG_NO_WIRE)
            continue;
        seg_set_add(taken->chosen, fit->choice[slot]);
        if (seg_fit_is_certain(fit, slot))
            seg_set_add(taken->certain, fit->choice[slot]);
    }
}

static void
add_fitting(const SegPuzzle *puzzle, uint32_t slot, const uint64_t *except, uint64_t *wires)
{
    for (SegWire wire = 0; wire < seg_wire(puzzle->cells, 0); wire++) {
        if (!seg_set_has(except, wire) && seg_puzzle_fits(puzzle, slot, wire))
            seg_set_add(wires, wire);
    }
}

/* The middle of the cells that hold the digit, or of its neighbour's if it has none yet. */
static int32_t
centre_of(const SegFit *fit, uint32_t digit)
{
    int32_t sum = 0;
    int32_t count = 0;

    for (uint32_t at = digit + 1; at > 0 && count == 0; at--) {
        for (uint32_t slot = seg_slot(at - 1, 0); slot < seg_slot(at, 0); slot++) {
            if (fit->choice[slot] != SEG_NO_WIRE) {
                sum += seg_wire(seg_wire_cell(fit->choice[slot]), 4);
                count++;
            }
        }
    }
    return count > 0 ? sum / count : 0;
}

/* Gives these slots wires that are still free, near the rest of their digit where in doubt. */
static bool
match_slots(const SegPuzzle *puzzle, const GArray *slots, bool thorough, SegFit *fit)
{
    g_autoptr(SegMatching) matching = seg_matching_new(slots->len, seg_wire(puzzle->cells, 0));
    Taken taken;

    find_taken(puzzle, fit, &taken);
    for (uint32_t i = 0; i < slots->len; i++)
        add_fitting(puzzle, g_array_index(slots, uint32_t, i), taken.chosen,
                    seg_matching_allowed(matching, i));
    if (!seg_matching_solve(matching))
        return false;

    /* A wire that another slot has only for want of a better one is an option too. */
    uint64_t settled[SEG_WIRE_WORDS];
    for (size_t word = 0; word < SEG_WIRE_WORDS; word++)
        settled[word] = taken.certain[word] | ~taken.chosen[word];
    for (uint32_t i = 0; i < slots->len; i++) {
        const uint32_t slot = g_array_index(slots, uint32_t, i);
        if (thorough) {
            seg_matching_options(matching, i, fit->options[slot]);
            add_fitting(puzzle, slot, settled, fit->options[slot]);
        }
        if (!thorough || seg_fit_is_certain(fit, slot))
            fit->choice[slot] = (SegWire)matching->place[i];
    }
    for (uint32_t i = 0; thorough && i < slots->len; i++) {
        const uint32_t slot = g_array_index(slots, uint32_t, i);
        seg_matching_prefer(matching, i, centre_of(fit, slot / SEG_SEGMENT_COUNT));
        fit->choice[slot] = (SegWire)matching->place[i];
    }
    return true;
}

/* A slot that may not exist takes the free wire nearest to `wanted`, if one is within `reach`. */
static void
guess_slot(const SegPuzzle *puzzle, uint32_t slot, int32_t wanted, int32_t reach, Taken *taken,
           SegFit *fit)
{
    for (SegWire wire = 0; wire < seg_wire(puzzle->cells, 0); wire++) {
        const int32_t distance = abs(wire - wanted);
        if (distance <= reach && !seg_set_has(taken->chosen, wire) &&
            seg_puzzle_fits(puzzle, slot, wire)) {
            fit->choice[slot] = wire;
            reach = distance - 1;
        }
    }
    if (fit->choice[slot] == SEG_NO_WIRE)
        return;
    seg_set_add(taken->chosen, fit->choice[slot]);
    seg_set_add(fit->options[slot], fit->choice[slot]);
    fit->unseen[slot] = true;
}

/* Glass has digits that are only a sign, or only a 1 whose two bars are on one wire. */
bool
seg_fit_freely(const SegPuzzle *puzzle, bool thorough, SegFit *fit)
{
    g_autoptr(GArray) slots = g_array_new(false, false, sizeof(uint32_t));

    seg_fit_clear(fit, puzzle->digits);
    for (uint32_t slot = 0; slot < seg_slot(puzzle->digits, 0); slot++) {
        const bool may_be_tied =
            puzzle->chip->lcd && slot % SEG_SEGMENT_COUNT == SEG_SEGMENT_C &&
            seg_puzzle_lit_bars(puzzle, slot / SEG_SEGMENT_COUNT) == SEG_MASK_ONE;
        const bool is_bar = (puzzle->bars & SEG_MASK(slot % SEG_SEGMENT_COUNT)) != 0;
        if ((seg_signature_was_on(&puzzle->slots[slot]) && !may_be_tied) ||
            (is_bar && !puzzle->chip->lcd))
            g_array_append_val(slots, slot);
    }
    if (!match_slots(puzzle, slots, thorough, fit))
        return false;

    Taken taken;
    find_taken(puzzle, fit, &taken);
    for (uint32_t slot = 0; thorough && slot < seg_slot(puzzle->digits, 0); slot++) {
        if ((puzzle->bars & SEG_MASK(slot % SEG_SEGMENT_COUNT)) == 0 ||
            fit->choice[slot] != SEG_NO_WIRE)
            continue;
        const bool lit = seg_signature_was_on(&puzzle->slots[slot]);
        guess_slot(puzzle, slot, centre_of(fit, slot / SEG_SEGMENT_COUNT), SEG_WIRE_COUNT, &taken,
                   fit);
        if (lit && fit->choice[slot] == SEG_NO_WIRE) {
            fit->choice[slot] = fit->choice[slot - 1];
            memcpy(fit->options[slot], fit->options[slot - 1], sizeof fit->options[slot]);
        }
    }
    return true;
}

/* A dot that was never lit is put where the others are, or else on its digit's spare bit. */
static void
guess_dots(const SegPuzzle *puzzle, SegFit *fit)
{
    const int32_t reach = puzzle->chip->cell_bits == 4 ? 8 : 4;
    int32_t shift = 0;
    Taken taken;

    find_taken(puzzle, fit, &taken);
    for (uint32_t digit = 0; digit < puzzle->digits; digit++) {
        const SegWire dot = fit->choice[seg_slot(digit, SEG_SEGMENT_DOT)];
        if (dot != SEG_NO_WIRE)
            shift = dot - fit->choice[seg_slot(digit, SEG_SEGMENT_B)];
    }

    bool same_order = true;
    for (uint32_t slot = seg_slot(1, 0); slot < seg_slot(puzzle->digits, 0); slot++) {
        const uint32_t segment = slot % SEG_SEGMENT_COUNT;
        same_order &= segment > SEG_SEGMENT_G || fit->choice[slot] - fit->choice[slot - segment] ==
                                                     fit->choice[segment] - fit->choice[0];
    }
    for (uint32_t digit = 0; digit < puzzle->digits; digit++) {
        const uint32_t slot = seg_slot(digit, SEG_SEGMENT_DOT);
        if (fit->choice[slot] != SEG_NO_WIRE)
            continue;
        if (same_order && shift != 0)
            guess_slot(puzzle, slot, fit->choice[seg_slot(digit, SEG_SEGMENT_B)] + shift, 0, &taken,
                       fit);
        else
            guess_slot(puzzle, slot, centre_of(fit, digit), reach, &taken, fit);
    }
}

bool
seg_fit_marks(const SegPuzzle *puzzle, bool thorough, SegFit *fit)
{
    g_autoptr(GArray) slots = g_array_new(false, false, sizeof(uint32_t));

    for (uint32_t slot = 0; slot < seg_slot(puzzle->digits, 0); slot++) {
        if ((SEG_MASK(slot % SEG_SEGMENT_COUNT) & SEG_MASK_MARKS) != 0 &&
            fit->choice[slot] == SEG_NO_WIRE && seg_signature_was_on(&puzzle->slots[slot]))
            g_array_append_val(slots, slot);
    }
    if (slots->len > 0 && !match_slots(puzzle, slots, thorough, fit))
        return false;
    if (thorough)
        guess_dots(puzzle, fit);
    return true;
}
