/* uPD16432B: setup (00), data (40), address (80) and status (C0), for characters and icons. */
#include "decoders/chips/characters.h"
#include "decoders/chips/family.h"

#define CHARACTERS 25
#define ICON_BYTES 8
#define GLYPHS 16
#define FIRST_GLYPH (CHARACTERS + ICON_BYTES)

/* What a data command chooses. It is kept as SEG_SET_READ_MODE. */
typedef enum { TO_CHARACTERS, TO_ICONS, TO_GLYPHS, TO_LEDS, TO_KEYS } Target;

/* The three memories lie one after the other in the cells. */
static const struct {
    const char *name;
    uint8_t first, size;
} targets[] = {
    [TO_CHARACTERS] = {"characters", 0, CHARACTERS},
    [TO_ICONS] = {"icons", CHARACTERS, ICON_BYTES},
    [TO_GLYPHS] = {"glyph RAM", FIRST_GLYPH, GLYPHS *SEG_CHARACTER_ROWS},
    [TO_LEDS] = {"LEDs", 0, 1},
    [TO_KEYS] = {"keys"},
};

static const SegMode modes[] = {{8}, {15}};

gunichar
seg_character_of(const SegChip *chip, uint8_t code)
{
    return g_ascii_isprint(code) ? code : 0;
}

bool
seg_character_dots(const SegChip *chip, const SegState *state, uint8_t code,
                   uint8_t rows[SEG_CHARACTER_ROWS])
{
    const uint32_t first = FIRST_GLYPH + code * SEG_CHARACTER_ROWS;

    for (uint32_t row = 0; row < SEG_CHARACTER_ROWS; row++) {
        if (code >= GLYPHS || state->ram.known[first + row] == 0)
            return false;
        rows[row] = state->ram.cell[first + row] & 0x1F;
    }
    return true;
}

static uint32_t
settings(const SegChip *chip)
{
    return SEG_BIT(SEG_SET_DISPLAY) | SEG_BIT(SEG_SET_SLEEP) | SEG_BIT(SEG_SET_TEST) |
           SEG_BIT(SEG_SET_MODE) | SEG_BIT(SEG_SET_FIXED_ADDRESS) | SEG_BIT(SEG_SET_READ_MODE) |
           SEG_BIT(SEG_SET_POINTER) | SEG_BIT(SEG_SET_KEY_SCAN) | SEG_BIT(SEG_SET_LED_PORT) |
           SEG_BIT(SEG_SET_LEDS) | SEG_BIT(SEG_SET_FOLLOWER) | SEG_BIT(SEG_SET_DRIVE_VOLTAGE);
}

static void
power_on(const SegChip *chip, SegState *state)
{
    seg_state_zero_settings(chip, state);
    state->setting[SEG_SET_LED_PORT] = SEG_UNKNOWN;
}

static SegFirstByte
first_byte(const SegChip *chip, uint8_t byte)
{
    return (byte & 0xC7) == (0x40 | TO_KEYS) ? SEG_FIRST_READS : SEG_FIRST_WRITES;
}

static bool
setting_text(const SegChip *chip, const SegState *state, SegSetting setting, SegLabel *label)
{
    const int value = state->setting[setting];

    if (setting == SEG_SET_READ_MODE)
        *label = seg_label("%s %s", value == TO_KEYS ? "read" : "write", targets[value].name);
    else if (setting == SEG_SET_MODE)
        *label = seg_label("1/%u duty", modes[value].grids);
    return setting == SEG_SET_READ_MODE || setting == SEG_SET_MODE;
}

static void
range(const SegChip *chip, SegSetting setting, SegRange *values)
{
    if (setting == SEG_SET_LED_PORT)
        values->last = 0x0F;
}

static char
shown_as(const SegChip *chip, uint8_t code)
{
    return seg_character_of(chip, code) != 0 ? (char)code : '*';
}

