/* HT1621 and HT1622: a three-bit id, then nine-bit commands, or a six-bit address and nibbles. */
#include "decoders/chips/family.h"

enum { ID_COMMAND = 4, ID_WRITE = 5, ID_READ = 6 };

/* A part with eight commons has one duty and bias, and two cells for each segment line. */
static const SegMode modes[] = {{2}, {3}, {4}};

static uint32_t
settings(const SegChip *chip)
{
    return SEG_BIT(SEG_SET_DISPLAY) | SEG_BIT(SEG_SET_SLEEP) | SEG_BIT(SEG_SET_TEST) |
           (chip->mode_count > 0 ? SEG_BIT(SEG_SET_MODE) | SEG_BIT(SEG_SET_BIAS) : 0);
}

static void
power_on(const SegChip *chip, SegState *state)
{
    state->setting[SEG_SET_SLEEP] = 1;
    state->setting[SEG_SET_TEST] = 0;
}

static uint32_t
field(const SegRun *run, uint32_t first, uint32_t count)
{
    uint32_t value = 0;

    for (uint32_t i = 0; i < count; i++)
        value = value << 1 | seg_frame_bit(run->frame, first + i);
    return value;
}

/* The commands that do not touch the display. */
static const char *
other_command(uint8_t code)
{
    static const struct {
        uint8_t code, mask;
        const char *text;
    } commands[] = {
        {0x04, 0xFF, "timer off"},   {0x05, 0xFF, "watchdog off"},   {0x06, 0xFF, "timer on"},
        {0x07, 0xFF, "watchdog on"}, {0x08, 0xFF, "tone off"},       {0x09, 0xFF, "tone on"},
        {0x0C, 0xFE, "clear timer"}, {0x0E, 0xFE, "clear watchdog"}, {0x14, 0xFC, "crystal clock"},
        {0x18, 0xFC, "RC clock"},    {0x1C, 0xFC, "external clock"}, {0x40, 0xE0, "tone 4 kHz"},
        {0x60, 0xE0, "tone 2 kHz"},  {0x80, 0xE8, "IRQ off"},        {0x88, 0xE8, "IRQ on"},
        {0xA0, 0xE0, "time base"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(commands); i++) {
        if ((code & commands[i].mask) == commands[i].code)
            return commands[i].text;
    }
    return NULL;
}

static void
apply_command(SegRun *run, uint32_t first)
{
    const uint8_t code = (uint8_t)field(run, first, 8);
    const uint32_t mode = (code >> 2) & 3;

    if (code < 2) {
        seg_run_set(run, SEG_SET_SLEEP, code == 0);
        SEG_SAY_BITS(run, true, first, 9, "system %s", code == 0 ? "off" : "on");
    } else if (code < 4) {
        seg_run_switch(run, code == 3, SEG_DARK_SWITCHED_OFF);
        SEG_SAY_BITS(run, true, first, 9, "LCD %s", code == 3 ? "on" : "off");
    } else if ((code & 0xF0) == 0x20 && mode < run->chip->mode_count) {
        seg_run_set(run, SEG_SET_MODE, (int)mode);
        seg_run_set(run, SEG_SET_BIAS, code & 1 ? 3 : 2);
        SEG_SAY_BITS(run, true, first, 9, "%u COM, 1/%d bias", mode + 2, code & 1 ? 3 : 2);
    } else if (code == 0xE0 || code == 0xE3) {
        seg_run_set(run, SEG_SET_TEST, code == 0xE0);
        if (code == 0xE0)
            seg_run_flag(run, SEG_RULE_TEST_MODE, first / 8, code);
        SEG_SAY_BITS(run, true, first, 9, "%s mode", code == 0xE0 ? "test" : "normal");
    } else if (other_command(code) != NULL) {
        run->effect.did |= SEG_DID_SET;
        SEG_SAY_BITS(run, true, first, 9, "%s", other_command(code));
    } else {
        run->effect.did |= SEG_DID_DROP;
        seg_run_flag(run, SEG_RULE_UNKNOWN_COMMAND, first / 8, code);
        SEG_SAY_BITS(run, true, first, 9, "unknown command %02X", code);
    }
}

static uint32_t
apply_commands(SegRun *run, uint32_t bits)
{
    uint32_t first = 3;

    for (; first + 9 <= bits; first += 9)
        apply_command(run, first);
    return first;
}

static SegLabel
cell_name(const SegChip *chip, uint32_t cell)
{
    if (chip->grids == 4)
        return seg_label("SEG%u", cell);
    return seg_label("SEG%u COM%s", cell / 2, cell % 2 == 0 ? "0-3" : "4-7");
}

/* The nibbles come on RD, D0 first. */
static void
apply_read(SegRun *run)
{
    const SegFrame *frame = run->frame;
    const uint32_t address = field(run, 3, 6);
    const uint32_t count = frame->read_bits / 4U;
    char digits[2 * sizeof frame->read + 1] = "";

    run->effect.did |= SEG_DID_READ;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t value = (frame->read[i / 2] >> (i % 2 * 4)) & 0x0F;
        digits[i] = "0123456789ABCDEF"[value];
        if (address + i < run->chip->ram_cells)
            seg_run_read_back(run, SEG_WHOLE_FRAME, address + i, value, 0x0F);
    }
    if (count == 0)
        SEG_SAY_BITS(run, true, 3, 6, "read from %02X, with no data seen on RD", address);
    else
        SEG_SAY_BITS(run, true, 3, 6, "read %u %s from %02X: %s", count,
                     count == 1 ? "cell" : "cells", address, digits);
}

