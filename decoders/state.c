/* What a state means: lit or dark, the pins, and each setting in words. */
#include <string.h>

#include "decoders/chips/family.h"

void
seg_state_init_unknown(const SegChip *chip, SegState *state)
{
    memset(state, 0, sizeof *state);
    state->ram.size = chip->ram_cells;
    for (size_t setting = 0; setting < SEG_SET_COUNT; setting++)
        state->setting[setting] = SEG_UNKNOWN;
    if (chip->family->init != NULL)
        chip->family->init(chip, state);
}

void
seg_state_zero_settings(const SegChip *chip, SegState *state)
{
    for (SegSetting setting = 0; setting < SEG_SET_COUNT; setting++) {
        if (seg_chip_has_setting(chip, setting))
            state->setting[setting] = 0;
    }
}

void
seg_state_init_power_on(const SegChip *chip, SegState *state)
{
    seg_state_init_unknown(chip, state);
    if (chip->ram_cells == 0)
        return;
    state->setting[SEG_SET_DISPLAY] = 0;
    state->off_cause = SEG_DARK_POWER_ON;
    chip->family->power_on(chip, state);
}

void
seg_state_set_units(const SegChip *chip, SegState *state, uint32_t units)
{
    state->units = chip->chains ? (uint8_t)units : 0;
    state->ram.size = (uint16_t)(chip->ram_cells * MAX(state->units, 1));
}

int
seg_state_unit_setting(const SegChip *chip, const SegState *state, uint32_t unit,
                       SegSetting setting)
{
    return unit == 0 ? state->setting[setting] : chip->family->unit_setting(state, unit, setting);
}

uint32_t
seg_state_differing_unit(const SegChip *chip, const SegState *a, const SegState *b)
{
    for (uint32_t unit = 1; unit < MIN(a->units, b->units); unit++) {
        for (uint32_t rest = chip->family->settings(chip); rest != 0; rest &= rest - 1) {
            const SegSetting setting = (SegSetting)__builtin_ctz(rest);
            if (seg_state_unit_setting(chip, a, unit, setting) !=
                seg_state_unit_setting(chip, b, unit, setting))
                return unit;
        }
    }
    return 0;
}

SegTicks
seg_state_deadline(const SegChip *chip, const SegState *state)
{
    return chip->family->deadline != NULL ? chip->family->deadline(chip, state) : INT64_MAX;
}

void
seg_state_expire(const SegChip *chip, SegState *state, SegTicks deadline)
{
    chip->family->expire(chip, state, deadline);
}

bool
seg_state_forces_all_on(const SegChip *chip, const SegState *state)
{
    return state->setting[SEG_SET_ALL_ON] == 1 ||
           (chip->family->test_lights_all && state->setting[SEG_SET_TEST] == 1);
}

static int
plain_lit(const SegState *state, SegDark *why)
{
    const int16_t *setting = state->setting;

    if (setting[SEG_SET_DISPLAY] == 0 && state->off_cause == SEG_DARK_POWER_ON)
        *why = SEG_DARK_POWER_ON;
    else if (setting[SEG_SET_SLEEP] == 1)
        *why = SEG_DARK_ASLEEP;
    else if (setting[SEG_SET_DISPLAY] == 0)
        *why = state->off_cause;
    else if (setting[SEG_SET_ALL_OFF] == 1)
        *why = SEG_DARK_ALL_OFF;
    else
        return setting[SEG_SET_DISPLAY];
    return 0;
}

int
seg_state_lit(const SegChip *chip, const SegState *state, SegDark *why)
{
    SegDark cause = SEG_DARK_NOT;
    int lit = 0;

    if (state->unpowered)
        cause = SEG_DARK_NO_SUPPLY;
    else
        lit =
            chip->family->lit != NULL ? chip->family->lit(state, &cause) : plain_lit(state, &cause);
    if (why != NULL)
        *why = cause;
    return lit;
}

