#include "decoders/chips/settings.h"

#include <string.h>

#include "decoders/chips/family.h"

/* What a board's glass or wiring asks for. */
#define LASTING                                                                                    \
    (SEG_BIT(SEG_SET_MODE) | SEG_BIT(SEG_SET_SEVEN_SEGMENT) | SEG_BIT(SEG_SET_STRAIGHT_MAP) |      \
     SEG_BIT(SEG_SET_CONTRAST) | SEG_BIT(SEG_SET_FRAME_RATE) | SEG_BIT(SEG_SET_POWER_MODE) |       \
     SEG_BIT(SEG_SET_INVERSION) | SEG_BIT(SEG_SET_BIAS) | SEG_BIT(SEG_SET_SCAN_LIMIT) |            \
     SEG_BIT(SEG_SET_KEY_LINES) | SEG_BIT(SEG_SET_PORTS) | SEG_BIT(SEG_SET_FOLLOWER) |             \
     SEG_BIT(SEG_SET_DRIVE_VOLTAGE))

/* A chip, one of its settings, and a state to try its values in. */
typedef struct {
    const SegChip *chip;
    SegSetting setting;
    SegRange range;
    SegState state;
} Dial;

static SegRange
range_of(const SegChip *chip, SegSetting setting)
{
    SegRange range = {0, 1};

    if (setting == SEG_SET_BRIGHTNESS)
        range = (SegRange){1, chip->brightness_levels};
    else if (setting == SEG_SET_MODE)
        range.last = chip->mode_count - 1;
    else if (setting == SEG_SET_BIAS)
        range = (SegRange){2, 3};
    else if (setting == SEG_SET_POINTER || setting == SEG_SET_READ_MODE)
        range = SEG_NO_RANGE;
    if (chip->family->range != NULL)
        chip->family->range(chip, setting, &range);
    return range;
}

bool
seg_chip_can_set(const SegChip *chip, SegSetting setting)
{
    return seg_chip_has_setting(chip, setting) && range_of(chip, setting).last >= 0;
}

static void
init_dial(Dial *dial, const SegChip *chip, SegSetting setting)
{
    dial->chip = chip;
    dial->setting = setting;
    dial->range = range_of(chip, setting);
    seg_state_init_unknown(chip, &dial->state);
}

static SegLabel
text_of(Dial *dial, int value)
{
    dial->state.setting[dial->setting] = (int16_t)value;
    return seg_setting_text(dial->chip, &dial->state, dial->setting);
}

static SegLabel
mode_word(const SegChip *chip, int value)
{
    const SegMode *mode = &chip->modes[value];

    if (!chip->lcd)
        return seg_label("%ux%u", mode->grids, mode->segments);
    for (int other = 0; other < chip->mode_count; other++) {
        if (other != value && chip->modes[other].grids == mode->grids)
            return seg_label("%ucom-1/%u", mode->grids, mode->bias);
    }
    return seg_label("%ucom", mode->grids);
}

/* A value as one word that needs no quotes. */
static SegLabel
word_of(Dial *dial, int value)
{
    if (dial->setting == SEG_SET_MODE)
        return mode_word(dial->chip, value);
    if (dial->setting == SEG_SET_BRIGHTNESS || dial->setting == SEG_SET_FRAME_RATE)
        return seg_label("%d", value);

    SegLabel word = text_of(dial, value);
    size_t length = 0;
    for (const char *at = word.text; *at != '\0'; at++) {
        if (*at != ',' && !g_str_has_prefix(at, " Hz"))
            word.text[length++] = (char)(*at == ' ' ? '-' : *at);
    }
    word.text[length] = '\0';
    return word;
}

static bool
is_hex(SegSetting setting)
{
    return setting == SEG_SET_LED_PORT || setting == SEG_SET_DECODE;
}

static bool
is_repeat(Dial *dial, int value)
{
    for (int earlier = dial->range.first; earlier < value; earlier++) {
        if (strcmp(word_of(dial, earlier).text, word_of(dial, value).text) == 0)
            return true;
    }
    return false;
}