static uint32_t
apply_write(SegRun *run, uint32_t bits)
{
    const uint32_t address = field(run, 3, 6);
    uint32_t cell = address;
    uint32_t first = 9;

    SEG_SAY_BITS(run, false, 3, 6, "address %02X", address);
    for (; first + 4 <= bits && cell < run->chip->ram_cells; first += 4, cell++) {
        const uint32_t value = seg_reverse_bits((uint8_t)field(run, first, 4)) >> 4;
        seg_run_write(run, cell, value, 0x0F);
        SEG_SAY_BITS(run, bits < 21, first, 4, "%s = %X", cell_name(run->chip, cell).text, value);
    }
    if (bits >= 21 || cell == address)
        SEG_SUMMARY(run, "write %u cells from %02X", cell - address, address);
    if (run->frame->read_bits > 0)
        SEG_SUMMARY(run, "%u bits are read in between", run->frame->read_bits);
    if (first + 4 > bits)
        return first;
    run->effect.did |= SEG_DID_DROP;
    seg_run_flag(run, SEG_RULE_PAST_RAM, first / 8, (int32_t)((bits - first + 7) / 8));
    SEG_SAY_BITS(run, true, first, bits - first, "%u cells past the end of RAM",
                 (bits - first) / 4);
    return bits;
}

static void
apply(SegRun *run)
{
    const uint32_t bits = seg_frame_bit_count(run->frame);
    const uint32_t id = field(run, 0, 3);
    uint32_t used = 3;

    if (id < ID_COMMAND || id > ID_READ) {
        seg_run_drop(run, SEG_RULE_UNKNOWN_COMMAND, 0);
        return;
    }
    SEG_SAY_BITS(run, false, 0, 3,
                 id == ID_COMMAND ? "command"
                 : id == ID_WRITE ? "write"
                                  : "read");
    if (id == ID_COMMAND) {
        used = apply_commands(run, bits);
    } else if (bits >= 9 && id == ID_WRITE) {
        used = apply_write(run, bits);
    } else if (bits >= 9) {
        apply_read(run);
        used = 9;
    }
    if (used < bits) {
        if (run->frame->ending != SEG_END_CUT)
            seg_run_flag(run, bits - used == 1 ? SEG_RULE_EXTRA_CLOCK : SEG_RULE_PARTIAL_BYTE,
                         SEG_WHOLE_FRAME, (int32_t)(bits - used));
        SEG_SAY_BITS(run, true, used, bits - used, "%u %s left over", bits - used,
                     bits - used == 1 ? "bit" : "bits");
    }
}

