/* MAX7219: a 16-bit shift register for each chip of a chain, latched when LOAD rises. */
#include "decoders/chips/family.h"

enum { NO_OP, FIRST_DIGIT, DECODE = 9, INTENSITY, SCAN_LIMIT, RUNNING, TEST = 15 };

/* This many longer frames in a row show that the chain is longer than its first frame. */
#define VOTES_TO_GROW 2

typedef struct {
    int16_t running, intensity, decode, scan_limit, test;
    uint16_t shift, shift_known;
} Unit;

typedef struct {
    Unit unit[SEG_CHAIN_MAX];
    uint8_t longer_units; /* a longer chain that the latest frames point to, and how many did */
    uint8_t longer_votes;
} Chain;

SEG_FAMILY_STATE(Chain)

static const uint8_t code_b[16] = {0x7E, 0x30, 0x6D, 0x79, 0x33, 0x5B, 0x5F, 0x70,
                                   0x7F, 0x7B, 0x01, 0x4F, 0x37, 0x0E, 0x67, 0x00};

static uint32_t
settings(const SegChip *chip)
{
    return SEG_BIT(SEG_SET_DISPLAY) | SEG_BIT(SEG_SET_BRIGHTNESS) | SEG_BIT(SEG_SET_TEST) |
           SEG_BIT(SEG_SET_DECODE) | SEG_BIT(SEG_SET_SCAN_LIMIT);
}

static void
init(const SegChip *chip, SegState *state)
{
    for (size_t unit = 0; unit < SEG_CHAIN_MAX; unit++)
        own(state)->unit[unit] =
            (Unit){SEG_UNKNOWN, SEG_UNKNOWN, SEG_UNKNOWN, SEG_UNKNOWN, SEG_UNKNOWN};
}

static int
unit_setting(const SegState *state, uint32_t position, SegSetting setting)
{
    const Unit *unit = &own_const(state)->unit[position];

    switch (setting) {
    case SEG_SET_DISPLAY:
        return unit->running;
    case SEG_SET_BRIGHTNESS:
        return unit->intensity;
    case SEG_SET_TEST:
        return unit->test;
    case SEG_SET_DECODE:
        return unit->decode;
    case SEG_SET_SCAN_LIMIT:
        return unit->scan_limit;
    default:
        return SEG_UNKNOWN;
    }
}

static void
switch_on(SegState *state)
{
    for (size_t unit = 0; unit < SEG_CHAIN_MAX; unit++)
        own(state)->unit[unit].running = 1;
}

/* The settings on show are those of the chip nearest the controller. */
static void
mirror_settings(SegState *state)
{
    const Unit *unit = &own_const(state)->unit[0];

    state->setting[SEG_SET_DISPLAY] = unit->running;
    state->setting[SEG_SET_BRIGHTNESS] = unit->intensity;
    state->setting[SEG_SET_TEST] = unit->test;
    state->setting[SEG_SET_DECODE] = unit->decode;
    state->setting[SEG_SET_SCAN_LIMIT] = unit->scan_limit;
}

static void
power_on(const SegChip *chip, SegState *state)
{
    for (size_t unit = 0; unit < SEG_CHAIN_MAX; unit++)
        own(state)->unit[unit] = (Unit){.intensity = 1};
    mirror_settings(state);
}

static void
shift_in(SegState *state, const SegFrame *frame)
{
    const uint32_t bits = seg_frame_bit_count(frame);
    const uint32_t units = MAX(state->units, 1);
    const uint32_t first = bits > 16 * units ? bits - 16 * units : 0;

    for (uint32_t bit = first; bit < bits; bit++) {
        uint32_t carry = seg_frame_bit(frame, bit);
        uint32_t carry_known = 1;
        for (Unit *unit = own(state)->unit; unit < own(state)->unit + units; unit++) {
            carry |= (uint32_t)unit->shift << 1;
            carry_known |= (uint32_t)unit->shift_known << 1;
            unit->shift = (uint16_t)carry;
            unit->shift_known = (uint16_t)carry_known;
            carry >>= 16;
            carry_known >>= 16;
        }
    }
}

