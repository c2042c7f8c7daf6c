#include "src/search/candidate.h"

static void
clear_candidate(void *candidate)
{
    g_free(((SegCandidate *)candidate)->reason);
}

GArray *
seg_candidates_new(void)
{
    GArray *candidates = g_array_new(FALSE, FALSE, sizeof(SegCandidate));

    g_array_set_clear_func(candidates, clear_candidate);
    return candidates;
}

static bool
same_pin(const SegCandidate *a, const SegCandidate *b, SegRole role)
{
    return a->pins.channel[role] == b->pins.channel[role];
}

/* Whether a chip with no address of its own takes the other's address for a command. */
static bool
takes_address_of(const SegCandidate *a, const SegCandidate *b)
{
    return a->address == 0 && a->chip->ram_cells > 4 && b->address < 0x40;
}

/* Parts with an I²C address, and those that take any first byte, can share two wires. */
static bool
same_wires_and_address(const SegCandidate *a, const SegCandidate *b)
{
    const bool like_i2c = !a->chip->bus.lsb_first && !b->chip->bus.lsb_first;

    return same_pin(a, b, SEG_ROLE_CLK) && same_pin(a, b, SEG_ROLE_DIO) &&
           same_pin(a, b, SEG_ROLE_STB) &&
           (a->address == b->address || !like_i2c || takes_address_of(a, b) ||
            takes_address_of(b, a));
}

bool
seg_candidates_rival(const SegCandidate *a, const SegCandidate *b)
{
    return same_wires_and_address(a, b) && a->chip->bus.kind == b->chip->bus.kind &&
           (a->chip->bus.ninth == SEG_NINTH_NONE) == (b->chip->bus.ninth == SEG_NINTH_NONE) &&
           a->mends.inverted == b->mends.inverted && a->defect_count == b->defect_count &&
           (a->defect_count == 0 || a->defects[0].rule == b->defects[0].rule);
}

bool
seg_candidates_collide(const SegCandidate *a, const SegCandidate *b)
{
    const bool a_strobed = a->pins.channel[SEG_ROLE_STB] != SEG_NO_CHANNEL;
    const bool b_strobed = b->pins.channel[SEG_ROLE_STB] != SEG_NO_CHANNEL;
    const uint64_t a_lines = seg_pins_mask(&a->pins) & ~seg_pin_mask(&a->pins, SEG_ROLE_VDD);

    /* Two displays may share a line, but only in the same role. */
    for (size_t role = 0; role < SEG_ROLE_VDD; role++) {
        if ((a_lines & seg_pin_mask(&b->pins, (SegRole)role)) && !same_pin(a, b, (SegRole)role))
            return true;
    }
    if (!b->clear || (b->defect_count > 0 && (a_lines & seg_pins_mask(&b->pins)) != 0))
        return true;
    if (a_strobed && b_strobed)
        return same_pin(a, b, SEG_ROLE_STB) && same_pin(a, b, SEG_ROLE_DIO);
    if (a_strobed || b_strobed)
        return same_pin(a, b, SEG_ROLE_CLK) && same_pin(a, b, SEG_ROLE_DIO);
    return same_wires_and_address(a, b);
}

SegDefect *
seg_candidate_add_defect(SegCandidate *candidate, SegRule rule, SegTicks time)
{
    g_assert(candidate->defect_count < SEG_DEFECTS_MAX);

    SegDefect *defect = &candidate->defects[candidate->defect_count++];
    *defect = (SegDefect){.rule = rule, .sureness = SEG_DEFECT_LIKELY, .time = time};
    return defect;
}

const SegDefect *
seg_candidate_defect(const SegCandidate *candidate, SegRule rule)
{
    for (uint32_t i = 0; i < candidate->defect_count; i++) {
        if (candidate->defects[i].rule == rule)
            return &candidate->defects[i];
    }
    return NULL;
}

bool
seg_clues_allow(const SegClues *clues, SegRole role, uint32_t channel, bool exchanged)
{
    const SegPins *given = &clues->pins;
    const uint64_t lines = seg_pin_mask(given, SEG_ROLE_CLK) | seg_pin_mask(given, SEG_ROLE_DIO) |
                           seg_pin_mask(given, SEG_ROLE_STB);

    if (given->channel[role] == SEG_NO_CHANNEL)
        return ((seg_pins_mask(given) >> channel) & 1) == 0;
    return exchanged ? (lines >> channel) & 1 : given->channel[role] == (int)channel;
}

bool
seg_pins_complete(const SegPins *pins, uint32_t lines)
{
    for (uint32_t role = 0; role < lines; role++) {
        if (pins->channel[role] == SEG_NO_CHANNEL)
            return false;
    }
    return true;
}
