/* BDP650A, BL1616 and their relatives: the first byte is 48 for control, or a digit's address. */
#include "decoders/chips/family.h"

#define CONTROL 0x48

typedef enum { CONTROL_BDP650A, CONTROL_BL1616, CONTROL_CH453 } ControlLayout;

typedef struct {
    ControlLayout control;
    uint8_t first_digit;
    bool bursts;
    bool any_command_wakes;
    bool keys_undocumented;
} Variant;

static bool
is_digit(const SegChip *chip, uint8_t byte)
{
    const Variant *variant = chip->variant;

    return byte % 2 == 0 && byte >= variant->first_digit &&
           byte < variant->first_digit + 2 * chip->ram_cells;
}

static SegFirstByte
first_byte(const SegChip *chip, uint8_t byte)
{
    if ((byte & 0xF9) == 0x49 && chip->key_bytes > 0)
        return SEG_FIRST_READS;
    /* The 16-digit relatives' addresses are claimed too, since their drivers get mixed up. */
    return (byte & 0xF8) == CONTROL || (byte & 0xE0) == 0x60 ? SEG_FIRST_WRITES : SEG_FIRST_FOREIGN;
}

static uint32_t
settings(const SegChip *chip)
{
    const uint32_t dimmable = SEG_BIT(SEG_SET_BRIGHTNESS) | SEG_BIT(SEG_SET_SLEEP);
    const uint32_t extra[] = {
        [CONTROL_BDP650A] = dimmable | SEG_BIT(SEG_SET_SEVEN_SEGMENT),
        [CONTROL_BL1616] = 0,
        [CONTROL_CH453] = dimmable | SEG_BIT(SEG_SET_KEY_SCAN),
    };

    return SEG_BIT(SEG_SET_DISPLAY) | extra[((const Variant *)chip->variant)->control];
}

static void
power_on(const SegChip *chip, SegState *state)
{
    for (uint32_t setting = 0; setting < SEG_SET_COUNT; setting++) {
        if (settings(chip) & SEG_BIT(setting))
            state->setting[setting] = setting == SEG_SET_BRIGHTNESS ? chip->brightness_levels : 0;
    }
}

static void
apply_control(SegRun *run, uint8_t value)
{
    const SegChip *chip = run->chip;
    const ControlLayout layout = ((const Variant *)chip->variant)->control;
    const int16_t *setting = run->state->setting;

    seg_run_switch(run, value & 1, SEG_DARK_SWITCHED_OFF);
    SEG_DETAIL(run, 0, "control");
    if (layout == CONTROL_BL1616) {
        if (value > 1)
            seg_run_flag(run, SEG_RULE_RESERVED_BITS, 1, value);
        SEG_SAY(run, 1, "display %s", value & 1 ? "on" : "off");
        return;
    }

    /* Code 0 is the brightest. */
    const int code = layout == CONTROL_CH453 ? (value >> 5) & 3 : (value >> 4) & 7;
    seg_run_set(run, SEG_SET_BRIGHTNESS, code == 0 ? chip->brightness_levels : code);
    if (layout == CONTROL_CH453) {
        seg_run_set(run, SEG_SET_SLEEP, value >> 7);
        seg_run_set(run, SEG_SET_KEY_SCAN, (value >> 1) & 1);
    } else {
        seg_run_set(run, SEG_SET_SLEEP, (value >> 2) & 1);
        seg_run_set(run, SEG_SET_SEVEN_SEGMENT, (value >> 3) & 1);
    }
    if ((value & (layout == CONTROL_CH453 ? 0x14 : 0x82)) != 0)
        seg_run_flag(run, SEG_RULE_IGNORED_BITS, 1, value);
    SEG_SAY(run, 1, "display %s, brightness %d/%u%s%s", value & 1 ? "on" : "off",
            setting[SEG_SET_BRIGHTNESS], chip->brightness_levels,
            setting[SEG_SET_SEVEN_SEGMENT] == 1 ? ", 7 segments" : "",
            setting[SEG_SET_SLEEP] == 1 ? ", sleep" : "");
}

static void
apply_digits(SegRun *run)
{
    const SegChip *chip = run->chip;
    const Variant *variant = chip->variant;
    const uint32_t first = (seg_run_byte(run, 0) - variant->first_digit) / 2U;
    const uint32_t count = variant->bursts ? run->frame->count - 1 : 1;
    /* The four-digit parts count their digits from 1, the others from 0. */
    const uint32_t base = chip->ram_cells == 4;

    SEG_DETAIL(run, 0, "address of digit %u", first + base);
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t cell = (first + i) % chip->ram_cells;
        const uint8_t value = seg_run_byte(run, i + 1);
        seg_run_write(run, cell, value, 0xFF);
        SEG_SAY_BITS(run, count == 1, (i + 1) * 8, 8, "digit %u = %s", cell + base,
                     seg_pattern_text(value).text);
    }
    if (first + count > chip->ram_cells)
        run->effect.did |= SEG_DID_WRAP;
    if (count > 1)
        SEG_SUMMARY(run, "write %u digits from digit %u", count, first + base);
    seg_run_drop(run, SEG_RULE_EXTRA_BYTES, count + 1);
}

