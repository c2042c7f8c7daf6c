/* HT16K33: one command a frame, or a RAM pointer and data. */
#include "decoders/chips/family.h"

#define KEY_RAM 0x40
#define INTERRUPT_FLAG 0x60

static uint32_t
settings(const SegChip *chip)
{
    return SEG_BIT(SEG_SET_DISPLAY) | SEG_BIT(SEG_SET_BRIGHTNESS) | SEG_BIT(SEG_SET_SLEEP) |
           SEG_BIT(SEG_SET_BLINK) | SEG_BIT(SEG_SET_POINTER);
}

static void
power_on(const SegChip *chip, SegState *state)
{
    state->setting[SEG_SET_SLEEP] = 1;
    state->setting[SEG_SET_BRIGHTNESS] = 16;
}

static void
apply_write(SegRun *run, uint32_t first)
{
    const uint32_t count = run->frame->count - 2;

    SEG_SAY_BITS(run, count == 0, 8, 8, "RAM pointer %02X", first);
    for (uint32_t i = 0; i < count; i++) {
        seg_run_write(run, (first + i) % 16, seg_run_byte(run, i + 2), 0xFF);
        SEG_DETAIL(run, i + 2, "RAM %02X = %02X", (first + i) % 16, seg_run_byte(run, i + 2));
    }
    seg_run_set(run, SEG_SET_POINTER, (int)((first + count) % 16));
    if (first + count > 16)
        run->effect.did |= SEG_DID_WRAP;
    seg_run_say_burst(run, 2, count, first);
}

static void
apply_read(SegRun *run)
{
    const int pointer = run->state->setting[SEG_SET_POINTER];
    const uint32_t count = run->frame->count - 1;

    if (pointer == KEY_RAM) {
        SEG_SUMMARY(run, "read keys");
        seg_run_keys(run, 1);
        return;
    }
    run->effect.did |= SEG_DID_READ;
    if (pointer == SEG_UNKNOWN || pointer > KEY_RAM) {
        SEG_SAY_BITS(run, true, 8, count * 8, "read %s",
                     pointer == INTERRUPT_FLAG ? "the interrupt flag"
                     : pointer == SEG_UNKNOWN  ? "from an unknown address"
                                               : "part of the key data");
        return;
    }
    for (uint32_t i = 0; i < count; i++)
        seg_run_read_back(run, i + 1, ((uint32_t)pointer + i) % 16, seg_run_byte(run, i + 1), 0xFF);
    seg_run_set(run, SEG_SET_POINTER, (int)(((uint32_t)pointer + count) % 16));
    SEG_SAY_BITS(run, true, 8, count * 8, "read %u bytes of RAM from %02X", count, pointer);
}

static bool
apply_command(SegRun *run, uint8_t command)
{
    if ((command & 0xFE) == 0x20) {
        seg_run_set(run, SEG_SET_SLEEP, !(command & 1));
        SEG_SAY(run, 1, "oscillator %s", command & 1 ? "on" : "off");
    } else if ((command >= KEY_RAM && command < KEY_RAM + 6) || command == INTERRUPT_FLAG) {
        seg_run_set(run, SEG_SET_POINTER, command);
        SEG_SAY(run, 1, "point at the %s", command == INTERRUPT_FLAG ? "interrupt flag" : "keys");
    } else if ((command & 0xF8) == 0x80) {
        seg_run_switch(run, command & 1, SEG_DARK_SWITCHED_OFF);
        seg_run_set(run, SEG_SET_BLINK, (command >> 1) & 3);
        SEG_SAY(run, 1, "display %s, blink %s", command & 1 ? "on" : "off",
                seg_setting_text(run->chip, run->state, SEG_SET_BLINK).text);
    } else if ((command & 0xFC) == 0xA0) {
        run->effect.did |= SEG_DID_SET;
        SEG_SAY(run, 1, "ROW/INT pin: %s",
                !(command & 1) ? "row output"
                : command & 2  ? "interrupt, active high"
                               : "interrupt, active low");
    } else if ((command & 0xF0) == 0xE0) {
        seg_run_set(run, SEG_SET_BRIGHTNESS, (command & 15) + 1);
        SEG_SAY(run, 1, "brightness %d/16", (command & 15) + 1);
    } else {
        return false;
    }
    return true;
}

