/* BL55088 and BU97950: I²C commands chained by their top bit, then data. */
#include <math.h>

#include "decoders/chips/family.h"

#define MORE_COMMANDS 0x80
#define MODESET 0x7C

typedef struct {
    uint8_t contrast_bits;
    bool modeset; /* it has that command, and so other duties than 1/8 */
} Variant;

typedef struct {
    bool mode_chosen; /* by a MODESET since the last reset */
} History;

SEG_FAMILY_STATE(History)

static const SegMode modes[] = {{8, .bias = 4}, {6, .bias = 3}, {6, .bias = 4}, {4, .bias = 3}};

/* In Hz, by mode and by the bits of DISCTL. */
static const char *const rates[4][4] = {{"80", "70.4", "65.3", "50.2"},
                                        {"103", "90.3", "83.4", "67.1"},
                                        {"103", "90.3", "83.4", "67.1"},
                                        {"164", "138.9", "129.9", "101.1"}};

static uint32_t
settings(const SegChip *chip)
{
    return SEG_BIT(SEG_SET_DISPLAY) | SEG_BIT(SEG_SET_POINTER) | SEG_BIT(SEG_SET_ALL_ON) |
           SEG_BIT(SEG_SET_ALL_OFF) | SEG_BIT(SEG_SET_CONTRAST) | SEG_BIT(SEG_SET_FRAME_RATE) |
           SEG_BIT(SEG_SET_POWER_MODE) | SEG_BIT(SEG_SET_INVERSION) |
           (chip->mode_count > 0 ? SEG_BIT(SEG_SET_MODE) : 0);
}

static void
power_on(const SegChip *chip, SegState *state)
{
    seg_state_zero_settings(chip, state);
    state->setting[SEG_SET_POWER_MODE] = 2;
    state->setting[SEG_SET_INVERSION] = 1;
    own(state)->mode_chosen = false;
}

static bool
setting_text(const SegChip *chip, const SegState *state, SegSetting setting, SegLabel *label)
{
    static const char *const powers[] = {"power save 1", "power save 2", "normal", "high power"};
    const int value = state->setting[setting];
    const int mode = state->setting[SEG_SET_MODE];

    if (setting == SEG_SET_POWER_MODE)
        *label = seg_label("%s", powers[value]);
    else if (setting == SEG_SET_FRAME_RATE && mode != SEG_UNKNOWN)
        *label = seg_label("%s Hz", rates[mode][value]);
    else if (setting == SEG_SET_MODE)
        *label = seg_label("%u COM, 1/%d bias", modes[value].grids, modes[value].bias);
    else
        return false;
    return true;
}

static int
highest_contrast(const SegChip *chip)
{
    return (1 << ((const Variant *)chip->variant)->contrast_bits) - 1;
}

static void
range(const SegChip *chip, SegSetting setting, SegRange *values)
{
    if (setting == SEG_SET_CONTRAST)
        values->last = highest_contrast(chip);
    else if (setting == SEG_SET_FRAME_RATE || setting == SEG_SET_POWER_MODE)
        values->last = 3;
}

/* The datasheet's start-up sets the mode after the rate, and the mode decides what the rate is. */
static SegLabel
rate_text(const SegRun *run, uint32_t index)
{
    const int rate = run->state->setting[SEG_SET_FRAME_RATE];
    int mode = run->state->setting[SEG_SET_MODE];
    bool chosen = mode > 0 || own_const(run->state)->mode_chosen;

    if (run->chip->mode_count == 0)
        return seg_label("%d", rate);
    while ((seg_run_byte(run, index) & MORE_COMMANDS) != 0 && ++index < run->frame->count) {
        if ((seg_run_byte(run, index) & MODESET) == MODESET) {
            mode = seg_run_byte(run, index) & 3;
            chosen = true;
        }
    }
    if (chosen)
        return seg_label("%s Hz", rates[mode][rate]);
    return seg_label("%s/%s/%s Hz in 4/6/8 COM", rates[3][rate], rates[1][rate], rates[0][rate]);
}

/* The datasheet's table 7: V0 must be 2.5 V or more, and over 0.6 V below VLCD. */
static bool
is_stable(int step, double volts)
{
    static const double shares[16] = {1,     0.975, 0.953, 0.924, 0.895, 0.880, 0.851, 0.829,
                                      0.807, 0.785, 0.764, 0.749, 0.742, 0.727, 0.705, 0.691};
    const double v0 = volts * shares[step];

    return step == 0 || (v0 >= 2.5 && volts - v0 >= 0.6 - 1e-3);
}

