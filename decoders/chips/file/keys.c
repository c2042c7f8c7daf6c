/* What each key of a chip file means. A family's own keys are declared with the family. */
#include <string.h>

#include "decoders/chips/file/private.h"
#include "decoders/chips/file/values.h"

#define NAME_BYTES_MAX 24
#define DRIVES_BYTES_MAX 64

const char *const seg_chip_file_sections[] = {"chip",   "bus",    "pins", "modes",
                                              "supply", "limits", NULL};

/* These say which chip it is, so no relative takes them over. */
static const char *const identity[] = {"version", "id",     "like", "name",        "aliases",
                                       "drives",  "family", "core", "reported-as", NULL};

static const SegChipKey chip_keys[] = {
    {"core", SEG_IN_CHIP(core), SEG_VALUE_FLAG},
    {"reset-time", SEG_IN_CHIP(reset_ns), SEG_VALUE_TIME},
    {"ram-before-on", SEG_IN_CHIP(ram_before_on), SEG_VALUE_FLAG},
    {"key-scan-time", SEG_IN_CHIP(key_scan_ns), SEG_VALUE_TIME},
    {NULL},
};

static const SegChipKey bus_keys[] = {
    {"bit-order", SEG_IN_CHIP(bus.lsb_first), SEG_VALUE_CHOICE, .choices = SEG_NAMES("msb", "lsb")},
    {"ninth-clock", SEG_IN_CHIP(bus.ninth), SEG_VALUE_CHOICE,
     .choices = SEG_NAMES("none", "ack", "high", "either")},
    {"select", SEG_IN_CHIP(bus.strobe_high), SEG_VALUE_CHOICE, .choices = SEG_NAMES("low", "high")},
    {"clock-idles", SEG_IN_CHIP(bus.clock_idles_low), SEG_VALUE_CHOICE,
     .choices = SEG_NAMES("high", "low")},
    {"ack-ends-early", SEG_IN_CHIP(bus.ack_ends_early), SEG_VALUE_FLAG},
    {"steady-at-fall", SEG_IN_CHIP(bus.steady_at_fall), SEG_VALUE_FLAG},
    {"address", SEG_IN_CHIP(address), SEG_VALUE_HEX, 0x08, 0x77},
    {"addresses", SEG_IN_CHIP(address_count), SEG_VALUE_NUMBER, 1, 16},
    {"rare-address", SEG_IN_CHIP(rare_address), SEG_VALUE_FLAG},
    {"pull-delay", SEG_IN_CHIP(pull_ns), SEG_VALUE_TIME},
    {"release-delay", SEG_IN_CHIP(release_ns), SEG_VALUE_TIME},
    {NULL},
};

static const char *const limit_keys[SEG_LIMIT_COUNT + 1] = {
    [SEG_LIMIT_CLK_HIGH] = "clk-high",
    [SEG_LIMIT_CLK_LOW] = "clk-low",
    [SEG_LIMIT_CLK_PERIOD] = "clk-period",
    [SEG_LIMIT_MEAN_PERIOD] = "mean-period",
    [SEG_LIMIT_READ_PERIOD] = "read-period",
    [SEG_LIMIT_SETUP] = "setup",
    [SEG_LIMIT_HOLD] = "hold",
    [SEG_LIMIT_HOLD_FROM_FALL] = "hold-from-fall",
    [SEG_LIMIT_START_SETUP] = "start-setup",
    [SEG_LIMIT_START_HOLD] = "start-hold",
    [SEG_LIMIT_STOP_SETUP] = "stop-setup",
    [SEG_LIMIT_STOP_HOLD] = "stop-hold",
    [SEG_LIMIT_BUS_FREE] = "bus-free",
    [SEG_LIMIT_STB_HIGH] = "stb-high",
    [SEG_LIMIT_STB_TO_CLK] = "stb-to-clk",
    [SEG_LIMIT_CLK_TO_STB] = "clk-to-stb",
    [SEG_LIMIT_LOAD_TO_CLK] = "load-to-clk",
    [SEG_LIMIT_READ_WAIT] = "read-wait",
    [SEG_LIMIT_RISE] = "rise",
    [SEG_LIMIT_FALL] = "fall",
};