static void
apply_key_read(SegRun *run)
{
    const bool undocumented = ((const Variant *)run->chip->variant)->keys_undocumented;

    SEG_SAY(run, 0, "read keys%s", undocumented ? " (undocumented for this part)" : "");
    if (undocumented)
        seg_run_flag(run, SEG_RULE_UNDOCUMENTED, 0, seg_run_byte(run, 0));
    if (run->state->setting[SEG_SET_KEY_SCAN] == 0)
        seg_run_flag(run, SEG_RULE_KEYS_STOPPED, 0, 0);
    seg_run_keys(run, 1);
    run->acks_due = undocumented ? 0 : 1;
}

/* These chips have no address, so other devices on the bus show only by not looking like them. */
static bool
is_foreign(const SegRun *run)
{
    const SegFrame *frame = run->frame;
    const uint8_t first = seg_run_byte(run, 0);

    if (run->chip->bus.ninth == SEG_NINTH_HIGH && frame->bytes[0].ack == SEG_ACK_LOW)
        return true;
    if ((first & 0xF8) == CONTROL || (first & 0xF0) == 0x60)
        return false;
    if (run->chip->bus.ninth == SEG_NINTH_HIGH && frame->count > 1)
        return false;
    return frame->count != 2 || frame->ending == SEG_END_RESTART ||
           ((first & 1) != 0 && frame->bytes[1].ack == SEG_ACK_HIGH);
}

static void
apply(SegRun *run)
{
    const SegChip *chip = run->chip;
    const uint8_t first = seg_run_byte(run, 0);
    const bool reads = first_byte(chip, first) == SEG_FIRST_READS;

    if (first != CONTROL && !reads && !is_digit(chip, first)) {
        run->acks_due = 0;
        if (is_foreign(run) || run->frame->count == 1) {
            run->effect.did |= SEG_DID_FOREIGN;
            SEG_SAY(run, 0, "another device, I²C address %02X", first >> 1);
        } else {
            seg_run_drop(run, SEG_RULE_UNKNOWN_COMMAND, 0);
        }
        return;
    }
    if (run->frame->count == 1) {
        run->effect.did |= SEG_DID_PROBE;
        SEG_SAY(run, 0, "command %02X with no data", first);
        return;
    }
    if (((const Variant *)chip->variant)->any_command_wakes)
        run->state->setting[SEG_SET_SLEEP] = 0;
    if (reads) {
        apply_key_read(run);
    } else if (first == CONTROL) {
        run->acks_due = 2;
        apply_control(run, seg_run_byte(run, 1));
        seg_run_drop(run, SEG_RULE_EXTRA_BYTES, 2);
    } else {
        run->acks_due = 2;
        apply_digits(run);
    }
}

static void
outputs(const SegChip *chip, const SegState *state, SegOutputs *result)
{
    const uint32_t mask = state->setting[SEG_SET_SEVEN_SEGMENT] == 1 ? 0x7F : 0xFF;

    for (uint32_t cell = 0; cell < chip->ram_cells; cell++)
        seg_outputs_add(result, &state->ram, cell, mask, cell, 0);
}

/* A key's code has b6 pressed, b5:3 the row, and the digit below: in b2:0, or b1:0 under a 1. */
static uint32_t
key_columns(const SegChip *chip)
{
    return ((const Variant *)chip->variant)->control == CONTROL_CH453 ? 8 : 4;
}

static uint64_t
keys(const SegChip *chip, const uint8_t *bytes, size_t count)
{
    const uint32_t columns = key_columns(chip);
    const uint32_t fixed = columns & 4;

    if ((bytes[0] & (0xC0 | fixed)) != (0x40 | fixed))
        return 0;
    return UINT64_C(1) << (((bytes[0] >> 3) & 7) * columns + bytes[0] % columns);
}

/* A key that was let go keeps its code, without b6. */
static uint8_t
answer(const SegChip *chip, const SegQuestion *question)
{
    const uint64_t latest = question->keys != 0 ? question->keys : question->last_keys;
    const uint32_t columns = key_columns(chip);

    if (latest == 0)
        return 0x2E;

    const uint32_t key = (uint32_t)__builtin_ctzll(latest);
    return (uint8_t)((question->keys != 0 ? 0x40 : 0) | (columns & 4) | key / columns << 3 |
                     key % columns);
}

static bool
scans_keys(const SegChip *chip, const SegState *state)
{
    return state->setting[SEG_SET_DISPLAY] == 1 && state->setting[SEG_SET_KEY_SCAN] != 0;
}