static void
size_chain(SegRun *run)
{
    const SegFrame *frame = run->frame;
    SegState *state = run->state;
    const uint32_t words = MIN(frame->count / 2, SEG_CHAIN_MAX);
    bool all_no_ops = true;

    if (seg_frame_bit_count(frame) % 16 != 0 || frame->headless)
        return;
    for (uint32_t index = 0; index < frame->count; index += 2)
        all_no_ops = all_no_ops && (seg_run_byte(run, index) & 15) == NO_OP;
    if (all_no_ops)
        return;

    own(state)->longer_votes =
        words == own(state)->longer_units ? MIN(own(state)->longer_votes, 9) + 1 : 1;
    own(state)->longer_units = (uint8_t)words;
    if (words > state->units && (state->units == 0 || own(state)->longer_votes >= VOTES_TO_GROW))
        seg_state_set_units(run->chip, state, words);
}

static SegLabel
word_text(const Unit *unit, uint32_t target, uint8_t data)
{
    static const char characters[] = "0123456789-EHLP ";

    if (target == NO_OP)
        return seg_label("no-op");
    if (target < DECODE && unit->decode > 0 && (unit->decode >> (target - 1)) & 1)
        return seg_label("digit %u = Code B \"%c%s\"", target - 1, characters[data & 15],
                         data & 0x80 ? "." : "");
    if (target < DECODE)
        return seg_label("digit %u = %02X", target - 1, data);
    if (target == DECODE)
        return seg_label("decode mask %02X", data);
    if (target == INTENSITY)
        return seg_label("brightness %d/16", (data & 15) + 1);
    if (target == SCAN_LIMIT)
        return seg_label("scan digits 0 to %d", data & 7);
    if (target == RUNNING)
        return seg_label("display %s", data & 1 ? "on" : "off (shutdown)");
    if (target == TEST)
        return seg_label("display test %s", data & 1 ? "on" : "off");
    return seg_label("no register %X", target);
}

static void
set(SegRun *run, int16_t *field, SegSetting setting, int value)
{
    *field = (int16_t)value;
    run->effect.settings |= SEG_BIT(setting);
    run->effect.did |= SEG_DID_SET;
}

static void
latch(SegRun *run, uint32_t position, uint32_t index)
{
    Unit *unit = &own(run->state)->unit[position];
    const uint32_t target = (unit->shift >> 8) & 15;
    const uint8_t data = (uint8_t)unit->shift;

    if (target >= FIRST_DIGIT && target < DECODE) {
        seg_run_write(run, position * 8 + target - 1, data, 0xFF);
    } else if (target == DECODE) {
        set(run, &unit->decode, SEG_SET_DECODE, data);
    } else if (target == INTENSITY) {
        set(run, &unit->intensity, SEG_SET_BRIGHTNESS, (data & 15) + 1);
    } else if (target == SCAN_LIMIT) {
        set(run, &unit->scan_limit, SEG_SET_SCAN_LIMIT, data & 7);
    } else if (target == RUNNING) {
        if (!(data & 1) && unit->running != 0)
            run->state->off_cause = SEG_DARK_SWITCHED_OFF;
        set(run, &unit->running, SEG_SET_DISPLAY, data & 1);
    } else if (target == TEST) {
        set(run, &unit->test, SEG_SET_TEST, data & 1);
    } else if (target != NO_OP) {
        run->effect.did |= SEG_DID_DROP;
        seg_run_flag(run, SEG_RULE_UNKNOWN_COMMAND, index, (int32_t)target);
    }
    if (unit->shift >> 12 != 0)
        seg_run_flag(run, SEG_RULE_IGNORED_BITS, index, unit->shift >> 8);
}

