#include "src/replay/code_text.h"

#include <inttypes.h>

#include "config.h"
#include "src/replay/device.h"

#define TITLE_MAX_BYTES 200

static const char c_interface[] =
    " *\n"
    " * Supply the functions that are declared below, then call segscope_play().\n"
    " */\n"
    "#include <stdint.h>\n"
    "\n"
    "#ifdef __cplusplus\n"
    "extern \"C\" {\n"
    "#endif\n"
    "\n"
    "/* `pin` is one of the following. A chip without a strobe never gets SEGSCOPE_STB. */\n"
    "enum { SEGSCOPE_CLK, SEGSCOPE_DIO, SEGSCOPE_STB };\n"
    "\n"
    "/* Makes the pin an output at this level, 0 or 1. */\n"
    "void segscope_pin_write(uint8_t pin, uint8_t level);\n"
    "/* Makes the pin an input with a pull-up, so that the chip can drive it. */\n"
    "void segscope_pin_release(uint8_t pin);\n"
    "/* The level of a released pin, 0 or 1. */\n"
    "uint8_t segscope_pin_read(uint8_t pin);\n"
    "/* Waits at least this long, which is never more than 1000000 ns. */\n"
    "void segscope_delay_ns(uint32_t ns);\n"
    "\n"
    "/* Plays the table, and returns the number of bytes that were not acknowledged. */\n"
    "uint32_t segscope_play(void);\n"
    "/* The first bytes of the latest read in a table of frames, such as the keys. */\n"
    "extern uint8_t segscope_reply[8];\n"
    "\n"
    "#ifdef __cplusplus\n"
    "}\n"
    "#endif\n";

static const char sketch_interface[] =
    "\n"
    "enum { SEGSCOPE_CLK, SEGSCOPE_DIO, SEGSCOPE_STB };\n"
    "\n"
    "static void segscope_pin_write(uint8_t pin, uint8_t level)\n"
    "{\n"
    "    digitalWrite(pins[pin], level ? HIGH : LOW);\n"
    "    pinMode(pins[pin], OUTPUT);\n"
    "    digitalWrite(pins[pin], level ? HIGH : LOW); /* some boards ignore a write to an input "
    "*/\n"
    "}\n"
    "\n"
    "static void segscope_pin_release(uint8_t pin)\n"
    "{\n"
    "    pinMode(pins[pin], INPUT_PULLUP);\n"
    "}\n"
    "\n"
    "static uint8_t segscope_pin_read(uint8_t pin)\n"
    "{\n"
    "    return digitalRead(pins[pin]) == HIGH;\n"
    "}\n"
    "\n"
    "static void segscope_delay_ns(uint32_t ns)\n"
    "{\n"
    "    /* A little more than ns / 1000, without a slow division. */\n"
    "    delayMicroseconds((unsigned int)((ns >> 10) + (ns >> 15) + 2));\n"
    "    if (ns >= 1000000u)\n"
    "        yield();\n"
    "}\n";

static const char table_support[] =
    "\n"
    "/* On an AVR, a constant table would otherwise be copied into RAM. */\n"
    "#ifdef __AVR__\n"
    "#include <avr/pgmspace.h>\n"
    "#define IN_FLASH PROGMEM\n"
    "#define FETCH(at) pgm_read_byte(at)\n"
    "#else\n"
    "#define IN_FLASH\n"
    "#define FETCH(at) (*(at))\n"
    "#endif\n"
    "\n"
    "#define TWO_BYTES(n) (uint8_t)((n) & 0xffu), (uint8_t)((n) >> 8 & 0xffu)\n"
    "#define PAUSE_US(us) OP_PAUSE, TWO_BYTES(us), TWO_BYTES((uint32_t)(us) >> 16)\n"
    "\n"
    "enum { CLK_LOW, CLK_HIGH, DIO_LOW, DIO_HIGH, DIO_FREE, STB_LOW, STB_HIGH };\n";

static const char step_entries[] = "enum { DONE = STB_HIGH + 1, OP_PAUSE, CHECK_ACK };\n"
                                   "\n"
                                   "/* Changes a line, then waits. */\n"
                                   "#define STEP(action, ns) action, TWO_BYTES(ns)\n";

static const char frame_entries[] =
    "enum { DONE, OP_PAUSE, BEGIN, BEGIN_READ, OP_SEND, OP_SEND_BITS, OP_READ, END, END_OPEN };\n"
    "\n"
    "/* A frame is BEGIN or BEGIN_READ, some of the following, and END, or END_OPEN for no STOP. "
    "*/\n"
    "#define SEND(count) OP_SEND, count /* that many bytes follow */\n"
    "#define SEND_BITS(count, bits) OP_SEND_BITS, count, bits /* from bit 7 down */\n"
    "#define READ(count) OP_READ, TWO_BYTES(count)\n";