static void
store(SegRun *run, uint32_t index, Target target, uint32_t place)
{
    const uint8_t value = seg_run_byte(run, index);

    if (target == TO_LEDS) {
        seg_run_set(run, SEG_SET_LED_PORT, value & 0x0F);
        SEG_SAY(run, index, "LEDs %X", value & 0x0F);
        return;
    }
    seg_run_write(run, targets[target].first + place, value, 0xFF);
    if (target == TO_CHARACTERS)
        SEG_DETAIL(run, index, "character %02X = %02X \"%c\"", place, value,
                   shown_as(run->chip, value));
    else if (target == TO_ICONS)
        SEG_DETAIL(run, index, "icons %u = %02X", place, value);
    else
        SEG_DETAIL(run, index, "glyph %X, row %u = %02X", place / SEG_CHARACTER_ROWS,
                   place % SEG_CHARACTER_ROWS, value & 0x1F);
}

static void
say_burst(SegRun *run, Target target, uint32_t first)
{
    const uint32_t count = run->frame->count - 1;
    const char *bytes = count == 1 ? "byte" : "bytes";
    char text[CHARACTERS + 1] = "";

    for (uint32_t i = 0; i < MIN(count, CHARACTERS); i++)
        text[i] = shown_as(run->chip, seg_run_byte(run, i + 1));
    if (target == TO_CHARACTERS)
        SEG_SUMMARY(run, "write \"%s\"%s from %02X", text, count > CHARACTERS ? " and more" : "",
                    first);
    else if (target == TO_ICONS)
        SEG_SUMMARY(run, "write %u %s of icons from %02X", count, bytes, first);
    else if (target == TO_GLYPHS)
        SEG_SUMMARY(run, "write %u %s of glyph %X", count, bytes, first / SEG_CHARACTER_ROWS);
}

/* The bytes after a data or address command. The pointer wraps at the end of each memory. */
static void
apply_bytes(SegRun *run)
{
    const uint32_t count = run->frame->count;

    if (count == 1)
        return;

    const Target target = (Target)seg_run_need(run, SEG_SET_READ_MODE);
    if (target >= TO_KEYS) {
        run->effect.did |= SEG_DID_DROP;
        seg_run_flag(run, SEG_RULE_WRITE_IN_READ_MODE, 1, run->state->setting[SEG_SET_POINTER]);
        SEG_SAY_BITS(run, true, 8, (count - 1) * 8, "data while keys are being read, ignored");
        return;
    }

    const uint32_t size = targets[target].size;
    const bool fixed = count > 2 ? seg_run_need(run, SEG_SET_FIXED_ADDRESS)
                                 : run->state->setting[SEG_SET_FIXED_ADDRESS] == 1;
    const uint32_t pointer = (uint32_t)seg_run_need(run, SEG_SET_POINTER);
    const uint32_t first = pointer < size ? pointer : 0;
    uint32_t place = first;

    if (!fixed && first + count - 1 > size) {
        run->effect.did |= SEG_DID_WRAP;
        seg_run_flag(run, SEG_RULE_PAST_RAM, size - first + 1, (int32_t)(first + count - 1 - size));
    }
    for (uint32_t index = 1; index < count; index++) {
        store(run, index, target, place);
        place = place + !fixed < size ? place + !fixed : 0;
    }
    seg_run_set(run, SEG_SET_POINTER, (int)place);
    if (run->fields != NULL)
        say_burst(run, target, first);
}

static void
apply_setup(SegRun *run, uint8_t command)
{
    seg_run_note_unused_bits(run, 0x07);
    seg_run_set(run, SEG_SET_MODE, command & 1);
    seg_run_set(run, SEG_SET_FOLLOWER, (command >> 1) & 1);
    seg_run_set(run, SEG_SET_DRIVE_VOLTAGE, (command >> 2) & 1);
    SEG_SAY(run, 0, "setup: 1/%u duty, %s, %s drive voltage", modes[command & 1].grids,
            command & 2 ? "slave" : "master", command & 4 ? "internal" : "external");
    seg_run_drop(run, SEG_RULE_EXTRA_BYTES, 1);
}

