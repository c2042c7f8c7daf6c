/* PCF8576: I²C commands chained by their top bit, then data that fills the backplanes in turn. */
#include "decoders/chips/family.h"

typedef struct {
    int8_t device; /* this chip's sub-address, taken from the first data written */
} Strapping;

SEG_FAMILY_STATE(Strapping)

static const SegMode modes[] = {{4}, {1}, {2}, {3}};

static uint32_t
settings(const SegChip *chip)
{
    return SEG_BIT(SEG_SET_DISPLAY) | SEG_BIT(SEG_SET_MODE) | SEG_BIT(SEG_SET_BIAS) |
           SEG_BIT(SEG_SET_POWER_MODE) | SEG_BIT(SEG_SET_BLINK) | SEG_BIT(SEG_SET_POINTER) |
           SEG_BIT(SEG_SET_DEVICE) | SEG_BIT(SEG_SET_INPUT_BANK) | SEG_BIT(SEG_SET_OUTPUT_BANK);
}

static void
init(const SegChip *chip, SegState *state)
{
    own(state)->device = SEG_UNKNOWN;
}

static void
power_on(const SegChip *chip, SegState *state)
{
    seg_state_zero_settings(chip, state);
    state->setting[SEG_SET_BIAS] = 3;
}

static void
apply_command(SegRun *run, uint32_t index, uint8_t code)
{
    if (code < 0x40) {
        seg_run_set(run, SEG_SET_POINTER, code);
        SEG_SAY(run, index, "pointer %02X", code);
    } else if (code < 0x60) {
        seg_run_set(run, SEG_SET_POWER_MODE, (code >> 4) & 1);
        seg_run_switch(run, code & 8, SEG_DARK_SWITCHED_OFF);
        seg_run_set(run, SEG_SET_BIAS, code & 4 ? 2 : 3);
        seg_run_set(run, SEG_SET_MODE, code & 3);
        SEG_SAY(run, index, "display %s, %u COM, 1/%d bias", code & 8 ? "on" : "off",
                modes[code & 3].grids, code & 4 ? 2 : 3);
    } else if (code < 0x68) {
        seg_run_set(run, SEG_SET_DEVICE, code & 7);
        SEG_SAY(run, index, "select device %d", code & 7);
    } else if (code >= 0x70 && code < 0x78) {
        seg_run_set(run, SEG_SET_BLINK, code & 7);
        SEG_SAY(run, index, "blink %s",
                seg_setting_text(run->chip, run->state, SEG_SET_BLINK).text);
    } else if (code >= 0x78 && code < 0x7C) {
        seg_run_set(run, SEG_SET_INPUT_BANK, (code >> 1) & 1);
        seg_run_set(run, SEG_SET_OUTPUT_BANK, code & 1);
        SEG_SAY(run, index, "input bank %d, output bank %d", (code >> 1) & 1, code & 1);
    } else {
        seg_run_flag(run, SEG_RULE_UNKNOWN_COMMAND, index, seg_run_byte(run, index));
        SEG_SAY(run, index, "unknown command %02X", code);
    }
}

/* Stores a byte from `cell` on, and returns whether all of it fitted. */
static bool
store(SegRun *run, uint8_t value, uint32_t cell, uint32_t commons, uint32_t first_row)
{
    for (uint32_t bit = 0; bit < 8; bit++) {
        const uint32_t target = cell + bit / commons;
        if (target >= run->chip->ram_cells)
            return false;
        seg_run_write(run, target, (value << bit) & 0x80 ? 0x0F : 0,
                      SEG_BIT(first_row + bit % commons));
    }
    return true;
}

static void
apply_data(SegRun *run, uint32_t first_index)
{
    SegState *state = run->state;
    const uint32_t cells = run->chip->ram_cells;
    const uint32_t commons = modes[seg_run_need(run, SEG_SET_MODE)].grids;
    const uint32_t first_row = commons <= 2 && seg_run_need(run, SEG_SET_INPUT_BANK) ? 2 : 0;
    const uint32_t first = (uint32_t)seg_run_need(run, SEG_SET_POINTER);
    /* Most boards have one chip and never select it, so an unknown counter is its own. */
    int device = state->setting[SEG_SET_DEVICE];
    uint32_t cell = first;
    uint32_t stored = 0;
    bool overflowed = first >= cells;

    if (!(run->effect.settings & SEG_BIT(SEG_SET_POINTER)))
        run->effect.did |= SEG_DID_CARRY_ON;
    if (device == SEG_UNKNOWN)
        device = MAX(own(state)->device, 0);
    if (own(state)->device == SEG_UNKNOWN)
        own(state)->device = (int8_t)device;
    if (device != own(state)->device)
        run->acks_due = first_index;

    for (uint32_t index = first_index; index < run->frame->count && first < cells; index++) {
        if (device == own(state)->device) {
            overflowed |= !store(run, seg_run_byte(run, index), cell, commons, first_row);
            SEG_DETAIL(run, index, "from SEG%u: %02X", cell, seg_run_byte(run, index));
            stored++;
        } else {
            overflowed |= stored > 0;
            run->acks_due = MIN(run->acks_due, index);
            SEG_DETAIL(run, index, "for device %d", device);
        }
        cell += (8 + commons - 1) / commons;
        if (cell >= cells) {
            cell -= cells;
            device = (device + 1) % 8;
        }
    }
    state->setting[SEG_SET_DEVICE] = (int16_t)device;
    seg_run_set(run, SEG_SET_POINTER, (int)cell);
    seg_run_say_burst(run, first_index, stored, first);

    const uint32_t rest = run->frame->count - first_index - stored;
    if (overflowed)
        seg_run_flag(run, SEG_RULE_PAST_RAM, first_index + stored - (rest == 0),
                     (int32_t)MAX(rest, 1));
    else if (rest > 0)
        seg_run_flag(run, SEG_RULE_OTHER_DEVICE, first_index, seg_run_byte(run, 0));
    if (rest > 0)
        SEG_SUMMARY(run, "%u %s not for this chip's RAM", rest, rest == 1 ? "byte" : "bytes");
}