static void
latch_all(SegRun *run)
{
    const SegState *state = run->state;
    const uint32_t bits = seg_frame_bit_count(run->frame);
    const uint32_t units = MAX(state->units, 1);
    bool alike = true;

    for (uint32_t position = 1; position < units; position++)
        alike = alike && own_const(state)->unit[position].shift == own_const(state)->unit[0].shift;
    for (uint32_t position = units; position-- > 0;) {
        const Unit *unit = &own_const(state)->unit[position];
        const uint32_t target = (unit->shift >> 8) & 15;
        const uint32_t end = bits - MIN(bits, 16 * position);
        const uint32_t first = end - MIN(end, 16);

        if ((unit->shift_known & 0x0FFF) != 0x0FFF)
            continue;
        latch(run, position, first / 8);
        SEG_SAY_BITS(run, units == 1 || (!alike && target != NO_OP), first, end - first, "%s%s",
                     units > 1 ? seg_label("chip %u: ", position + 1).text : "",
                     word_text(unit, target, (uint8_t)unit->shift).text);
        if (position == 0 && units > 1 && alike)
            SEG_SUMMARY(run, "all %u chips: %s", units,
                        word_text(unit, target, (uint8_t)unit->shift).text);
    }
}

static void
apply(SegRun *run)
{
    const SegFrame *frame = run->frame;
    const uint32_t bits = seg_frame_bit_count(frame);

    if (frame->count == 0) {
        SEG_SUMMARY(run, "no whole byte: %u bits", bits);
        return;
    }
    if (frame->ending == SEG_END_STOP)
        size_chain(run);
    shift_in(run->state, frame);
    if (frame->ending != SEG_END_STOP) {
        run->effect.did |= frame->unselected ? SEG_DID_FOREIGN : 0;
        SEG_SAY_BITS(run, true, 0, bits, "%u bits shifted in, not latched", bits);
        return;
    }
    latch_all(run);
    mirror_settings(run->state);

    const uint32_t expected = 16U * MAX(run->state->units, 1);
    if (bits != expected && !frame->headless && (run->state->units > 0 || bits % 16 != 0)) {
        seg_run_flag(run, SEG_RULE_FRAME_LENGTH, SEG_WHOLE_FRAME, (int32_t)bits);
        SEG_SUMMARY(run, "%u bits where %u are latched", bits, expected);
    }
}

static int
lit(const SegState *state, SegDark *why)
{
    int result = 0;

    for (uint32_t position = 0; position < MAX(state->units, 1); position++) {
        const Unit *unit = &own_const(state)->unit[position];
        if (unit->test == 1 || unit->running == 1)
            return 1;
        if (unit->running == SEG_UNKNOWN)
            result = SEG_UNKNOWN;
    }
    if (result == 0)
        *why = state->off_cause;
    return result;
}

static void
patterns(const SegState *state, SegRam *result)
{
    for (uint32_t cell = 0; cell < result->size; cell++) {
        const int decode = own_const(state)->unit[cell / 8].decode;
        if (decode > 0 && (decode >> (cell % 8)) & 1 && result->known[cell] != 0)
            result->cell[cell] = code_b[result->cell[cell] & 15] | (result->cell[cell] & 0x80);
    }
}

/* The segment lines are counted A to G, then the dot. */
static uint8_t
by_line(uint8_t pattern)
{
    return (uint8_t)(seg_reverse_bits(pattern) >> 1 | (pattern & 0x80));
}

static void
outputs(const SegChip *chip, const SegState *state, SegOutputs *result)
{
    SegRam ram;

    seg_state_patterns(chip, state, &ram);
    for (uint32_t cell = 0; cell < ram.size; cell++) {
        const Unit *unit = &own_const(state)->unit[cell / 8];
        const bool scanned = unit->scan_limit == SEG_UNKNOWN || (int)(cell % 8) <= unit->scan_limit;

        if (unit->test == 1) {
            result->lit[cell] = 0xFF;
        } else if (unit->running != 0 && scanned) {
            const bool sure = unit->running == 1 && unit->decode != SEG_UNKNOWN &&
                              (unit->scan_limit != SEG_UNKNOWN || cell % 8 == 0);
            result->unknown[cell] = sure ? by_line((uint8_t)~ram.known[cell]) : 0xFF;
            result->lit[cell] = sure ? by_line(ram.cell[cell]) : 0;
        }
    }
}

static double
duty(const SegChip *chip, int level)
{
    return (2 * level - 1) / 32.0;
}