/* One key being read. */
typedef struct {
    SegChipFile *file;
    const char *key;
    const char *value;
    char *expected;   /* set if the value is wrong */
    GPtrArray *known; /* NULL, or gathers the names of the keys that this one is not */
} Reading;

static bool
is_key(Reading *reading, const char *name)
{
    if (reading->known != NULL)
        g_ptr_array_add(reading->known, (char *)name);
    return reading->key[0] == name[0] && strcmp(reading->key, name) == 0;
}

static bool
take_from_table(Reading *reading, const SegChipKey *keys)
{
    for (const SegChipKey *key = keys; key != NULL && key->name != NULL; key++) {
        if (is_key(reading, key->name)) {
            unsigned char *base =
                key->in_variant ? reading->file->variant : (unsigned char *)&reading->file->chip;
            reading->expected = seg_read_value(key, reading->value, base + key->offset);
            return true;
        }
    }
    return false;
}

static void
take_aliases(Reading *reading)
{
    g_autofree char *lower = g_ascii_strdown(reading->value, -1);
    GStrv aliases = reading->file->aliases = seg_split_words(lower);

    reading->file->chip.aliases = aliases[0] != NULL ? (const char *const *)aliases : NULL;
    for (; *aliases != NULL && reading->expected == NULL; aliases++) {
        if (!seg_is_spelled_with(*aliases, NAME_BYTES_MAX, "-_"))
            reading->expected = g_strdup("part numbers of letters and digits");
    }
}

/* Names end up in generated code and markup, so they are kept to harmless characters. */
static bool
take_chip(Reading *reading)
{
    SegChip *chip = &reading->file->chip;

    if (is_key(reading, "name")) {
        chip->name = reading->value;
        if (!seg_is_spelled_with(chip->name, NAME_BYTES_MAX, " -_+./²µμ"))
            reading->expected = g_strdup("a short name of letters and digits, such as XY1624");
    } else if (is_key(reading, "drives")) {
        chip->drives = reading->value;
        if (!seg_is_spelled_with(chip->drives, DRIVES_BYTES_MAX, " -_+./,:;()×"))
            reading->expected = g_strdup("a few plain words, such as LED 8x16, keys 8x2");
    } else if (is_key(reading, "aliases")) {
        take_aliases(reading);
    } else {
        /* The last five were read before the others. */
        return take_from_table(reading, chip->family->form.keys) ||
               take_from_table(reading, chip_keys) || is_key(reading, "version") ||
               is_key(reading, "id") || is_key(reading, "like") || is_key(reading, "family") ||
               is_key(reading, "reported-as");
    }
    return true;
}

static bool
take_bus(Reading *reading)
{
    static const SegBusKind *const kinds[] = {&seg_two_wire_bus, &seg_strobed_bus};
    SegChip *chip = &reading->file->chip;
    const SegBusKind *fixed = chip->family->form.bus;

    if (!is_key(reading, "kind"))
        return take_from_table(reading, bus_keys);
    chip->bus.kind = fixed;
    for (size_t i = 0; i < G_N_ELEMENTS(kinds) && fixed == NULL; i++) {
        if (g_ascii_strcasecmp(reading->value, kinds[i]->id) == 0)
            chip->bus.kind = kinds[i];
    }
    if (chip->bus.kind == NULL || g_ascii_strcasecmp(reading->value, chip->bus.kind->id) != 0)
        reading->expected = g_strdup(fixed != NULL ? fixed->id : "two-wire or strobed");
    return true;
}

static bool
take_pin(Reading *reading)
{
    for (SegRole role = 0; role < SEG_ROLE_VDD; role++) {
        if (!is_key(reading, seg_role_name(role)))
            continue;
        if (!seg_is_spelled_with(reading->value, 8, "_"))
            reading->expected = g_strdup("none, or the pin's name of up to 8 letters and digits");
        else if (g_ascii_strcasecmp(reading->value, "none") != 0)
            reading->file->chip.pin_names[role] = reading->file->pin_names[role] =
                g_ascii_strdown(reading->value, -1);
        return true;
    }
    return false;
}