void
seg_outputs_add(SegOutputs *outputs, const SegRam *ram, uint32_t cell, uint32_t mask, uint32_t grid,
                uint32_t first_segment)
{
    const uint32_t shift = mask != 0 ? (uint32_t)__builtin_ctz(mask) : 0;

    outputs->lit[grid] |= (uint64_t)((ram->cell[cell] & mask) >> shift) << first_segment;
    outputs->unknown[grid] |= (uint64_t)((~ram->known[cell] & mask) >> shift) << first_segment;
}

void
seg_outputs_add_common(SegOutputs *outputs, const SegRam *ram, uint32_t common, uint32_t bit)
{
    for (uint32_t cell = 0; cell < ram->size; cell++)
        seg_outputs_add(outputs, ram, cell, SEG_BIT(bit), common, cell);
}

static void
clear_outputs(const SegChip *chip, const SegState *state, SegOutputs *outputs)
{
    memset(outputs, 0, sizeof *outputs);
    outputs->grids = (uint16_t)(chip->grids * MAX(state->units, 1));
    outputs->segments = chip->segments;
}

/* What differs between two possibilities is unknown. */
static void
merge_outputs(SegOutputs *outputs, const SegOutputs *other)
{
    for (uint32_t grid = 0; grid < outputs->grids; grid++) {
        outputs->unknown[grid] |= other->unknown[grid] | (outputs->lit[grid] ^ other->lit[grid]);
        outputs->lit[grid] &= ~outputs->unknown[grid];
    }
}

/* How many values a setting that shapes the outputs could have. */
static int
possibilities(const SegChip *chip, const SegState *state, SegSetting setting)
{
    if (state->setting[setting] != SEG_UNKNOWN || !seg_chip_has_setting(chip, setting))
        return 1;
    return setting == SEG_SET_MODE ? MAX(chip->mode_count, 1) : 2;
}

static void
outputs_when_on(const SegChip *chip, const SegState *state, SegOutputs *outputs)
{
    const SegSetting flag = seg_chip_has_setting(chip, SEG_SET_STRAIGHT_MAP)
                                ? SEG_SET_STRAIGHT_MAP
                                : SEG_SET_SEVEN_SEGMENT;
    const bool mode_assumed = (state->assumed & SEG_BIT(SEG_SET_MODE)) != 0;
    const int modes = mode_assumed ? 1 : possibilities(chip, state, SEG_SET_MODE);
    const int flags = possibilities(chip, state, flag);
    SegState guess = *state;
    SegOutputs other;

    if (mode_assumed) {
        SegState fresh;
        seg_state_init_power_on(chip, &fresh);
        guess.setting[SEG_SET_MODE] = fresh.setting[SEG_SET_MODE];
    }
    for (int i = 0; i < modes * flags; i++) {
        if (modes > 1)
            guess.setting[SEG_SET_MODE] = (int16_t)(i % modes);
        if (flags > 1)
            guess.setting[flag] = (int16_t)(i / modes);
        clear_outputs(chip, state, &other);
        chip->family->outputs(chip, &guess, i == 0 ? outputs : &other);
        if (i > 0)
            merge_outputs(outputs, &other);
    }
}

void
seg_state_outputs(const SegChip *chip, const SegState *state, SegOutputs *outputs)
{
    const int lit = seg_state_lit(chip, state, NULL);

    clear_outputs(chip, state, outputs);
    if (lit == 0 || chip->ram_cells == 0)
        return;
    outputs_when_on(chip, state, outputs);
    if (lit == SEG_UNKNOWN && chip->family->lit == NULL) {
        SegOutputs dark;
        clear_outputs(chip, state, &dark);
        merge_outputs(outputs, &dark);
    }
}

void
seg_state_patterns(const SegChip *chip, const SegState *state, SegRam *patterns)
{
    *patterns = state->ram;
    if (chip->family->patterns != NULL)
        chip->family->patterns(state, patterns);
}

bool
seg_state_is_drawn(const SegChip *chip, const SegState *state)
{
    SegRam patterns;

    seg_state_patterns(chip, state, &patterns);
    for (uint32_t cell = 0; cell < patterns.size; cell++) {
        if (patterns.cell[cell] != 0)
            return true;
    }
    return false;
}

