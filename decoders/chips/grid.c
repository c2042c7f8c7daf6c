/* SDI1640, BCT72328 and their relatives: mode (00), data (40), display (80) and address (C0). */
#include "decoders/chips/grid.h"

typedef enum { DATA_WRITE, DATA_LED_PORT, DATA_KEYS, DATA_SWITCHES } DataTarget;

static const uint8_t sixteenths[8] = {1, 2, 4, 10, 11, 12, 13, 14};

static const SegGridVariant *
variant_of(const SegChip *chip)
{
    return chip->variant;
}

static SegFirstByte
first_byte(const SegChip *chip, uint8_t byte)
{
    const DataTarget target = (DataTarget)(byte & 3);
    const bool reads = (target == DATA_KEYS && chip->key_bytes > 0) ||
                       (target == DATA_SWITCHES && variant_of(chip)->switches);

    return byte >> 6 == 1 && reads ? SEG_FIRST_READS : SEG_FIRST_WRITES;
}

static uint32_t
settings(const SegChip *chip)
{
    const SegGridVariant *variant = variant_of(chip);

    return SEG_BIT(SEG_SET_DISPLAY) | SEG_BIT(SEG_SET_BRIGHTNESS) | SEG_BIT(SEG_SET_TEST) |
           SEG_BIT(SEG_SET_FIXED_ADDRESS) | SEG_BIT(SEG_SET_POINTER) |
           (chip->mode_count > 0 ? SEG_BIT(SEG_SET_MODE) : 0) |
           (chip->key_bytes > 0 ? SEG_BIT(SEG_SET_READ_MODE) : 0) |
           (variant->transposes ? SEG_BIT(SEG_SET_STRAIGHT_MAP) : 0) |
           (variant->scan_needs_on ? SEG_BIT(SEG_SET_KEY_SCAN) : 0) |
           (variant->leds > 0 ? SEG_BIT(SEG_SET_LED_PORT) : 0);
}

static void
power_on(const SegChip *chip, SegState *state)
{
    seg_state_zero_settings(chip, state);
    state->setting[SEG_SET_BRIGHTNESS] = 1;
    state->setting[SEG_SET_LED_PORT] = SEG_UNKNOWN;
    if (chip->mode_count > 0)
        state->setting[SEG_SET_MODE] = (int16_t)variant_of(chip)->power_on_mode;
}

static void
apply_mode(SegRun *run, uint8_t command)
{
    const SegChip *chip = run->chip;
    const SegGridVariant *variant = variant_of(chip);
    const int mode = seg_grid_mode(chip, command & variant->mode_mask);
    const int16_t *setting = run->state->setting;

    if (mode == SEG_UNKNOWN) {
        seg_run_drop(run, SEG_RULE_UNKNOWN_COMMAND, 0);
        return;
    }
    seg_run_note_unused_bits(run, variant->mode_mask);

    const bool changes = setting[SEG_SET_MODE] != mode && setting[SEG_SET_MODE] != SEG_UNKNOWN;
    const bool darkens = changes && setting[SEG_SET_DISPLAY] != 0;
    if (changes) {
        seg_run_switch(run, false, SEG_DARK_MODE_CHANGE);
        if (variant->scan_needs_on)
            seg_run_set(run, SEG_SET_KEY_SCAN, 0);
    } else if (setting[SEG_SET_MODE] == SEG_UNKNOWN && setting[SEG_SET_DISPLAY] == 1) {
        /* It may or may not repeat the mode that was set before the capture began. */
        seg_run_set(run, SEG_SET_DISPLAY, SEG_UNKNOWN);
        run->state->off_cause = SEG_DARK_MODE_CHANGE;
    }
    seg_run_set(run, SEG_SET_MODE, mode);
    SEG_SAY(run, 0, "mode: %s%s", seg_setting_text(chip, run->state, SEG_SET_MODE).text,
            darkens ? ", which switches the display off" : "");
    seg_run_drop(run, SEG_RULE_EXTRA_BYTES, 1);
}

