#include "src/replay/code_text.h"

#include <inttypes.h>

#include "config.h"
#include "decoders/embedded.h"
#include "src/replay/device.h"

#define TITLE_MAX_BYTES 200

extern const SegEmbedded seg_code_parts[]; /* the files in code/ */

static void
append_part(GString *code, const char *name)
{
    g_string_append(code, seg_embedded_text(seg_code_parts, name));
}

const char *
seg_code_action(const SegPinStep *step)
{
    static const char *const names[][2] = {
        {"CLK_LOW", "CLK_HIGH"}, {"DIO_LOW", "DIO_HIGH"}, {"STB_LOW", "STB_HIGH"}};

    return step->released ? "DIO_FREE" : names[step->line][step->level];
}

/* Spells out whatever could end the comment, open one, form a trigraph or join lines. */
static void
append_comment_text(GString *code, const char *text)
{
    for (size_t i = 0; text[i] != '\0' && i < TITLE_MAX_BYTES; i++) {
        if (g_ascii_isprint(text[i]) && text[i] != '*' && text[i] != '?' && text[i] != '\\')
            g_string_append_c(code, text[i]);
        else
            g_string_append_printf(code, "\\x%02x", (uint8_t)text[i]);
    }
}

static void
define_flag(GString *code, const char *name, bool value)
{
    g_string_append_printf(code, "#define %s %d\n", name, value);
}

bool
seg_code_takes_serial_pins(const SegLineNames *pins)
{
    static const char *const serial[] = {"0", "1", "D0", "D1", NULL};

    for (SegRole role = 0; role < SEG_ROLE_COUNT; role++) {
        if (pins->name[role] != NULL && g_strv_contains(serial, pins->name[role]))
            return true;
    }
    return false;
}

static void
append_sketch_pins(GString *code, const SegChip *chip, const SegLineNames *pins)
{
    g_string_append(code,
                    " */\n#include <Arduino.h>\n\n"
                    "/* Check these against your wiring. While one is -1, nothing is driven. */\n");
    if (chip->bus.has_dout)
        g_string_append(code, "/* Only dout may stay -1, where it is joined to dio. */\n");
    g_string_append(code, "static const int pins[] = {\n");
    for (SegRole role = 0; role < seg_line_count(chip) + chip->bus.has_dout; role++)
        g_string_append_printf(code, "    %s, /* %s */\n",
                               pins->name[role] != NULL ? pins->name[role] : "-1",
                               seg_role_name(role));
    g_string_append_printf(code, "};\n#define DRIVEN_PINS %u\n#define DOUT_PIN %s\n\n",
                           seg_line_count(chip), chip->bus.has_dout ? "pins[DRIVEN_PINS]" : "(-1)");
    g_string_append(code,
                    "/* Reports go to Serial. Make this 0 if the board has none, or the display "
                    "is on its pins. */\n");
    define_flag(code, "REPORTS", !seg_code_takes_serial_pins(pins));
    g_string_append(code, "#define REPORT_BAUD " SEG_CODE_BAUD "\n");
    append_part(code, "sketch_interface");
}

void
seg_code_append_head(GString *code, const SegTargetConfig *config, bool sketch,
                     const SegLineNames *pins)
{
    g_autofree char *supply = seg_chip_supply_text(config->pace.chip);

    g_string_append(code, "/*\n * ");
    append_comment_text(code, config->title);
    g_string_append(code, "\n * For the ");
    append_comment_text(code, config->pace.chip->name);
    g_string_append(code, ". " SEG_CODE_SIGNATURE " " SEG_VERSION ".\n");
    if (supply != NULL) {
        g_string_append(code, " * Supply: ");
        append_comment_text(code, supply);
        g_string_append(code, ".\n");
    }
    if (sketch)
        append_sketch_pins(code, config->pace.chip, pins);
    else
        append_part(code, "c_interface");
    append_part(code, "entries");
    append_part(code, config->original != NULL ? "step_entries" : "frame_entries");
    if (sketch)
        append_part(code, "report_entries");
    g_string_append(code, "\nstatic const uint8_t table[] IN_FLASH = {\n");
}