double
seg_state_duty(const SegChip *chip, const SegState *state)
{
    const int level = state->setting[SEG_SET_BRIGHTNESS];

    if (level == SEG_UNKNOWN || chip->brightness_levels == 0)
        return 1;
    if (chip->family->duty != NULL)
        return chip->family->duty(chip, level);
    return (double)level / chip->brightness_levels;
}

static const struct {
    const char *name;
    const char *off; /* the words for a setting of one bit */
    const char *on;
} settings[SEG_SET_COUNT] = {
    [SEG_SET_DISPLAY] = {"display", "off", "on"},
    [SEG_SET_BRIGHTNESS] = {"brightness"},
    [SEG_SET_SLEEP] = {"sleep", "awake", "asleep"},
    [SEG_SET_TEST] = {"test", "off", "on"},
    [SEG_SET_MODE] = {"mode"},
    [SEG_SET_SEVEN_SEGMENT] = {"digit", "8 segments", "7 segments"},
    [SEG_SET_STRAIGHT_MAP] = {"map", "transposed", "straight"},
    [SEG_SET_FIXED_ADDRESS] = {"addressing", "auto-increment", "fixed"},
    [SEG_SET_READ_MODE] = {"direction", "write", "read"},
    [SEG_SET_POINTER] = {"pointer"},
    [SEG_SET_KEY_SCAN] = {"key_scan", "stopped", "running"},
    [SEG_SET_ALL_ON] = {"all_on", "no", "yes"},
    [SEG_SET_ALL_OFF] = {"all_off", "no", "yes"},
    [SEG_SET_CONTRAST] = {"contrast"},
    [SEG_SET_FRAME_RATE] = {"frame_rate"},
    [SEG_SET_POWER_MODE] = {"power_mode", "normal", "power save"},
    [SEG_SET_INVERSION] = {"inversion", "line", "frame"},
    [SEG_SET_BIAS] = {"bias"},
    [SEG_SET_BLINK] = {"blink"},
    [SEG_SET_LED_PORT] = {"led_port"},
    [SEG_SET_DEVICE] = {"device"},
    [SEG_SET_INPUT_BANK] = {"input_bank"},
    [SEG_SET_OUTPUT_BANK] = {"output_bank"},
    [SEG_SET_DECODE] = {"decode"},
    [SEG_SET_SCAN_LIMIT] = {"scan_limit"},
    [SEG_SET_KEY_LINES] = {"key_lines"},
    [SEG_SET_PORTS] = {"ports"},
    [SEG_SET_LEDS] = {"leds", "off", "on"},
    [SEG_SET_FOLLOWER] = {"role", "master", "slave"},
    [SEG_SET_DRIVE_VOLTAGE] = {"drive_voltage", "external", "internal"},
};

const char *
seg_setting_name(SegSetting setting)
{
    return settings[setting].name;
}

SegLabel
seg_setting_label(SegSetting setting)
{
    SegLabel label;

    g_strlcpy(label.text, settings[setting].name, sizeof label.text);
    g_strdelimit(label.text, "_", ' ');
    return label;
}

SegLabel
seg_setting_text(const SegChip *chip, const SegState *state, SegSetting setting)
{
    static const char *const blinks[] = {"off", "2 Hz", "1 Hz", "0.5 Hz"};
    const int value = state->setting[setting];
    SegLabel label;

    if (value == SEG_UNKNOWN)
        return seg_label("unknown");
    if (chip->family->setting_text != NULL &&
        chip->family->setting_text(chip, state, setting, &label))
        return label;
    switch (setting) {
    case SEG_SET_BRIGHTNESS:
        return seg_label("%d/%u", value, chip->brightness_levels);
    case SEG_SET_MODE:
        if (chip->lcd)
            return seg_label("%u COM", chip->modes[value].grids);
        return seg_label("%u grids × %u segments", chip->modes[value].grids,
                         chip->modes[value].segments);
    case SEG_SET_BIAS:
        return seg_label("1/%d", value);
    case SEG_SET_BLINK:
        return seg_label("%s%s", blinks[value & 3], value > 4 ? ", between banks" : "");
    case SEG_SET_POINTER:
    case SEG_SET_LED_PORT:
    case SEG_SET_DECODE:
        return seg_label("%02X", value);
    default:
        if (settings[setting].on == NULL)
            return seg_label("%d", value);
        return seg_label("%s", value != 0 ? settings[setting].on : settings[setting].off);
    }
}