/* The event's value is the step, and above it the supply in millivolts, if that is known. */
static char *
message(const SegChip *chip, const SegEvent *event)
{
    const int step = event->value & 0xFF;
    const double volts = (event->value >> 8) / 1000.0;
    int first = 0;
    int last = 0;

    if (event->rule != SEG_RULE_LOW_CONTRAST_MARGIN)
        return NULL;
    if (volts == 0)
        return g_strdup_printf("contrast step %d leaves under 0.6 V between VLCD and V0; steps 5 "
                               "to 15 suit 5 V, and 8 to 10 suit 3.3 V",
                               step);
    for (int other = 1; other < 16; other++) {
        first = first == 0 && is_stable(other, volts) ? other : first;
        last = is_stable(other, volts) ? other : last;
    }
    return g_strdup_printf("with VLCD at the supply's %.1f V, contrast step %d is outside table 7 "
                           "(V0 at least 2.5 V, and 0.6 V below VLCD); use step 0%s",
                           volts, step,
                           first == 0      ? ""
                           : first == last ? seg_label(" or %d", first).text
                                           : seg_label(", or steps %d to %d", first, last).text);
}

static void
apply_contrast(SegRun *run, uint32_t index, uint8_t code)
{
    const int mask = highest_contrast(run->chip);
    const int contrast = code & 0x1F;

    if (contrast > mask) {
        seg_run_set(run, SEG_SET_CONTRAST, SEG_UNKNOWN);
        seg_run_flag(run, SEG_RULE_UNKNOWN_COMMAND, index, seg_run_byte(run, index));
        SEG_SAY(run, index, "undefined EVRSET %02X", code);
        return;
    }
    seg_run_set(run, SEG_SET_CONTRAST, contrast);
    /* With no measured supply, only the steps that fail at every supply are noted. */
    const double volts = round(CLAMP(run->supply_volts, 0, 100) * 10) / 10;
    if (mask == 0x0F && !is_stable(contrast, volts > 0 ? volts : 5.5))
        seg_run_flag(run, SEG_RULE_LOW_CONTRAST_MARGIN, index, contrast | (int)(volts * 1000) << 8);
    SEG_SAY(run, index, "EVRSET contrast step %d", contrast);
}

static void
apply_icset(SegRun *run, uint32_t index, uint8_t code)
{
    if (code & 2) {
        seg_run_switch(run, false, SEG_DARK_RESET);
        power_on(run->chip, run->state);
        run->state->assumed = 0;
        run->effect.settings |= settings(run->chip);
        run->effect.did |= SEG_DID_RESET;
        SEG_SAY(run, index, "ICSET soft reset");
        return;
    }
    seg_run_set(run, SEG_SET_INVERSION, (code >> 2) & 1);
    seg_run_switch(run, code & 1, SEG_DARK_SWITCHED_OFF);
    SEG_SAY(run, index, "ICSET display %s, %s inversion", code & 1 ? "on" : "off",
            code & 4 ? "frame" : "line");
}

static void
apply_command(SegRun *run, uint32_t index, uint8_t code)
{
    static const char *const pixels[] = {"normal", "all off", "all on", "all off"};
    const SegChip *chip = run->chip;

    if (code < 0x40) {
        /* The two addresses after the RAM read the settings back. */
        const int address = code < chip->ram_cells + 2 ? code : 0;
        if (address != code)
            seg_run_flag(run, SEG_RULE_PAST_RAM, index, 0);
        seg_run_set(run, SEG_SET_POINTER, address);
        SEG_SAY(run, index, "ADSET %02X%s", code, address != code ? ", which becomes 00" : "");
    } else if (code < 0x60) {
        apply_contrast(run, index, code);
    } else if (code < 0x70) {
        seg_run_set(run, SEG_SET_FRAME_RATE, (code >> 2) & 3);
        seg_run_set(run, SEG_SET_POWER_MODE, code & 3);
        SEG_SAY(run, index, "DISCTL frame rate %s, %s", rate_text(run, index).text,
                seg_setting_text(chip, run->state, SEG_SET_POWER_MODE).text);
    } else if (code < 0x78) {
        apply_icset(run, index, code);
    } else if (code < MODESET) {
        seg_run_set(run, SEG_SET_ALL_ON, (code >> 1) & 1);
        seg_run_set(run, SEG_SET_ALL_OFF, code & 1);
        SEG_SAY(run, index, "APCTL %s", pixels[code & 3]);
    } else if (chip->mode_count > 0) {
        seg_run_set(run, SEG_SET_MODE, code & 3);
        own(run->state)->mode_chosen = true;
        SEG_SAY(run, index, "MODESET %s", seg_setting_text(chip, run->state, SEG_SET_MODE).text);
    } else {
        seg_run_flag(run, SEG_RULE_UNKNOWN_COMMAND, index, seg_run_byte(run, index));
        SEG_SAY(run, index, "unknown command %02X", code);
    }
}

static uint32_t
commons(SegRun *run)
{
    return run->chip->mode_count > 0 ? modes[seg_run_need(run, SEG_SET_MODE)].grids : 8;
}