static void
apply(SegRun *run)
{
    const uint8_t command = seg_run_byte(run, 1);

    if (seg_run_byte(run, 0) & 1)
        apply_read(run);
    else if (command < 16)
        apply_write(run, command);
    else if (apply_command(run, command))
        seg_run_drop(run, SEG_RULE_EXTRA_BYTES, 2);
    else
        seg_run_drop(run, SEG_RULE_UNKNOWN_COMMAND, 1);
}

static void
outputs(const SegChip *chip, const SegState *state, SegOutputs *result)
{
    for (uint32_t cell = 0; cell < 16; cell++)
        seg_outputs_add(result, &state->ram, cell, 0xFF, cell / 2, cell % 2 * 8);
}

static uint8_t
answer(const SegChip *chip, const SegQuestion *question)
{
    const int pointer = question->state->setting[SEG_SET_POINTER];

    if (pointer == INTERRUPT_FLAG)
        return question->keys != 0 ? 0xFF : 0;
    if (pointer >= KEY_RAM)
        return seg_key_byte(chip, question->keys, (uint32_t)(pointer - KEY_RAM) + question->index);
    return question->state->ram.cell[MAX(pointer, 0)];
}

static SegLabel
key_name(const SegChip *chip, uint32_t key)
{
    return key < 48 && key % 16 < 13 ? seg_label("KS%u/K%u", key / 16, key % 16 + 1)
                                     : (SegLabel){""};
}

static void
range(const SegChip *chip, SegSetting setting, SegRange *values)
{
    if (setting == SEG_SET_BLINK)
        values->last = 3;
}

static void
encode(const SegChip *chip, SegStep step, const SegWish *wish, GArray *messages)
{
    const int address = seg_wish_address_byte(chip, wish);

    if (step == SEG_STEP_SETUP) {
        seg_message_new(messages, 2, address, 0x20 | !seg_wish_value(wish, SEG_SET_SLEEP, 0));
        seg_message_new(messages, 2, address, 0xA0);
    } else if (step == SEG_STEP_RAM) {
        SegMessage *burst = seg_message_new(messages, 2, address, 0x00);
        for (uint32_t cell = 0; cell < 16; cell++)
            seg_message_add(burst, wish->ram.cell[cell], 8);
    } else if (step == SEG_STEP_CONTROL) {
        seg_message_new(messages, 2, address, 0xE0 | (wish->brightness - 1));
        seg_message_new(messages, 2, address,
                        0x80 | seg_wish_value(wish, SEG_SET_BLINK, 0) << 1 | wish->on);
    } else {
        seg_message_new(messages, 2, address, KEY_RAM);
        seg_message_new(messages, 1, address | 1)->read_bytes = chip->key_bytes;
    }
}

static SegComplaint
complete(SegChip *chip, void *variant)
{
    if (chip->key_bytes != 0 && chip->key_bytes != 6)
        return (SegComplaint){"key-bytes", "key-bytes=0 or 6"};
    chip->ram_cells = chip->segments = chip->brightness_levels = 16;
    chip->grids = chip->cell_bits = 8;
    chip->digits = SEG_DIGITS_EVEN;
    return SEG_NO_COMPLAINT;
}

static const SegChipKey file_keys[] = {
    {"key-bytes", SEG_IN_CHIP(key_bytes), SEG_VALUE_NUMBER, 0, 6},
    {NULL},
};

const SegFamily seg_ht16k33_family = {
    .form = {"ht16k33", &seg_two_wire_bus, file_keys, .complete = complete},
    SEG_FAMILY_BASICS,
    .command_bits = 3,
    .address_bits = 2,
    .key_name = key_name,
    .range = range,
    .answer = answer,
    .reads_back = true,
    .addressed = true,
};