static bool
take_mode(Reading *reading)
{
    SegChipFile *file = reading->file;
    SegChip *chip = &file->chip;
    SegMode mode = {0};

    if (!chip->family->form.takes_modes || chip->mode_count == SEG_MODES_MAX)
        reading->expected =
            g_strdup(chip->mode_count > 0 ? "at most 16 modes"
                                          : "no [modes], as this family has fixed ones");
    else
        reading->expected = seg_read_mode(reading->key, reading->value, &mode);
    if (reading->expected == NULL && chip->mode_count > 0 &&
        mode.code <= file->modes[chip->mode_count - 1].last_code)
        reading->expected = g_strdup("the modes in the order of their codes, each code once");
    if (reading->expected == NULL) {
        file->modes[chip->mode_count++] = mode;
        chip->modes = file->modes;
    }
    return true;
}

static bool
take_supply(Reading *reading)
{
    SegSupply *supply = &reading->file->chip.supply;

    if (is_key(reading, "range"))
        reading->expected = seg_read_volts(reading->value, &supply->min_mv, &supply->max_mv);
    else if (is_key(reading, "reset"))
        reading->expected =
            seg_read_volts(reading->value, &supply->reset_min_mv, &supply->reset_max_mv);
    else if (is_key(reading, "vil"))
        reading->expected = seg_read_threshold(reading->value, &supply->vil);
    else if (is_key(reading, "vih"))
        reading->expected = seg_read_threshold(reading->value, &supply->vih);
    else
        return false;
    return true;
}

static bool
take_limit(Reading *reading)
{
    for (size_t kind = 0; kind < SEG_LIMIT_COUNT; kind++) {
        if (is_key(reading, limit_keys[kind])) {
            reading->expected = seg_read_limit(reading->value, &reading->file->limits[kind]);
            return true;
        }
    }
    return false;
}

static bool
take_in_section(Reading *reading, const char *section)
{
    static bool (*const takers[])(Reading *) = {take_chip, take_bus,    take_pin,
                                                take_mode, take_supply, take_limit};
    size_t index = 0;

    while (strcmp(seg_chip_file_sections[index], section) != 0)
        index++;
    return takers[index](reading);
}

bool
seg_chip_file_fail_unknown(const SegChipFile *file, uint32_t line, const char *kind,
                           const char *unknown, const char *const *choices, GError **error)
{
    g_autofree char *list = g_strjoinv(", ", (char **)choices);
    const char *likely = strlen(unknown) <= 60 ? seg_suggest(unknown, choices) : NULL;

    return seg_key_file_fail(file->keys, line, error,
                             "there is no %s \"%.60s\". %s%s%sExpected one of %s", kind, unknown,
                             likely != NULL ? "Did you mean " : "", likely != NULL ? likely : "",
                             likely != NULL ? "? " : "", list);
}

bool
seg_chip_file_take(SegChipFile *file, const SegKeyLine *line, GError **error)
{
    Reading reading = {file, line->entry.key, line->value};

    if (!take_in_section(&reading, line->entry.group)) {
        g_autoptr(GPtrArray) known = reading.known = g_ptr_array_new();
        g_autofree char *kind = g_strdup_printf("[%s] key", line->entry.group);

        take_in_section(&reading, line->entry.group);
        g_ptr_array_add(known, NULL);
        return seg_chip_file_fail_unknown(file, line->number, kind, reading.key,
                                          (const char *const *)known->pdata, error);
    }

    g_autofree char *expected = reading.expected;
    return expected == NULL ||
           seg_key_file_fail(file->keys, line->number, error, "%.60s=%.60s: expected %s",
                             reading.key, reading.value, expected);
}

bool
seg_chip_key_is_inherited(SegEntry entry)
{
    return strcmp(entry.group, "chip") != 0 || !g_strv_contains(identity, entry.key);
}