static void
apply_data(SegRun *run, uint8_t command)
{
    const Target target = (Target)(command & 7);
    const bool addressed = target <= TO_ICONS;

    if (target > TO_KEYS) {
        seg_run_drop(run, SEG_RULE_UNKNOWN_COMMAND, 0);
        return;
    }
    seg_run_note_unused_bits(run, 0x0F);
    seg_run_set(run, SEG_SET_READ_MODE, (int)target);
    seg_run_set(run, SEG_SET_FIXED_ADDRESS, addressed && (command & 8) != 0);
    if (!addressed)
        seg_run_set(run, SEG_SET_POINTER, 0);
    if (target == TO_KEYS) {
        SEG_SAY(run, 0, "read keys");
        if (run->state->setting[SEG_SET_KEY_SCAN] == 0)
            seg_run_flag(run, SEG_RULE_KEYS_STOPPED, 0, 0);
        seg_run_keys(run, 1);
        return;
    }
    SEG_SAY(run, 0, "data mode: write %s%s", targets[target].name,
            addressed && (command & 8) != 0 ? ", fixed address" : "");
    if (addressed && run->frame->count > 1)
        run->effect.did |= SEG_DID_CARRY_ON;
    apply_bytes(run);
}

static void
apply_address(SegRun *run, uint8_t command)
{
    const int known = run->state->setting[SEG_SET_READ_MODE];
    const Target target = known == SEG_UNKNOWN ? TO_CHARACTERS : (Target)known;
    const uint32_t place = (command & 0x1FU) * (target == TO_GLYPHS ? SEG_CHARACTER_ROWS : 1);
    const bool beyond = target <= TO_GLYPHS && place >= targets[target].size;

    seg_run_note_unused_bits(run, 0x1F);
    if (beyond)
        seg_run_flag(run, SEG_RULE_PAST_RAM, 0, 0);
    seg_run_set(run, SEG_SET_POINTER, beyond ? 0 : (int)place);
    SEG_SAY_BITS(run, run->frame->count == 1 || beyond, 0, 8, "set address %02X%s", command & 0x1F,
                 beyond ? ", which becomes 00" : "");
    apply_bytes(run);
}

static void
apply_status(SegRun *run, uint8_t command)
{
    seg_run_switch(run, command & 2, SEG_DARK_SWITCHED_OFF);
    seg_run_set(run, SEG_SET_LEDS, (command >> 2) & 1);
    seg_run_set(run, SEG_SET_KEY_SCAN, (command >> 3) & 1);
    seg_run_set(run, SEG_SET_SLEEP, (command >> 4) & 1);
    seg_run_set(run, SEG_SET_TEST, (command >> 5) & 1);
    if (command & 0x20)
        seg_run_flag(run, SEG_RULE_TEST_MODE, 0, command);
    SEG_SAY(run, 0, "status: display %s, LEDs %s, key scan %s%s%s", command & 2 ? "on" : "off",
            command & 4 ? "on" : "off", command & 8 ? "on" : "off",
            command & 0x10 ? ", standby" : "", command & 0x20 ? ", test mode" : "");
    seg_run_drop(run, SEG_RULE_EXTRA_BYTES, 1);
}

static void
apply(SegRun *run)
{
    static void (*const classes[4])(SegRun *, uint8_t) = {apply_setup, apply_data, apply_address,
                                                          apply_status};
    const uint8_t command = seg_run_byte(run, 0);

    classes[command >> 6](run, command);
}

static char *
message(const SegChip *chip, const SegEvent *event)
{
    if (event->rule != SEG_RULE_PAST_RAM)
        return NULL;
    if (event->value == 0)
        return g_strdup("an address beyond the chosen memory becomes 00");
    return g_strdup_printf("%d %s past the end of the chosen memory, and on from its start",
                           event->value, event->value == 1 ? "byte goes" : "bytes go");
}

/* The dots of the chip's own font are not known, so a character's code stands for them. */
static void
outputs(const SegChip *chip, const SegState *state, SegOutputs *result)
{
    for (uint32_t cell = 0; cell < FIRST_GLYPH; cell++)
        seg_outputs_add(result, &state->ram, cell, 0xFF, cell, 0);
}

/* Numbered in the order in which they are sent. */
static SegLabel
key_name(const SegChip *chip, uint32_t key)
{
    return key < 32 ? seg_label("K%u", (key ^ 7) + 1) : (SegLabel){""};
}