static const char common_player[] =
    "\n"
    "uint8_t segscope_reply[8];\n"
    "static const uint8_t *next_entry;\n"
    "static uint32_t missed_acks;\n"
    "\n"
    "static uint8_t next_byte(void)\n"
    "{\n"
    "    const uint8_t value = FETCH(next_entry);\n"
    "    next_entry++;\n"
    "    return value;\n"
    "}\n"
    "\n"
    "static uint32_t next_pair(void)\n"
    "{\n"
    "    const uint32_t low = next_byte();\n"
    "    return low | (uint32_t)next_byte() << 8;\n"
    "}\n"
    "\n"
    "static void wait_ns(uint32_t ns)\n"
    "{\n"
    "    for (; ns > 1000000u; ns -= 1000000u)\n"
    "        segscope_delay_ns(1000000u);\n"
    "    if (ns > 0)\n"
    "        segscope_delay_ns(ns);\n"
    "}\n"
    "\n"
    "static void play_pause(void)\n"
    "{\n"
    "    uint32_t us = next_pair();\n"
    "    for (us |= next_pair() << 16; us > 1000; us -= 1000)\n"
    "        segscope_delay_ns(1000000u);\n"
    "    wait_ns(us * 1000);\n"
    "}\n"
    "\n"
    "static void play_step(uint8_t action, uint32_t ns)\n"
    "{\n"
    "    if (action == DIO_FREE || (action == DIO_HIGH && DIO_IS_OPEN_DRAIN))\n"
    "        segscope_pin_release(SEGSCOPE_DIO);\n"
    "    else if (action == CLK_HIGH && CLK_IS_OPEN_DRAIN)\n"
    "        segscope_pin_release(SEGSCOPE_CLK);\n"
    "    else if (action <= CLK_HIGH)\n"
    "        segscope_pin_write(SEGSCOPE_CLK, action == CLK_HIGH);\n"
    "    else if (action <= DIO_HIGH)\n"
    "        segscope_pin_write(SEGSCOPE_DIO, action == DIO_HIGH);\n"
    "    else\n"
    "        segscope_pin_write(SEGSCOPE_STB, action == STB_HIGH);\n"
    "    wait_ns(ns);\n"
    "}\n";

static const char step_player[] = "\n"
                                  "static void play_entry(uint8_t entry)\n"
                                  "{\n"
                                  "    if (entry == OP_PAUSE)\n"
                                  "        play_pause();\n"
                                  "    else if (entry == CHECK_ACK)\n"
                                  "        missed_acks += segscope_pin_read(SEGSCOPE_DIO);\n"
                                  "    else\n"
                                  "        play_step(entry, next_pair());\n"
                                  "}\n";

static const char frame_player[] =
    "\n"
    "static uint32_t stretch_ns;\n"
    "\n"
    "/* One clock. With DIO_FREE, it returns the level that the chip gave. */\n"
    "static uint8_t play_clock(uint8_t action)\n"
    "{\n"
    "    uint8_t level = 0;\n"
    "    play_step(CLK_LOW, HOLD_NS);\n"
    "    play_step(action, SETUP_NS);\n"
    "    if (action == DIO_FREE)\n"
    "        level = segscope_pin_read(SEGSCOPE_DIO);\n"
    "    play_step(CLK_HIGH, HIGH_NS + stretch_ns);\n"
    "    return level;\n"
    "}\n"
    "\n"
    "static void play_bits(uint8_t count, uint8_t bits, uint8_t lowest_first)\n"
    "{\n"
    "    uint8_t i;\n"
    "    for (i = 0; i < count; i++)\n"
    "        play_clock(bits >> (lowest_first ? i : 7 - i) & 1 ? DIO_HIGH : DIO_LOW);\n"
    "}\n"
    "\n"
    "static void play_bytes(uint8_t count)\n"
    "{\n"
    "    for (; count > 0; count--) {\n"
    "        play_bits(8, next_byte(), LOWEST_BIT_FIRST);\n"
    "        if (HAS_NINTH_CLOCK && play_clock(DIO_FREE))\n"
    "            missed_acks += CHIP_ACKNOWLEDGES;\n"
    "    }\n"
    "}\n"
    "\n"
    "static void play_read(uint32_t count)\n"
    "{\n"
    "    uint32_t done;\n"
    "    wait_ns(READ_WAIT_NS);\n"
    "    for (done = 0; done < count; done++) {\n"
    "        uint8_t i, value = 0;\n"
    "        for (i = 0; i < 8; i++)\n"
    "            value = (uint8_t)(value | play_clock(DIO_FREE) << (LOWEST_BIT_FIRST ? i : 7 - "
    "i));\n"
    "        if (done < sizeof segscope_reply)\n"
    "            segscope_reply[done] = value;\n"
    "        if (HAS_NINTH_CLOCK)\n"
    "            play_clock(HOST_ACKNOWLEDGES && done + 1 < count ? DIO_LOW : DIO_FREE);\n"
    "    }\n"
    "}\n"
    "\n"
    "static void play_entry(uint8_t entry)\n"
    "{\n"
    "    if (entry == OP_PAUSE) {\n"
    "        play_pause();\n"
    "    } else if (entry == BEGIN || entry == BEGIN_READ) {\n"
    "        stretch_ns = entry == BEGIN_READ ? READ_STRETCH_NS : 0;\n"
    "        play_begin();\n"
    "    } else if (entry == OP_SEND) {\n"
    "        play_bytes(next_byte());\n"
    "    } else if (entry == OP_SEND_BITS) {\n"
    "        const uint8_t count = next_byte();\n"
    "        play_bits(count, next_byte(), 0);\n"
    "    } else if (entry == OP_READ) {\n"
    "        play_read(next_pair());\n"
    "    } else if (entry == END) {\n"
    "        play_end();\n"
    "    } else {\n"
    "        play_end_open();\n"
    "    }\n"
    "}\n";