static void
apply_data_settings(SegRun *run, uint8_t command)
{
    const SegState *state = run->state;

    seg_run_note_unused_bits(run, variant_of(run->chip)->transposes ? 0x2F : 0x0F);
    seg_run_set(run, SEG_SET_FIXED_ADDRESS, (command >> 2) & 1);
    seg_run_set(run, SEG_SET_TEST, (command >> 3) & 1);
    if (command & 8)
        seg_run_flag(run, SEG_RULE_TEST_MODE, 0, command);
    if (variant_of(run->chip)->transposes) {
        const int straight = (command >> 5) & 1;
        if (state->setting[SEG_SET_STRAIGHT_MAP] == !straight &&
            state->setting[SEG_SET_DISPLAY] != 0)
            run->effect.did |= SEG_DID_REMAP;
        seg_run_set(run, SEG_SET_STRAIGHT_MAP, straight);
    }
}

static int
led_mask(const SegChip *chip)
{
    return (1 << variant_of(chip)->leds) - 1;
}

static void
apply_port(SegRun *run, DataTarget target)
{
    SEG_SAY(run, 0, target == DATA_LED_PORT ? "write the LED port" : "read the switch port");
    if (run->frame->count < 2)
        return;

    const int value = seg_run_byte(run, 1) & (target == DATA_LED_PORT ? led_mask(run->chip) : 0x0F);
    if (target == DATA_LED_PORT)
        seg_run_set(run, SEG_SET_LED_PORT, value);
    else
        run->effect.did |= SEG_DID_READ;
    SEG_SAY(run, 1, target == DATA_LED_PORT ? "LEDs %X (0 is lit)" : "switches %X", value);
    seg_run_drop(run, SEG_RULE_EXTRA_BYTES, 2);
}

/* The last key byte is filled up with zeros. */
static void
check_key_bits(SegRun *run)
{
    const uint32_t last = run->chip->key_bytes;

    if (last >= run->frame->count)
        return;
    for (uint32_t bit = 0; bit < 8; bit++) {
        if ((seg_run_byte(run, last) & SEG_BIT(bit)) != 0 &&
            seg_chip_key_name(run->chip, (last - 1) * 8 + bit).text[0] == '\0') {
            seg_run_flag(run, SEG_RULE_KEY_BITS, last, seg_run_byte(run, last));
            return;
        }
    }
}

static void
apply_data(SegRun *run, uint8_t command)
{
    const SegChip *chip = run->chip;
    const SegGridVariant *variant = variant_of(chip);
    DataTarget target = (DataTarget)(command & 3);
    const bool has_port =
        target == DATA_LED_PORT ? variant->leds > 0 : target == DATA_SWITCHES && variant->switches;

    if (target != DATA_WRITE && chip->key_bytes == 0 && !has_port) {
        seg_run_flag(run, SEG_RULE_RESERVED_BITS, 0, command);
        target = DATA_WRITE;
    } else if (target % 2 == 1 && !has_port) {
        seg_run_drop(run, SEG_RULE_UNKNOWN_COMMAND, 0);
        return;
    }
    apply_data_settings(run, command);
    if (chip->key_bytes > 0)
        seg_run_set(run, SEG_SET_READ_MODE, target != DATA_WRITE);

    if (target == DATA_WRITE) {
        const char *map = command & 0x20 ? ", straight map" : ", transposed map";
        SEG_SAY(run, 0, "data mode: write, %s%s%s",
                command & 4 ? "fixed address" : "auto-increment", variant->transposes ? map : "",
                command & 8 ? ", test mode" : "");
        seg_run_drop(run, SEG_RULE_EXTRA_BYTES, 1);
    } else if (target == DATA_KEYS) {
        SEG_SAY(run, 0, "read keys");
        if (run->state->setting[SEG_SET_KEY_SCAN] == 0)
            seg_run_flag(run, SEG_RULE_KEYS_STOPPED, 0, 0);
        seg_run_keys(run, 1);
        if (variant->fixed_key_bits)
            check_key_bits(run);
    } else {
        apply_port(run, target);
    }
}

static void
apply_display(SegRun *run, uint8_t command)
{
    const bool on = command & 8;

    seg_run_note_unused_bits(run, 0x0F);
    seg_run_switch(run, on, SEG_DARK_SWITCHED_OFF);
    seg_run_set(run, SEG_SET_BRIGHTNESS, (command & 7) + 1);
    if (on && variant_of(run->chip)->scan_needs_on)
        seg_run_set(run, SEG_SET_KEY_SCAN, 1);
    SEG_SAY(run, 0, "display %s, brightness %d/8 (duty %u/16)", on ? "on" : "off",
            (command & 7) + 1, sixteenths[command & 7]);
    seg_run_drop(run, SEG_RULE_EXTRA_BYTES, 1);
}