static uint8_t
answer(const SegChip *chip, const SegQuestion *question)
{
    return seg_key_byte(chip, question->keys, question->index);
}

static void
add_memory(const SegWish *wish, Target target, GArray *messages)
{
    const int fixed = seg_wish_value(wish, SEG_SET_FIXED_ADDRESS, 0);
    SegMessage *burst = NULL;

    seg_message_new(messages, 1, 0x40 | fixed << 3 | (int)target);
    for (int place = 0; place < targets[target].size; place++) {
        if (burst == NULL || fixed)
            burst = seg_message_new(messages, 1, 0x80 | place);
        seg_message_add(burst, wish->ram.cell[targets[target].first + place], 8);
    }
}

/* Only the glyphs that the wish has dots for. */
static void
add_glyphs(const SegWish *wish, GArray *messages)
{
    for (size_t glyph = 0; glyph < GLYPHS; glyph++) {
        const uint8_t *rows = &wish->ram.cell[FIRST_GLYPH + glyph * SEG_CHARACTER_ROWS];
        uint8_t dots = 0;

        for (size_t row = 0; row < SEG_CHARACTER_ROWS; row++)
            dots |= rows[row];
        if (dots == 0)
            continue;
        seg_message_new(messages, 1, 0x40 | TO_GLYPHS);

        SegMessage *burst = seg_message_new(messages, 1, 0x80 | (int)glyph);
        for (size_t row = 0; row < SEG_CHARACTER_ROWS; row++)
            seg_message_add(burst, rows[row], 8);
    }
}

static void
encode(const SegChip *chip, SegStep step, const SegWish *wish, GArray *messages)
{
    const bool leds = seg_wish_has_chosen(wish, SEG_SET_LED_PORT);

    if (step == SEG_STEP_SETUP) {
        seg_message_new(messages, 1,
                        seg_wish_value(wish, SEG_SET_DRIVE_VOLTAGE, 1) << 2 |
                            seg_wish_value(wish, SEG_SET_FOLLOWER, 0) << 1 |
                            seg_wish_value(wish, SEG_SET_MODE, 0));
        if (leds)
            seg_message_new(messages, 2, 0x40 | TO_LEDS, wish->setting[SEG_SET_LED_PORT]);
    } else if (step == SEG_STEP_RAM) {
        add_glyphs(wish, messages);
        add_memory(wish, TO_ICONS, messages);
        add_memory(wish, TO_CHARACTERS, messages);
    } else if (step == SEG_STEP_CONTROL) {
        seg_message_new(messages, 1,
                        0xC0 | seg_wish_value(wish, SEG_SET_TEST, 0) << 5 |
                            seg_wish_value(wish, SEG_SET_SLEEP, 0) << 4 |
                            seg_wish_value(wish, SEG_SET_KEY_SCAN, 1) << 3 |
                            seg_wish_value(wish, SEG_SET_LEDS, leds) << 2 | (wish->on ? 3 : 0));
    } else {
        seg_message_new(messages, 1, 0x40 | TO_KEYS)->read_bytes = chip->key_bytes;
    }
}

static SegComplaint
complete(SegChip *chip, void *variant)
{
    chip->lcd = true;
    chip->ram_cells = FIRST_GLYPH + GLYPHS * SEG_CHARACTER_ROWS;
    chip->cell_bits = 8;
    chip->grids = FIRST_GLYPH;
    chip->segments = 8;
    chip->digits = SEG_DIGITS_CHARACTERS;
    chip->characters = CHARACTERS;
    chip->key_bytes = 4;
    chip->modes = modes;
    chip->mode_count = G_N_ELEMENTS(modes);
    return SEG_NO_COMPLAINT;
}

const SegFamily seg_upd16432b_family = {
    .form = {"upd16432b", &seg_strobed_bus, .complete = complete},
    SEG_FAMILY_BASICS,
    .first_byte = first_byte,
    .setting_text = setting_text,
    .range = range,
    .message = message,
    .key_name = key_name,
    .answer = answer,
    .command_bits = 2,
};
