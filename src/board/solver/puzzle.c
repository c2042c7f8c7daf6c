#include "src/board/solver/puzzle.h"

#include <string.h>

SegPuzzle *
seg_puzzle_new(const SegChip *chip)
{
    SegPuzzle *puzzle = g_new0(SegPuzzle, 1);
    puzzle->chip = chip;
    puzzle->bars = SEG_MASK_SEVEN;
    return puzzle;
}

void
seg_puzzle_free(SegPuzzle *puzzle)
{
    if (puzzle == NULL)
        return;
    for (uint32_t i = 0; i < puzzle->clue_count; i++)
        g_array_unref(puzzle->clues[i].places);
    g_free(puzzle);
}

static uint32_t
style_of(gunichar character, SegSegment *segment)
{
    *segment = character == '7' ? SEG_SEGMENT_F : character == '9' ? SEG_SEGMENT_D : SEG_SEGMENT_A;
    return character == '7'   ? SEG_FONT_HOOKED_SEVEN
           : character == '9' ? SEG_FONT_TAILLESS_NINE
           : character == '6' ? SEG_FONT_TOPLESS_SIX
                              : 0;
}

void
seg_puzzle_add(SegPuzzle *puzzle, GArray *places, const SegRam *ram)
{
    const uint32_t index = puzzle->clue_count++;
    SegSegment segment = SEG_SEGMENT_A;

    puzzle->clues[index] = (SegPuzzleClue){.places = places, .active = true};
    puzzle->digits = MAX(puzzle->digits, places->len);
    puzzle->cells = MAX(puzzle->cells, ram->size);
    for (uint32_t i = 0; i < places->len; i++)
        puzzle->styles |= style_of(g_array_index(places, SegPlace, i).character, &segment);
    for (uint32_t wire = 0; wire < seg_wire(ram->size, 0); wire++) {
        const int8_t level = seg_wire_level(ram, wire);
        if (level != SEG_UNKNOWN)
            seg_set_add(level == 1 ? puzzle->wires[wire].on : puzzle->wires[wire].off, index);
    }
}

static bool
add_shapes(SegFont font, gunichar character, uint16_t *must, uint16_t *may)
{
    bool found = false;
    for (size_t i = 0; i < font.count; i++) {
        if (font.glyphs[i].character == character) {
            *must &= font.glyphs[i].shape;
            *may |= font.glyphs[i].shape;
            found = true;
        }
    }
    return found;
}

bool
seg_puzzle_shape(uint16_t bars, gunichar character, uint32_t style, uint16_t *must, uint16_t *may)
{
    const SegFont font = seg_font_for(bars);
    SegSegment segment = SEG_SEGMENT_A;
    const uint32_t flag = style_of(character, &segment);

    *must = 0;
    *may = bars;
    if (character == '?')
        return true;
    if (flag != 0 && bars == SEG_MASK_SEVEN && seg_font_draw(font, character, bars, must)) {
        const uint16_t other = *must ^ SEG_MASK(segment);
        const uint16_t usual = (style & flag) != 0 ? other : *must;
        *may = style == SEG_FONT_ANY ? usual | other : usual;
        *must = style == SEG_FONT_ANY ? usual & other : usual;
        return true;
    }

    *must = bars;
    *may = 0;
    const bool found = add_shapes(font, character, must, may);
    /* On 14 segments the two cases have too little in common to constrain anything. */
    if (found && (style != SEG_FONT_ANY || bars != SEG_MASK_SEVEN))
        return true;
    return add_shapes(font, seg_other_case(character), must, may) || found;
}

static void
draw_clue(SegPuzzle *puzzle, uint32_t index, uint32_t style)
{
    const SegPuzzleClue *clue = &puzzle->clues[index];

    for (uint32_t digit = 0; digit < puzzle->digits; digit++) {
        SegPlace place = {' ', 0};
        uint16_t must = 0;
        uint16_t may = 0;
        if (digit >= clue->offset && digit - clue->offset < clue->places->len)
            place = g_array_index(clue->places, SegPlace, digit - clue->offset);
        seg_puzzle_shape(puzzle->bars, place.character, style, &must, &may);
        must |= place.marks;
        may |= place.character == '?' ? SEG_MASK_MARKS : place.marks;
        if (digit == 0 && puzzle->half_digit)
            may |= (puzzle->bars & ~SEG_MASK_ONE) | SEG_MASK_MARKS;

        for (SegSegment segment = 0; segment < SEG_SEGMENT_COUNT; segment++) {
            SegSignature *slot = &puzzle->slots[seg_slot(digit, segment)];
            if ((must & SEG_MASK(segment)) != 0)
                seg_set_add(slot->on, index);
            else if ((may & SEG_MASK(segment)) == 0)
                seg_set_add(slot->off, index);
        }
    }
}

void
seg_puzzle_draw(SegPuzzle *puzzle, uint32_t style)
{
    memset(puzzle->slots, 0, seg_slot(puzzle->digits, 0) * sizeof(SegSignature));
    for (uint32_t i = 0; i < puzzle->clue_count; i++) {
        if (puzzle->clues[i].active)
            draw_clue(puzzle, i, style);
    }
}

uint16_t
seg_puzzle_lit_bars(const SegPuzzle *puzzle, uint32_t digit)
{
    uint16_t lit = 0;
    for (SegSegment segment = 0; segment < SEG_SEGMENT_COUNT; segment++) {
        if (seg_signature_was_on(&puzzle->slots[seg_slot(digit, segment)]))
            lit |= SEG_MASK(segment);
    }
    return lit & puzzle->bars;
}

bool
seg_signature_was_on(const SegSignature *signature)
{
    uint64_t any = 0;
    for (size_t i = 0; i < SEG_CLUE_WORDS; i++)
        any |= signature->on[i];
    return any != 0;
}

bool
seg_signature_was_known(const SegSignature *signature)
{
    uint64_t any = 0;
    for (size_t i = 0; i < SEG_CLUE_WORDS; i++)
        any |= signature->on[i] | signature->off[i];
    return any != 0;
}

bool
seg_puzzle_fits(const SegPuzzle *puzzle, uint32_t slot, SegWire wire)
{
    if (wire == SEG_NO_WIRE || seg_wire_bit(wire) >= puzzle->chip->cell_bits)
        return false;

    const SegSignature *wanted = &puzzle->slots[slot];
    const SegSignature *actual = &puzzle->wires[wire];
    for (size_t i = 0; i < SEG_CLUE_WORDS; i++) {
        if (((wanted->on[i] & actual->off[i]) | (wanted->off[i] & actual->on[i])) != 0)
            return false;
    }
    /* RAM that is never written would fit anything, so it may only stand for what is never lit. */
    return seg_signature_was_known(actual) || !seg_signature_was_on(wanted);
}

void
seg_fit_clear(SegFit *fit, uint32_t digits)
{
    for (uint32_t slot = 0; slot < seg_slot(digits, 0); slot++) {
        fit->choice[slot] = SEG_NO_WIRE;
        fit->unseen[slot] = false;
    }
    memset(fit->options, 0, seg_slot(digits, 0) * sizeof fit->options[0]);
}

bool
seg_fit_is_certain(const SegFit *fit, uint32_t slot)
{
    return !fit->unseen[slot] && seg_set_count(fit->options[slot], SEG_WIRE_WORDS) == 1;
}