static void
move(SegRun *run, uint32_t index, uint32_t cell, uint32_t value, uint32_t mask)
{
    if (run->frame->bytes[index].from_chip)
        seg_run_read_back(run, index, cell, value, mask);
    else
        seg_run_write(run, cell, value, mask);
}

/* Writes or reads the bytes from `index` on. What one SEG has no COM for goes to the next. */
static uint32_t
transfer(SegRun *run, uint32_t index, uint32_t cell, uint32_t duty)
{
    const uint32_t cells = run->chip->ram_cells;
    const uint32_t mask = (0xFF00U >> duty) & 0xFF;

    for (; index < run->frame->count; index++) {
        const uint32_t value = seg_run_byte(run, index);
        const uint32_t next = cell + 1 == cells ? 0 : cell + 1;

        move(run, index, cell, value, mask);
        if (duty == 8) {
            SEG_DETAIL(run, index, "SEG%u = %02X", cell, value);
            cell = next;
        } else {
            if (next == 0)
                seg_run_flag(run, SEG_RULE_PAST_RAM, index, 1);
            move(run, index, next, value << duty, (0xFFU << duty) & 0xFF);
            SEG_DETAIL(run, index, "SEG%u and SEG%u = %02X", cell, next, value);
            cell = next + 1 == cells ? 0 : next + 1;
        }
        if (cell == 0 && index + 1 < run->frame->count)
            run->effect.did |= SEG_DID_WRAP;
    }
    return cell;
}

static void
apply_data(SegRun *run, uint32_t index)
{
    const SegFrame *frame = run->frame;
    const bool half_byte = frame->spare_bits >= 4 && frame->ending != SEG_END_CUT;

    if (index == frame->count && !half_byte)
        return;

    if (!(run->effect.settings & SEG_BIT(SEG_SET_POINTER)))
        run->effect.did |= SEG_DID_CARRY_ON;

    const uint32_t duty = commons(run);
    uint32_t first = (uint32_t)seg_run_need(run, SEG_SET_POINTER);
    if (first >= run->chip->ram_cells) {
        seg_run_flag(run, SEG_RULE_PAST_RAM, index, (int32_t)(frame->count - index));
        first = 0;
    }

    const uint32_t next = transfer(run, index, first, duty);
    if (duty == 4 && half_byte)
        seg_run_forget(run, next, 0xF0);
    seg_run_set(run, SEG_SET_POINTER, (int)next);
    seg_run_say_burst(run, index, frame->count - index, first);
}

static void
apply_read(SegRun *run)
{
    const uint32_t first = (uint32_t)seg_run_need(run, SEG_SET_POINTER);
    const uint32_t count = run->frame->count - 1;

    run->effect.did |= SEG_DID_READ;
    if (first >= run->chip->ram_cells) {
        SEG_SAY_BITS(run, true, 8, count * 8, "read the settings from %02X (layout not documented)",
                     first);
        return;
    }
    seg_run_set(run, SEG_SET_POINTER, (int)transfer(run, 1, first, commons(run)));
    SEG_SUMMARY(run, "read %u %s of RAM from %02X", count, count == 1 ? "byte" : "bytes", first);
}

static void
apply(SegRun *run)
{
    if (seg_run_byte(run, 0) & 1) {
        apply_read(run);
        return;
    }

    const uint32_t data = seg_run_chained_commands(run, apply_command);
    if (data != 0)
        apply_data(run, data);
}

static void
outputs(const SegChip *chip, const SegState *state, SegOutputs *result)
{
    const uint32_t duty = modes[MAX(state->setting[SEG_SET_MODE], 0)].grids;

    for (uint32_t common = 0; common < duty; common++) {
        if (state->setting[SEG_SET_ALL_ON] == 1)
            result->lit[common] = (UINT64_C(1) << chip->segments) - 1;
        else
            seg_outputs_add_common(result, &state->ram, common, 7 - common);
    }
}

/* The data byte that stands for the RAM from `cell` on. */
static uint8_t
packed(const SegChip *chip, const SegRam *ram, uint32_t cell, uint32_t duty)
{
    return (uint8_t)((ram->cell[cell] & (0xFF00U >> duty)) |
                     ram->cell[(cell + 1) % chip->ram_cells] >> duty);
}

static uint8_t
answer(const SegChip *chip, const SegQuestion *question)
{
    const SegState *state = question->state;
    const uint32_t cell = (uint32_t)MAX(state->setting[SEG_SET_POINTER], 0);
    const uint32_t duty = modes[MAX(state->setting[SEG_SET_MODE], 0)].grids;

    return cell < chip->ram_cells ? packed(chip, &state->ram, cell, duty) : 0;
}