char *
seg_setting_choices(const SegChip *chip, SegSetting setting)
{
    GString *list = g_string_new(NULL);
    Dial dial;

    init_dial(&dial, chip, setting);
    const SegLabel first = word_of(&dial, dial.range.first);
    const SegLabel last = word_of(&dial, dial.range.last);
    if (is_hex(setting) ||
        (dial.range.last > 2 && strcmp(last.text, seg_label("%d", dial.range.last).text) == 0)) {
        g_string_printf(list, "%s to %s%s", first.text, last.text,
                        is_hex(setting) ? ", in hex" : "");
        return g_string_free(list, FALSE);
    }
    for (int value = dial.range.first; value <= dial.range.last; value++) {
        if (!is_repeat(&dial, value))
            g_string_append_printf(list, "%s%s", list->len > 0 ? ", " : "",
                                   word_of(&dial, value).text);
    }
    return g_string_free(list, FALSE);
}

/* Lower case, with no spaces, commas or dashes. */
static char *
squeezed(const char *text)
{
    GString *result = g_string_new(text);

    g_string_replace(result, "×", "x", 0);
    for (const char *mark = " ,-_"; *mark != '\0'; mark++)
        g_string_replace(result, (char[]){*mark, '\0'}, "", 0);
    return g_string_free(g_string_ascii_down(result), FALSE);
}

/* 2 for the whole text, 1 for a beginning that cuts no number, else 0. */
static int
likeness(const char *typed, const char *text)
{
    g_autofree char *whole = squeezed(text);
    const size_t length = strlen(typed);

    if (length == 0 || !g_str_has_prefix(whole, typed))
        return 0;
    if (whole[length] == '\0')
        return 2;
    return !g_ascii_isdigit(typed[length - 1]) || strchr("0123456789./", whole[length]) == NULL;
}

static int
find_by_words(Dial *dial, const char *typed)
{
    int found = SEG_UNKNOWN;
    int partial = 0;

    for (int value = dial->range.first; value <= dial->range.last; value++) {
        const int by_word = likeness(typed, word_of(dial, value).text);
        const int by_text = likeness(typed, text_of(dial, value).text);
        if (by_word == 2 || by_text == 2)
            return value;
        if (by_word + by_text > 0) {
            found = value;
            partial++;
        }
    }
    return partial == 1 ? found : SEG_UNKNOWN;
}

/* A bare code is taken only where no code could also be read as another value's words. */
static int
find_by_code(Dial *dial, const char *typed)
{
    const bool prefixed = g_str_has_prefix(typed, "0x");
    guint64 code = 0;

    if (!g_ascii_string_to_unsigned(
            typed + 2 * prefixed, prefixed || is_hex(dial->setting) ? 16 : 10,
            (guint64)dial->range.first, (guint64)dial->range.last, &code, NULL))
        return SEG_UNKNOWN;
    for (int value = dial->range.first; value <= dial->range.last && !is_hex(dial->setting);
         value++) {
        const int other = find_by_words(dial, seg_label("%d", value).text);
        if (other != SEG_UNKNOWN && other != value)
            return SEG_UNKNOWN;
    }
    return (int)code;
}

static int
find_value(Dial *dial, const char *text)
{
    static const char *const switches[] = {"off", "on", "no", "yes", "false", "true"};
    g_autofree char *typed = squeezed(text);
    const bool is_switch = dial->range.last == 1 && !(LASTING & SEG_BIT(dial->setting)) &&
                           dial->setting != SEG_SET_FIXED_ADDRESS;

    if (text[0] == '-')
        return SEG_UNKNOWN;
    for (size_t i = 0; is_switch && i < G_N_ELEMENTS(switches); i++) {
        if (strcmp(typed, switches[i]) == 0)
            return (int)(i % 2);
    }

    const int value = is_hex(dial->setting) ? SEG_UNKNOWN : find_by_words(dial, typed);
    return value != SEG_UNKNOWN ? value : find_by_code(dial, typed);
}