static const char play_function[] = "\n"
                                    "uint32_t segscope_play(void)\n"
                                    "{\n"
                                    "    uint8_t entry;\n"
                                    "    missed_acks = 0;\n"
                                    "    play_idle();\n"
                                    "    do {\n"
                                    "        next_entry = table;\n"
                                    "        while ((entry = next_byte()) != DONE)\n"
                                    "            play_entry(entry);\n"
                                    "    } while (PLAYS_FOR_EVER);\n"
                                    "    return missed_acks;\n"
                                    "}\n";

static const char sketch_main[] =
    "\n"
    "void setup()\n"
    "{\n"
    "    for (unsigned int i = 0; i < sizeof pins / sizeof pins[0]; i++) {\n"
    "        if (pins[i] < 0)\n"
    "            return;\n"
    "    }\n"
    "    segscope_play();\n"
    "}\n"
    "\n"
    "void loop()\n"
    "{\n"
    "}\n";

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
append_sketch_pins(GString *code, const SegChip *chip, const SegLineNames *pins)
{
    g_string_append(code,
                    " */\n"
                    "#include <Arduino.h>\n"
                    "\n"
                    "/* Check these against your wiring. While one is -1, nothing is driven. */\n"
                    "static const int pins[] = {\n");
    for (SegRole role = 0; role < seg_line_count(chip); role++)
        g_string_append_printf(code, "    %s, /* %s */\n",
                               pins->name[role] != NULL ? pins->name[role] : "-1",
                               seg_role_name(role));
    g_string_append(code, "};\n");
    g_string_append(code, sketch_interface);
}

void
seg_code_append_head(GString *code, const SegTargetConfig *config, bool sketch,
                     const SegLineNames *pins)
{
    g_string_append(code, "/*\n * ");
    append_comment_text(code, config->title);
    g_string_append(code, "\n * For the ");
    append_comment_text(code, config->pace.chip->name);
    g_string_append(code, ". " SEG_CODE_SIGNATURE " " SEG_VERSION ".\n");
    if (sketch)
        append_sketch_pins(code, config->pace.chip, pins);
    else
        g_string_append(code, c_interface);
    g_string_append(code, table_support);
    g_string_append(code, config->original != NULL ? step_entries : frame_entries);
    g_string_append(code, "\nstatic const uint8_t table[] IN_FLASH = {\n");
}

static void
define_flag(GString *code, const char *name, bool value)
{
    g_string_append_printf(code, "#define %s %d\n", name, value);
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
    g_string_append(code, frame_player);
}

void
seg_code_append_tail(GString *code, const SegTargetConfig *config, bool sketch)
{
    const SegChip *chip = config->pace.chip;

    g_string_append(code, "    DONE\n};\n\n");
    define_flag(code, "PLAYS_FOR_EVER", config->forever);
    define_flag(code, "CLK_IS_OPEN_DRAIN", seg_line_is_open_drain(chip, SEG_ROLE_CLK, false));
    define_flag(code, "DIO_IS_OPEN_DRAIN", seg_line_is_open_drain(chip, SEG_ROLE_DIO, false));
    g_string_append(code, common_player);
    append_idle(code, &config->pace);
    if (config->original != NULL)
        g_string_append(code, step_player);
    else
        append_frame_player(code, &config->pace);
    g_string_append(code, play_function);
    if (sketch)
        g_string_append(code, sketch_main);
}