/* Soft reset, DISCTL, EVRSET, and where there is a choice, the mode. */
static void
encode_setup(const SegChip *chip, const SegWish *wish, GArray *messages)
{
    const int address = seg_wish_address_byte(chip, wish);
    const int mode = seg_wish_value(wish, SEG_SET_MODE, 0);
    const int last = chip->ram_cells - 1;
    SegMessage *setup = seg_message_new(messages, 4, address, 0xF6,
                                        0xE0 | seg_wish_value(wish, SEG_SET_FRAME_RATE, 0) << 2 |
                                            seg_wish_value(wish, SEG_SET_POWER_MODE, 2),
                                        0xC0 | seg_wish_value(wish, SEG_SET_CONTRAST, 0));

    /* In 6 COM, a byte for the last cell would spill into the first, so it goes ahead in 8 COM. */
    if (modes[mode].grids == 6) {
        seg_message_add(setup, (uint32_t)last << 8 | wish->ram.cell[last], 16);
        setup = seg_message_new(messages, 1, address);
    }
    if (chip->mode_count > 0)
        seg_message_add(setup, MORE_COMMANDS | MODESET | (uint32_t)mode, 8);
    seg_message_add(setup, 0x00, 8);
}

/* In 6 COM a byte fills one cell and a third of the next, so the odd cells need a second burst. */
static void
encode_ram(const SegChip *chip, const SegWish *wish, GArray *messages)
{
    const uint32_t duty = modes[seg_wish_value(wish, SEG_SET_MODE, 0)].grids;
    const uint32_t step = duty == 8 ? 1 : 2;

    for (uint32_t first = 0; first < (duty == 6 ? 2U : 1U); first++) {
        SegMessage *burst = seg_message_new(messages, 2, seg_wish_address_byte(chip, wish), first);
        for (uint32_t cell = first; cell + step <= chip->ram_cells; cell += step)
            seg_message_add(burst, packed(chip, &wish->ram, cell, duty), 8);
    }
}

static void
encode(const SegChip *chip, SegStep step, const SegWish *wish, GArray *messages)
{
    const int address = seg_wish_address_byte(chip, wish);
    const int pixels =
        seg_wish_value(wish, SEG_SET_ALL_ON, 0) << 1 | seg_wish_value(wish, SEG_SET_ALL_OFF, 0);

    if (step == SEG_STEP_SETUP) {
        encode_setup(chip, wish, messages);
    } else if (step == SEG_STEP_RAM) {
        encode_ram(chip, wish, messages);
    } else if (step == SEG_STEP_CONTROL) {
        seg_message_new(messages, 2, address,
                        0x70 | seg_wish_value(wish, SEG_SET_INVERSION, 1) << 2 | wish->on);
        if (pixels != 0)
            seg_message_new(messages, 2, address, 0x78 | pixels);
    }
}

/* Text LCDs at the same address send 40 and then data, which reads as EVRSET with no ADSET. */
static double
oddity(const SegRun *run)
{
    const uint32_t telling = SEG_DID_CARRY_ON | SEG_DID_SET | SEG_DID_RESET;

    return (run->effect.did & telling) == (SEG_DID_CARRY_ON | SEG_DID_SET);
}

static SegComplaint
complete(SegChip *chip, void *data)
{
    const Variant *variant = data;

    if (chip->ram_cells == 0 || (variant->modeset && chip->ram_cells % 2 != 0))
        return (SegComplaint){
            "cells", "cells= with the number of segment lines, which is even with modeset=yes"};
    if (variant->contrast_bits == 0)
        return (SegComplaint){"contrast-bits", "contrast-bits=4 or 5"};
    chip->lcd = true;
    chip->cell_bits = 8;
    chip->grids = 8;
    chip->segments = (uint8_t)chip->ram_cells;
    chip->digits = SEG_DIGITS_BYTES;
    chip->modes = modes;
    chip->mode_count = variant->modeset ? G_N_ELEMENTS(modes) : 0;
    return SEG_NO_COMPLAINT;
}

static const SegChipKey file_keys[] = {
    {"cells", SEG_IN_CHIP(ram_cells), SEG_VALUE_NUMBER, 2, 62},
    {"contrast-bits", SEG_IN_VARIANT(contrast_bits), SEG_VALUE_NUMBER, 4, 5},
    {"modeset", SEG_IN_VARIANT(modeset), SEG_VALUE_FLAG},
    {NULL},
};

const SegFamily seg_bl55088_family = {
    .form = {"bl55088", &seg_two_wire_bus, file_keys, .complete = complete},
    SEG_FAMILY_BASICS,
    .oddity = oddity,
    .command_bits = 2,
    .address_bits = 6,
    .setting_text = setting_text,
    .range = range,
    .message = message,
    .answer = answer,
    .reads_back = true,
    .addressed = true,
};