static void
range(const SegChip *chip, SegSetting setting, SegRange *values)
{
    if (setting == SEG_SET_DECODE)
        values->last = 0xFF;
    else if (setting == SEG_SET_SCAN_LIMIT)
        values->last = 7;
}

/* A decoded digit takes the pattern's Code B, which is a blank where it has none. */
static uint32_t
digit_data(const SegWish *wish, uint32_t cell)
{
    const uint8_t pattern = wish->ram.cell[cell];
    uint32_t code = 0;

    if ((seg_wish_value(wish, SEG_SET_DECODE, 0) & SEG_BIT(cell % 8)) == 0)
        return pattern;
    while (code < 15 && code_b[code] != (pattern & 0x7F))
        code++;
    return code | (pattern & 0x80);
}

static void
add_to_all(GArray *messages, uint32_t units, uint32_t target, uint32_t data)
{
    SegMessage *message = seg_message_new(messages, 0);

    while (units-- > 0)
        seg_message_add(message, target << 8 | data, 16);
}

static void
encode(const SegChip *chip, SegStep step, const SegWish *wish, GArray *messages)
{
    const uint32_t units = CLAMP(wish->ram.size / 8U, 1, SEG_CHAIN_MAX);

    if (step == SEG_STEP_SETUP) {
        add_to_all(messages, units, TEST, seg_wish_value(wish, SEG_SET_TEST, 0));
        add_to_all(messages, units, DECODE, seg_wish_value(wish, SEG_SET_DECODE, 0));
        add_to_all(messages, units, SCAN_LIMIT, seg_wish_value(wish, SEG_SET_SCAN_LIMIT, 7));
    } else if (step == SEG_STEP_CONTROL) {
        add_to_all(messages, units, INTENSITY, wish->brightness - 1U);
        add_to_all(messages, units, RUNNING, wish->on);
    }
    for (uint32_t digit = 0; step == SEG_STEP_RAM && digit < 8; digit++) {
        SegMessage *message = seg_message_new(messages, 0);
        for (uint32_t position = units; position-- > 0;)
            seg_message_add(message, (digit + 1) << 8 | digit_data(wish, position * 8 + digit), 16);
    }
}

static SegComplaint
complete(SegChip *chip, void *variant)
{
    if (chip->bus.lsb_first)
        return (SegComplaint){"bus", "bit-order=msb, as this family's frames count bits"};
    chip->bus.counts_bits = chip->chains = true;
    chip->ram_cells = chip->grids = chip->cell_bits = chip->segments = 8;
    chip->digits = SEG_DIGITS_REVERSED;
    chip->brightness_levels = 16;
    return SEG_NO_COMPLAINT;
}

static const SegChipKey file_keys[] = {
    {"free-running", SEG_IN_CHIP(bus.free_running), SEG_VALUE_FLAG},
    {NULL},
};

/* Whole words for too few chips of a chain are still this chip's. Settings out of range are not. */
static double
oddity(const SegRun *run)
{
    static const uint8_t most[16] = {[INTENSITY] = 15, [SCAN_LIMIT] = 7, [RUNNING] = 1, [TEST] = 1};
    const uint32_t count = run->frame->count;

    if (count % 2 != 0 || run->frame->spare_bits > 0)
        return 0;
    for (uint32_t index = 0; index < count; index += 2) {
        const uint8_t target = seg_run_byte(run, index);
        const uint8_t value = seg_run_byte(run, index + 1);
        if (target > TEST)
            return 0;
        if (most[target] != 0 && value > most[target] && value != 0xFF)
            return 0.5;
    }
    return count < 2U * run->state->units ? -0.5 : 0;
}

const SegFamily seg_max7219_family = {
    .form = {"max7219", &seg_strobed_bus, file_keys, .complete = complete},
    SEG_FAMILY_BASICS,
    .oddity = oddity,
    .command_bits = 3,
    .init = init,
    .unit_setting = unit_setting,
    .switch_on = switch_on,
    .test_lights_all = true,
    .takes_fragments = true,
    .range = range,
    .lit = lit,
    .patterns = patterns,
    .duty = duty,
};
