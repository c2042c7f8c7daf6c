/* Which bits of RAM the pins light. The chip is asked by trying bits, so no family need say. */
#include <string.h>

#include "src/board/private.h"

typedef struct {
    const SegChip *chip;
    SegState state;   /* with blank RAM, between trials */
    SegOutputs blank; /* what that lights */
} Probe;

/* How many outputs these bits of a cell can change. */
static uint32_t
reach(Probe *probe, uint32_t cell, uint8_t bits)
{
    SegOutputs outputs;
    uint32_t count = 0;

    probe->state.ram.cell[cell] = bits;
    seg_state_outputs(probe->chip, &probe->state, &outputs);
    probe->state.ram.cell[cell] = 0;
    for (uint32_t grid = 0; grid < outputs.grids; grid++)
        count +=
            (uint32_t)__builtin_popcountll((outputs.lit[grid] ^ probe->blank.lit[grid]) |
                                           (outputs.unknown[grid] ^ probe->blank.unknown[grid]));
    return count;
}

/* Where each cell has a grid of its own, as in a daisy chain, some may be forced and some not. */
static bool
is_forced_on(const Probe *probe, uint32_t cell)
{
    const SegOutputs *blank = &probe->blank;
    const bool own_grid = !probe->chip->lcd && blank->grids == probe->state.ram.size;

    return blank->lit[own_grid ? cell : 0] != 0;
}

static void
follow_cell(Probe *probe, uint32_t cell, bool decoded, SegRam *ram)
{
    const uint8_t all = (uint8_t)((1U << probe->chip->cell_bits) - 1);
    const bool forced = is_forced_on(probe, cell);
    uint8_t shown = all;

    if (!forced && ram->cell[cell] == 0 && ram->known[cell] == all)
        return;

    const uint32_t count = reach(probe, cell, all);
    if (count == 0) {
        ram->cell[cell] = forced ? all : 0;
        ram->known[cell] = all;
        return;
    }
    for (uint32_t bit = 0; !decoded && count < probe->chip->cell_bits && all >> bit != 0; bit++) {
        if (reach(probe, cell, (uint8_t)(1U << bit)) == 0)
            shown &= (uint8_t) ~(1U << bit);
    }
    ram->cell[cell] &= shown;
    ram->known[cell] |= all & (uint8_t)~shown;
}

void
seg_lit_patterns(const SegChip *chip, const SegState *state, SegRam *ram)
{
    Probe probe = {.chip = chip, .state = *state};
    SegRam translated;

    seg_state_patterns(chip, state, ram);
    memset(probe.state.ram.known, 0xFF, sizeof probe.state.ram.known);
    /* A cell that the chip looks up in a font of its own is shown whole or not at all. */
    memset(probe.state.ram.cell, 0x0F, sizeof probe.state.ram.cell);
    seg_state_patterns(chip, &probe.state, &translated);
    memset(probe.state.ram.cell, 0, sizeof probe.state.ram.cell);
    seg_state_outputs(chip, &probe.state, &probe.blank);
    for (uint32_t cell = 0; cell < ram->size; cell++)
        follow_cell(&probe, cell, translated.cell[cell] != 0x0F || translated.known[cell] != 0xFF,
                    ram);
}