const char *
seg_dark_text(SegDark dark)
{
    static const char *const texts[] = {
        [SEG_DARK_NOT] = "",
        [SEG_DARK_POWER_ON] = "not switched on since power-on",
        [SEG_DARK_SWITCHED_OFF] = "switched off",
        [SEG_DARK_ASLEEP] = "asleep",
        [SEG_DARK_RESET] = "switched off by a soft reset",
        [SEG_DARK_MODE_CHANGE] = "switched off by a mode change",
        [SEG_DARK_ALL_OFF] = "blanked by the all-off command",
        [SEG_DARK_NO_SUPPLY] = "without supply",
    };

    return texts[dark];
}

uint32_t
seg_state_unwritten_on_show(const SegChip *chip, const SegState *state)
{
    SegState probe = *state;
    SegOutputs outputs;
    uint32_t count = 0;

    /* A cell is on show if the pins become unknown when it alone is. */
    for (uint32_t cell = 0; cell < state->ram.size; cell++) {
        if (state->ram.known[cell] != 0)
            continue;
        memset(probe.ram.cell, 0, sizeof probe.ram.cell);
        memset(probe.ram.known, 0xFF, sizeof probe.ram.known);
        probe.ram.known[cell] = 0;
        seg_state_outputs(chip, &probe, &outputs);

        uint64_t unknown = 0;
        for (uint32_t grid = 0; grid < outputs.grids; grid++)
            unknown |= outputs.unknown[grid];
        count += unknown != 0;
    }
    return count;
}

/* Without these, a segment that might be lit is given the benefit of the doubt. */
static bool
is_layout_known(const SegChip *chip, const SegState *state)
{
    static const SegSetting layout[] = {SEG_SET_MODE, SEG_SET_STRAIGHT_MAP, SEG_SET_SCAN_LIMIT,
                                        SEG_SET_DECODE};

    for (size_t i = 0; i < G_N_ELEMENTS(layout); i++) {
        if (seg_chip_has_setting(chip, layout[i]) && state->setting[layout[i]] == SEG_UNKNOWN)
            return false;
    }
    return true;
}

uint32_t
seg_state_hidden_segments(const SegChip *chip, const SegState *state)
{
    SegState probe = *state;
    SegRam patterns;
    SegOutputs outputs;
    int hidden = 0;

    /* LCD cells keep the bits of commons that another duty would use. */
    if (chip->lcd || chip->ram_cells == 0)
        return 0;
    probe.setting[SEG_SET_SEVEN_SEGMENT] = 0;
    for (uint32_t cell = 0; chip->digits == SEG_DIGITS_EVEN && cell < state->ram.size; cell++) {
        if (cell % (uint32_t)seg_chip_digit_step(chip) != 0)
            probe.ram.cell[cell] = 0;
    }
    if (chip->family->switch_on != NULL)
        chip->family->switch_on(&probe);
    seg_state_patterns(chip, &probe, &patterns);
    clear_outputs(chip, &probe, &outputs);
    outputs_when_on(chip, &probe, &outputs);

    for (uint32_t cell = 0; cell < patterns.size; cell++)
        hidden += __builtin_popcount(patterns.cell[cell]);
    for (uint32_t grid = 0; grid < outputs.grids; grid++)
        hidden -= __builtin_popcountll(outputs.lit[grid]);
    return is_layout_known(chip, state) ? (uint32_t)MAX(hidden, 0) : 0;
}