static SegLabel
key_name(const SegChip *chip, uint32_t key)
{
    if (key_columns(chip) == 8)
        return key < 64 ? seg_label("SEG%u/DIG%u", key / 8, key % 8) : (SegLabel){""};
    if (key >= 32)
        return (SegLabel){""};
    if (key / 4 == 7)
        return seg_label("KI1+KI2/DIG%u", key % 4 + 1);
    return seg_label("KI%u/DIG%u", key / 4 + 1, key % 4 + 1);
}

static int
control_byte(const SegChip *chip, const SegWish *wish)
{
    const int code = chip->brightness_levels > 0 ? wish->brightness % chip->brightness_levels : 0;
    const int sleep = seg_wish_value(wish, SEG_SET_SLEEP, 0);

    if (((const Variant *)chip->variant)->control == CONTROL_CH453)
        return sleep << 7 | code << 5 | seg_wish_value(wish, SEG_SET_KEY_SCAN, 0) << 1 | wish->on;
    return code << 4 | seg_wish_value(wish, SEG_SET_SEVEN_SEGMENT, 0) << 3 | sleep << 2 | wish->on;
}

static void
encode(const SegChip *chip, SegStep step, const SegWish *wish, GArray *messages)
{
    const Variant *variant = chip->variant;

    if (step == SEG_STEP_CONTROL) {
        seg_message_new(messages, 2, CONTROL, control_byte(chip, wish));
    } else if (step == SEG_STEP_READ_KEYS) {
        /* This part scans its keys only when it is told to. */
        if (variant->control == CONTROL_CH453 && !seg_wish_has_chosen(wish, SEG_SET_KEY_SCAN))
            seg_message_new(messages, 2, CONTROL, control_byte(chip, wish) | 2);
        seg_message_new(messages, 1, 0x4F)->read_bytes = 1;
    } else if (step == SEG_STEP_RAM) {
        for (int cell = 0; cell < chip->ram_cells; cell++)
            seg_message_new(messages, 2, variant->first_digit + 2 * cell, wish->ram.cell[cell]);
    }
}

/* A popular TM1650 library sends a control byte for each digit, to 48, 4A, 4C and 4E. */
static double
oddity(const SegRun *run)
{
    return run->effect.did == SEG_DID_DROP && (seg_run_byte(run, 0) & 0xF9) == CONTROL ? -0.9 : 0;
}

static SegComplaint
complete(SegChip *chip, void *data)
{
    static const uint8_t levels[] = {
        [CONTROL_BDP650A] = 8, [CONTROL_BL1616] = 0, [CONTROL_CH453] = 4};
    const Variant *variant = data;

    if (chip->ram_cells == 0)
        return (SegComplaint){"cells", "cells= with the number of digits"};
    if (variant->first_digit == 0 || variant->first_digit % 2 != 0)
        return (SegComplaint){"first-digit", "first-digit= with an even address, such as 68"};
    if (variant->first_digit + 2 * chip->ram_cells > 0x80)
        return (SegComplaint){
            "cells",
            "digits whose addresses end at 7E or below; first-digit=60 leaves room for 16"};
    if (chip->bus.ninth == SEG_NINTH_NONE)
        return (SegComplaint){"bus", "a ninth clock, as ninth-clock=ack or high in [bus]"};
    chip->cell_bits = chip->segments = 8;
    chip->grids = chip->ram_cells;
    chip->digits = SEG_DIGITS_BYTES;
    chip->brightness_levels = levels[variant->control];
    return SEG_NO_COMPLAINT;
}

static const SegChipKey file_keys[] = {
    {"cells", SEG_IN_CHIP(ram_cells), SEG_VALUE_NUMBER, 1, 16},
    {"first-digit", SEG_IN_VARIANT(first_digit), SEG_VALUE_HEX, 0x60, 0x7E},
    {"control", SEG_IN_VARIANT(control), SEG_VALUE_CHOICE,
     .choices = SEG_NAMES("bdp650a", "bl1616", "ch453")},
    {"bursts", SEG_IN_VARIANT(bursts), SEG_VALUE_FLAG},
    {"any-command-wakes", SEG_IN_VARIANT(any_command_wakes), SEG_VALUE_FLAG},
    {"key-bytes", SEG_IN_CHIP(key_bytes), SEG_VALUE_NUMBER, 0, 1},
    {"keys-undocumented", SEG_IN_VARIANT(keys_undocumented), SEG_VALUE_FLAG},
    {NULL},
};

const SegFamily seg_digit_family = {
    .form = {"digit", &seg_two_wire_bus, file_keys, .complete = complete},
    SEG_FAMILY_BASICS,
    .oddity = oddity,
    .command_bits = 3,
    .first_byte = first_byte,
    .keys = keys,
    .answer = answer,
    .scans_keys = scans_keys,
    .key_name = key_name,
};