static void
store(SegRun *run, uint32_t index, uint32_t cell, bool in_read_mode)
{
    const uint8_t value = seg_run_byte(run, index);
    const bool digit = cell % variant_of(run->chip)->grid_bytes == 0;

    if (in_read_mode)
        seg_run_forget(run, cell, 0xFF);
    else
        seg_run_write(run, cell, value, 0xFF);
    SEG_DETAIL(run, index, "RAM %02X = %s", cell,
               digit ? seg_pattern_text(value).text : seg_label("%02X", value).text);
}

static void
apply_address(SegRun *run, uint8_t command)
{
    const SegChip *chip = run->chip;
    const SegGridVariant *variant = variant_of(chip);
    const uint32_t count = run->frame->count;
    const uint32_t first = command & variant->address_mask;
    const bool in_read_mode = run->state->setting[SEG_SET_READ_MODE] == 1;
    const bool fixed = count > 2 ? seg_run_need(run, SEG_SET_FIXED_ADDRESS)
                                 : run->state->setting[SEG_SET_FIXED_ADDRESS] == 1;
    uint32_t cell = first;
    uint32_t index = 1;

    seg_run_note_unused_bits(run, variant->address_mask);
    SEG_SAY_BITS(run, count == 1, 0, 8, "set address %02X", first);
    for (; index < count && (cell < chip->ram_cells || variant->wraps); index++) {
        if (cell >= chip->ram_cells) {
            cell = 0;
            run->effect.did |= SEG_DID_WRAP;
            seg_run_flag(run, SEG_RULE_PAST_RAM, index, (int32_t)(count - index));
        }
        store(run, index, cell, in_read_mode);
        cell += !fixed;
    }
    seg_run_set(run, SEG_SET_POINTER, (int)(variant->wraps ? cell % chip->ram_cells : cell));
    if (fixed && index > 2)
        SEG_SUMMARY(run, "write %u bytes, all to RAM %02X", index - 1, first);
    else
        seg_run_say_burst(run, 1, index - 1, first);
    if (in_read_mode && index > 1) {
        seg_run_flag(run, SEG_RULE_WRITE_IN_READ_MODE, 1, (int32_t)first);
        SEG_SUMMARY(run, "still in read mode, so the result is unknown");
    }
    seg_run_drop(run, SEG_RULE_PAST_RAM, index);
}

static void
apply(SegRun *run)
{
    static void (*const classes[4])(SegRun *, uint8_t) = {apply_mode, apply_data, apply_display,
                                                          apply_address};
    const uint8_t command = seg_run_byte(run, 0);

    classes[command >> 6](run, command);
}

/* Only the block of seven grids by seven segments is transposed. */
static void
transpose(const SegRam *ram, SegRam *result)
{
    for (size_t grid = 0; grid < 7; grid++) {
        result->cell[2 * grid] &= 0x80;
        result->known[2 * grid] &= 0x80;
        for (size_t segment = 0; segment < 7; segment++) {
            result->cell[2 * grid] |= ((ram->cell[2 * segment] >> grid) & 1) << segment;
            result->known[2 * grid] |= ((ram->known[2 * segment] >> grid) & 1) << segment;
        }
    }
}

static void
outputs(const SegChip *chip, const SegState *state, SegOutputs *result)
{
    const SegGridVariant *variant = variant_of(chip);
    const int mode = MAX(state->setting[SEG_SET_MODE], 0);
    const uint32_t grids = chip->mode_count > 0 ? chip->modes[mode].grids : chip->grids;
    const uint32_t stride = variant->grid_bytes;
    const uint32_t lines = chip->mode_count > 0 ? chip->modes[mode].lines : variant->lines;
    SegRam ram = state->ram;

    if (variant->transposes && state->setting[SEG_SET_STRAIGHT_MAP] == 0)
        transpose(&state->ram, &ram);
    for (uint32_t grid = 0; grid < grids; grid++) {
        for (uint32_t bit = 0; bit < 8 * stride; bit++) {
            if (lines & SEG_BIT(bit))
                seg_outputs_add(result, &ram, grid * stride + bit / 8, SEG_BIT(bit % 8), grid, bit);
        }
    }
}

static double
duty(const SegChip *chip, int level)
{
    return sixteenths[level - 1] / 16.0;
}