static bool
find_setting(const SegChip *chip, const char *name, SegSetting *found, GError **error)
{
    g_autofree char *typed = squeezed(name);
    const char *names[SEG_SET_COUNT + 1] = {NULL};
    size_t count = 0;

    for (*found = 0; *found < SEG_SET_COUNT; ++*found) {
        if (!seg_chip_can_set(chip, *found))
            continue;
        names[count++] = seg_setting_name(*found);
        if (likeness(typed, seg_setting_name(*found)) == 2)
            return true;
    }

    g_autofree char *list = g_strjoinv(", ", (char **)names);
    g_autofree char *hint = g_strdup_printf("The %s has %s", chip->name, count > 0 ? list : "none");
    seg_set_unknown_error(error, "setting", name, names, hint);
    return false;
}

static void
choose(SegWish *wish, SegSetting setting, int value)
{
    wish->chosen |= SEG_BIT(setting);
    wish->setting[setting] = (int16_t)value;
    if (setting == SEG_SET_DISPLAY)
        wish->on = value != 0;
    else if (setting == SEG_SET_BRIGHTNESS)
        wish->brightness = (uint8_t)value;
}

bool
seg_wish_set(const SegChip *chip, SegWish *wish, const char *name, const char *value,
             GError **error)
{
    SegSetting setting = 0;
    Dial dial;

    if (!find_setting(chip, name, &setting, error))
        return false;
    init_dial(&dial, chip, setting);
    /* The words for a frame rate depend on the mode. */
    dial.state.setting[SEG_SET_MODE] = (int16_t)seg_wish_value(wish, SEG_SET_MODE, 0);

    const int found = find_value(&dial, value);
    if (found == SEG_UNKNOWN) {
        g_autofree char *choices = seg_setting_choices(chip, setting);
        g_autofree char *printable = seg_printable(value);
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "the %s's %s cannot be \"%s\". Choose from %s", chip->name,
                    seg_setting_name(setting), printable, choices);
        return false;
    }
    choose(wish, setting, found);
    return true;
}

static bool
is_worth_keeping(const SegChip *chip, const SegState *state, SegSetting setting)
{
    return (LASTING & SEG_BIT(setting)) != 0 && seg_chip_can_set(chip, setting) &&
           state->setting[setting] != SEG_UNKNOWN;
}

void
seg_wish_take_state(const SegChip *chip, SegWish *wish, const SegState *state)
{
    for (SegSetting setting = 0; setting < SEG_SET_COUNT; setting++) {
        if (is_worth_keeping(chip, state, setting))
            choose(wish, setting, state->setting[setting]);
    }
}

GStrv
seg_settings_of_state(const SegChip *chip, const SegState *state)
{
    GStrv pairs = g_new0(char *, SEG_SET_COUNT + 1);
    size_t count = 0;
    Dial dial;

    for (SegSetting setting = 0; setting < SEG_SET_COUNT; setting++) {
        if (!is_worth_keeping(chip, state, setting))
            continue;
        init_dial(&dial, chip, setting);
        pairs[count++] = g_strconcat(seg_setting_name(setting), "=",
                                     word_of(&dial, state->setting[setting]).text, NULL);
    }
    return pairs;
}

static void
apply_message(const SegChip *chip, const SegMessage *message, SegState *state)
{
    SegByte bytes[SEG_MESSAGE_BYTES_MAX] = {0};
    SegFrame frame = {.bytes = bytes, .count = message->bits / 8, .spare_bits = message->bits % 8};
    SegRun run = {chip, &frame, state};

    for (uint32_t i = 0; i < frame.count; i++)
        bytes[i].value = message->bytes[i];
    if (frame.spare_bits > 0)
        frame.spare_value = message->bytes[frame.count] >> (8 - frame.spare_bits);
    seg_run_frame(&run);
}

void
seg_wish_state(const SegChip *chip, const SegWish *wish, SegState *state)
{
    g_autoptr(GArray) messages = g_array_new(FALSE, TRUE, sizeof(SegMessage));

    seg_state_init_power_on(chip, state);
    for (SegStep step = SEG_STEP_SETUP; step <= SEG_STEP_CONTROL; step++)
        seg_chip_encode(chip, step, wish, messages);
    for (guint i = 0; i < messages->len; i++)
        apply_message(chip, &g_array_index(messages, SegMessage, i), state);
}