static void
apply(SegRun *run)
{
    const uint32_t data = seg_run_chained_commands(run, apply_command);

    if (data != 0 && data < run->frame->count)
        apply_data(run, data);
}

static bool
shows_second_bank(const SegState *state)
{
    const int mode = state->setting[SEG_SET_MODE];

    return state->setting[SEG_SET_OUTPUT_BANK] == 1 && mode > 0 && modes[mode].grids <= 2;
}

static void
outputs(const SegChip *chip, const SegState *state, SegOutputs *result)
{
    const uint32_t first_row = shows_second_bank(state) ? 2 : 0;

    for (uint32_t common = 0; common < modes[state->setting[SEG_SET_MODE]].grids; common++)
        seg_outputs_add_common(result, &state->ram, common, first_row + common);
}

static void
patterns(const SegState *state, SegRam *result)
{
    for (uint32_t cell = 0; cell < result->size && shows_second_bank(state); cell++) {
        result->cell[cell] >>= 2;
        result->known[cell] >>= 2;
    }
}

static void
range(const SegChip *chip, SegSetting setting, SegRange *values)
{
    if (setting == SEG_SET_BLINK || setting == SEG_SET_DEVICE)
        values->last = 7;
}

static int
mode_command(const SegWish *wish, bool on)
{
    return 0x40 | seg_wish_value(wish, SEG_SET_POWER_MODE, 0) << 4 | on << 3 |
           (seg_wish_value(wish, SEG_SET_BIAS, 3) == 2) << 2 |
           seg_wish_value(wish, SEG_SET_MODE, 0);
}

/* A burst of whole bytes from `first` on, as far as they fit. */
static void
add_burst(const SegChip *chip, const SegWish *wish, uint32_t first, GArray *messages)
{
    const uint32_t commons = modes[seg_wish_value(wish, SEG_SET_MODE, 0)].grids;
    const uint32_t step = (8 + commons - 1) / commons;
    SegMessage *burst = seg_message_new(messages, 3, seg_wish_address_byte(chip, wish),
                                        0xE0 | seg_wish_value(wish, SEG_SET_DEVICE, 0), first);

    for (uint32_t cell = first; cell + step <= chip->ram_cells; cell += step) {
        for (uint32_t bit = 0; bit < 8; bit++)
            seg_message_add(burst, wish->ram.cell[cell + bit / commons] >> bit % commons, 1);
    }
}

static void
encode(const SegChip *chip, SegStep step, const SegWish *wish, GArray *messages)
{
    const int address = seg_wish_address_byte(chip, wish);

    if (step == SEG_STEP_SETUP) {
        seg_message_new(messages, 4, address, 0x80 | mode_command(wish, false),
                        0xF0 | seg_wish_value(wish, SEG_SET_BLINK, 0),
                        0x78 | seg_wish_value(wish, SEG_SET_INPUT_BANK, 0) << 1 |
                            seg_wish_value(wish, SEG_SET_OUTPUT_BANK, 0));
    } else if (step == SEG_STEP_RAM) {
        add_burst(chip, wish, 0, messages);
        /* In 3 COM a byte leaves out its third cell's last bit, which a shifted burst reaches. */
        if (modes[seg_wish_value(wish, SEG_SET_MODE, 0)].grids == 3)
            add_burst(chip, wish, 1, messages);
    } else if (step == SEG_STEP_CONTROL) {
        seg_message_new(messages, 2, address, mode_command(wish, wish->on));
    }
}

static SegComplaint
complete(SegChip *chip, void *variant)
{
    if (chip->ram_cells == 0 || chip->ram_cells % 4 != 0)
        return (SegComplaint){"cells", "cells= with the number of segment lines, a multiple of 4"};
    chip->lcd = true;
    chip->grids = chip->cell_bits = 4;
    chip->segments = (uint8_t)chip->ram_cells;
    chip->digits = SEG_DIGITS_NIBBLES;
    chip->modes = modes;
    chip->mode_count = G_N_ELEMENTS(modes);
    return SEG_NO_COMPLAINT;
}

static const SegChipKey file_keys[] = {
    {"cells", SEG_IN_CHIP(ram_cells), SEG_VALUE_NUMBER, 8, 64},
    {NULL},
};

const SegFamily seg_pcf8576_family = {
    .form = {"pcf8576", &seg_two_wire_bus, file_keys, .complete = complete},
    SEG_FAMILY_BASICS,
    .command_bits = 2,
    .address_bits = 2,
    .init = init,
    .range = range,
    .patterns = patterns,
    .addressed = true,
};