/* F7 down to F0 are K1 with SG1 to SG8, and EF down to E8 are K2 with the same. */
static uint64_t
keys(const SegChip *chip, const uint8_t *bytes, size_t count)
{
    return bytes[0] >= 0xE8 && bytes[0] <= 0xF7 ? UINT64_C(1) << (0xF7 - bytes[0]) : 0;
}

static uint8_t
answer(const SegChip *chip, const SegQuestion *question)
{
    const uint64_t down = question->keys;

    if ((question->frame->bytes[0].value & 3) == DATA_SWITCHES)
        return 0;
    if (chip->key_bytes == 1)
        return down != 0 && question->index == 0 ? (uint8_t)(0xF7 - __builtin_ctzll(down)) : 0xFF;
    return seg_key_byte(chip, down, question->index);
}

/* The mode that lights most of the RAM; of equals, the last with the most grids. */
static int
best_mode(const SegChip *chip, const SegRam *ram)
{
    const uint32_t stride = variant_of(chip)->grid_bytes;
    int best = 0;
    int best_score = -1;

    for (int mode = 0; mode < chip->mode_count; mode++) {
        int score = chip->modes[mode].grids;
        for (uint32_t cell = 0; cell < chip->modes[mode].grids * stride; cell++)
            score += 64 * __builtin_popcount(ram->cell[cell] &
                                             chip->modes[mode].lines >> 8 * (cell % stride));
        if (score >= best_score) {
            best = mode;
            best_score = score;
        }
    }
    return best;
}

static void
range(const SegChip *chip, SegSetting setting, SegRange *values)
{
    if (setting == SEG_SET_KEY_SCAN)
        *values = SEG_NO_RANGE;
    else if (setting == SEG_SET_LED_PORT)
        values->last = led_mask(chip);
}

static void
encode_ram(const SegChip *chip, const SegWish *wish, GArray *messages)
{
    SegMessage *burst = NULL;

    for (int cell = 0; cell < chip->ram_cells; cell++) {
        if (burst == NULL || seg_wish_value(wish, SEG_SET_FIXED_ADDRESS, 0))
            burst = seg_message_new(messages, 1, 0xC0 | cell);
        seg_message_add(burst, wish->ram.cell[cell], 8);
    }
}

static void
encode(const SegChip *chip, SegStep step, const SegWish *wish, GArray *messages)
{
    const int data_command =
        0x40 | seg_wish_value(wish, SEG_SET_STRAIGHT_MAP, variant_of(chip)->transposes) << 5 |
        seg_wish_value(wish, SEG_SET_TEST, 0) << 3 |
        seg_wish_value(wish, SEG_SET_FIXED_ADDRESS, 0) << 2;

    if (step == SEG_STEP_SETUP) {
        if (chip->mode_count > 0)
            seg_message_new(
                messages, 1,
                chip->modes[seg_wish_value(wish, SEG_SET_MODE, best_mode(chip, &wish->ram))].code);
        if (seg_wish_has_chosen(wish, SEG_SET_LED_PORT))
            seg_message_new(messages, 2, data_command | DATA_LED_PORT,
                            wish->setting[SEG_SET_LED_PORT]);
    } else if (step == SEG_STEP_RAM) {
        seg_message_new(messages, 1, data_command);
        encode_ram(chip, wish, messages);
    } else if (step == SEG_STEP_CONTROL) {
        seg_message_new(messages, 1, 0x80 | wish->on << 3 | (wish->brightness - 1));
    } else if (step == SEG_STEP_READ_KEYS) {
        seg_message_new(messages, 1, data_command | DATA_KEYS)->read_bytes = chip->key_bytes;
    }
}

/* Digits straight after the data command are a common slip, and no sign of another chip. */
static double
oddity(const SegRun *run)
{
    const uint8_t mask = variant_of(run->chip)->transposes ? 0xDB : 0xFB;

    return run->frame->count > 1 && (seg_run_byte(run, 0) & mask) == 0x40 ? -0.45 : 0;
}

const SegFamily seg_grid_family = {
    .form = {"grid", NULL, seg_grid_file_keys, true, seg_grid_complete},
    SEG_FAMILY_BASICS,
    .oddity = oddity,
    .command_bits = 2,
    .first_byte = first_byte,
    .range = range,
    .duty = duty,
    .keys = keys,
    .answer = answer,
    .key_name = seg_grid_key_name,
};