static void
outputs(const SegChip *chip, const SegState *state, SegOutputs *result)
{
    const uint32_t commons =
        chip->mode_count > 0 ? modes[state->setting[SEG_SET_MODE]].grids : chip->grids;
    const uint32_t stride = chip->grids / 4U;

    for (uint32_t common = 0; common < commons; common++) {
        for (uint32_t line = 0; line < chip->segments; line++)
            seg_outputs_add(result, &state->ram, line * stride + common / 4, SEG_BIT(common % 4),
                            common, line);
    }
}

static void
add_command(GArray *messages, uint32_t code)
{
    seg_message_add(seg_message_new(messages, 0), ID_COMMAND << 9 | code << 1, 12);
}

static void
encode(const SegChip *chip, SegStep step, const SegWish *wish, GArray *messages)
{
    if (step == SEG_STEP_SETUP) {
        add_command(messages, 0x18); /* RC clock */
        if (chip->mode_count > 0)
            add_command(messages, 0x20 | seg_wish_value(wish, SEG_SET_MODE, 2) << 2 |
                                      (seg_wish_value(wish, SEG_SET_BIAS, 3) == 3));
        add_command(messages, !seg_wish_value(wish, SEG_SET_SLEEP, 0));
        if (seg_wish_has_chosen(wish, SEG_SET_TEST))
            add_command(messages, wish->setting[SEG_SET_TEST] ? 0xE0 : 0xE3);
    } else if (step == SEG_STEP_RAM) {
        SegMessage *burst = seg_message_new(messages, 0);
        seg_message_add(burst, ID_WRITE << 6, 9);
        for (uint32_t cell = 0; cell < chip->ram_cells; cell++)
            seg_message_add(burst, seg_reverse_bits(wish->ram.cell[cell]) >> 4, 4);
    } else if (step == SEG_STEP_CONTROL) {
        add_command(messages, wish->on ? 0x03 : 0x02);
    }
}

static uint8_t
answer(const SegChip *chip, const SegQuestion *question)
{
    const SegRun run = {chip, question->frame};
    const uint32_t cell = field(&run, 3, 6) + 2 * question->index;
    const SegRam *ram = &question->state->ram;

    if (cell >= chip->ram_cells)
        return 0;
    return (uint8_t)(ram->cell[cell] | ram->cell[cell + 1] << 4);
}

static SegComplaint
complete(SegChip *chip, void *variant)
{
    if (chip->grids != 4 && chip->grids != 8)
        return (SegComplaint){"commons", "commons=4 or 8"};
    if (chip->ram_cells == 0 || chip->ram_cells % 2 != 0)
        return (SegComplaint){"cells", "cells= with an even number of four-bit cells"};
    if (chip->bus.lsb_first)
        return (SegComplaint){"bus", "bit-order=msb, as this family's frames count bits"};
    chip->bus.counts_bits = chip->lcd = true;
    chip->cell_bits = 4;
    chip->segments = (uint8_t)(chip->ram_cells * 4 / chip->grids);
    chip->digits = SEG_DIGITS_NIBBLES;
    chip->modes = modes;
    chip->mode_count = chip->grids == 4 ? G_N_ELEMENTS(modes) : 0;
    return SEG_NO_COMPLAINT;
}

static const SegChipKey file_keys[] = {
    {"cells", SEG_IN_CHIP(ram_cells), SEG_VALUE_NUMBER, 2, 64},
    {"commons", SEG_IN_CHIP(grids), SEG_VALUE_NUMBER, 4, 8},
    {NULL},
};

const SegFamily seg_ht1621_family = {
    .form = {"ht1621", &seg_strobed_bus, file_keys, .complete = complete},
    SEG_FAMILY_BASICS,
    .command_bits = 3,
    .answer = answer,
    .takes_read_clock = true,
};