static void
define_time(GString *code, const char *name, const SegPace *pace, SegTicks ticks)
{
    g_string_append_printf(code, "#define %s %" PRId64 "u\n", name, ticks * pace->tick_ns);
}

static void
append_function(GString *code, const char *name, const SegPace *pace, const GArray *steps)
{
    g_string_append_printf(code, "\nstatic void %s(void)\n{\n", name);
    for (guint i = 0; i < steps->len; i++) {
        const SegPinStep *step = &g_array_index(steps, SegPinStep, i);
        g_string_append_printf(code, "    play_step(%s, %" PRId64 "u);\n", seg_code_action(step),
                               step->hold * pace->tick_ns);
    }
    g_string_append(code, "}\n");
}

static void
append_symbol(GString *code, const char *name, const SegPace *pace, SegSymbol symbol)
{
    g_autoptr(GArray) steps = g_array_new(FALSE, FALSE, sizeof(SegPinStep));

    if (symbol != SEG_SYMBOL_SELECT || pace->chip->bus.kind->address_bytes > 0)
        seg_encode_symbol(pace, symbol, false, steps);
    append_function(code, name, pace, steps);
}

static void
append_idle(GString *code, const SegPace *pace)
{
    g_autoptr(GArray) steps = g_array_new(FALSE, FALSE, sizeof(SegPinStep));

    /* The strobe first, so that the chip ignores the others; dio last, which at worst is a STOP. */
    for (uint32_t i = seg_line_count(pace->chip) == 3 ? 0 : 1; i < 3; i++) {
        const SegRole line = (SegRole)((SEG_ROLE_STB + i) % 3);
        const SegPinStep step = {pace->rest, line, seg_idle_level(pace->chip, line)};
        g_array_append_val(steps, step);
    }
    append_function(code, "play_idle", pace, steps);
}

static void
append_frame_player(GString *code, const SegPace *pace)
{
    const SegChip *chip = pace->chip;

    g_string_append_c(code, '\n');
    define_flag(code, "LOWEST_BIT_FIRST", chip->bus.lsb_first);
    define_flag(code, "HAS_NINTH_CLOCK", chip->bus.ninth != SEG_NINTH_NONE);
    define_flag(code, "CHIP_ACKNOWLEDGES", chip->bus.ninth == SEG_NINTH_ACK);
    define_flag(code, "HOST_ACKNOWLEDGES", seg_bus_is_i2c(chip));
    define_time(code, "HOLD_NS", pace, pace->hold);
    define_time(code, "SETUP_NS", pace, pace->setup);
    define_time(code, "HIGH_NS", pace, pace->high);
    define_time(code, "READ_WAIT_NS", pace, pace->read_wait);
    define_time(code, "READ_STRETCH_NS", pace, pace->read_stretch);
    append_symbol(code, "play_begin", pace, SEG_SYMBOL_START);
    append_symbol(code, "play_end", pace, SEG_SYMBOL_STOP);
    append_symbol(code, "play_end_open", pace, SEG_SYMBOL_RESTART);
    append_symbol(code, "play_select", pace, SEG_SYMBOL_SELECT);
    append_part(code, "frames");
}

void
seg_code_append_tail(GString *code, const SegTargetConfig *config, SegPhrases *phrases)
{
    const SegChip *chip = config->pace.chip;
    const bool sketch = phrases != NULL;

    g_string_append(code, "    DONE\n};\n\n");
    define_flag(code, "CLK_IS_OPEN_DRAIN", seg_line_is_open_drain(chip, SEG_ROLE_CLK, false));
    g_string_append_printf(code, "#define DIO_IS_OPEN_DRAIN %s\n#define PLAY_ENTRY %s\n",
                           !seg_line_is_open_drain(chip, SEG_ROLE_DIO, false) ? "0"
                           : sketch                                           ? "(DOUT_PIN < 0)"
                                                                              : "1",
                           sketch ? "play_or_report" : "play_entry");
    append_part(code, "lines");
    append_idle(code, &config->pace);
    if (config->original != NULL)
        append_part(code, "steps");
    else
        append_frame_player(code, &config->pace);
    if (sketch) {
        seg_phrases_append_tables(phrases, code);
        append_part(code, "reports");
    }
    append_part(code, "play");
    if (sketch)
        append_part(code, "sketch_main");
}
