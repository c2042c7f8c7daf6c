/* The table of commands, and the options that several of them take. */
#include "ui/cli/cli.h"

extern const SegCommand seg_command_report, seg_command_info, seg_command_detect,
    seg_command_decode, seg_command_show, seg_command_check, seg_command_why, seg_command_diff,
    seg_command_map, seg_command_replay, seg_command_drive, seg_command_convert,
    seg_command_devices, seg_command_decoders, seg_command_boards, seg_command_chips,
    seg_command_rules;

const SegCommand *const *
seg_commands(void)
{
    static const SegCommand *const commands[] = {
        &seg_command_report,  &seg_command_info,     &seg_command_detect,
        &seg_command_decode,  &seg_command_show,     &seg_command_check,
        &seg_command_why,     &seg_command_diff,     &seg_command_map,
        &seg_command_replay,  &seg_command_drive,    &seg_command_convert,
        &seg_command_devices, &seg_command_decoders, &seg_command_boards,
        &seg_command_chips,   &seg_command_rules,    NULL,
    };

    return commands;
}

static const SegOption json_options[] = {
    {"json", NULL, "Print JSON instead of text"},
    {NULL},
};

static const SegOption display_options[] = {
    {"chip", "CHIP",
     "The part number, a chip file, or i2c or spi for bare frames; detected if left out"},
    {"pins", "PINS",
     "The channels, as clk=NAME,dio=NAME and, where there are such, stb, dout and vdd; detected "
     "if left out"},
    {"address", "ADDRESS", "The display's 7-bit I²C address, such as 0x71"},
    {"display", "N", "Which of several displays, as \"detect\" numbers them"},
    {"board", "BOARD", "How the display is wired: a built-in board's name, or a board file"},
    {"from-power-on", NULL, "The capture begins at power-on, so the start-up rules apply"},
    {NULL},
};

static const SegOption source_options[] = {
    {"format", "FORMAT", "raw reads bare samples; other formats are told by their content"},
    {"unitsize", "N", "Bytes in each raw sample (default 1)"},
    {"samplerate", "RATE", "The sample rate, such as 24MHz, where the source states none"},
    {"exact-times", NULL, "The timestamps are exact, as a simulator's are"},
    {"invert", "CHANNEL", "Invert a channel; may be repeated"},
    {"deglitch", "TIME", "Remove pulses shorter than this, and say how many"},
    {"threshold", "VOLTS", "The logic threshold of analog channels, or of one as NAME=VOLTS"},
    {"duration", "TIME", "Stop after this much of the source"},
    {NULL},
};

static const SegOption window_options[] = {
    {"from", "TIME", "Leave out what comes before this time; the display's state is carried in"},
    {"until", "TIME", "Leave out what comes after this time"},
    {NULL},
};

static const SegOption firmware_options[] = {
    {"mcu", "NAME", "The AVR that runs it; by default what the ELF says, or else atmega328p"},
    {"mcu-clock", "RATE", "Its clock; by default what the ELF says, or else 16MHz"},
    {"press", "KEY@TIME[+LENGTH]", "Hold a key, to the end if no length is given; may be repeated"},
    {"absent", NULL, "Leave the chip out, so that nothing answers"},
    {NULL},
};

const SegOptionSet *
seg_option_sets(void)
{
    static const SegOptionSet sets[] = {
        {SEG_OPTIONS_JSON, "Output", json_options},
        {SEG_OPTIONS_DISPLAY, "Chip and wiring", display_options},
        {SEG_OPTIONS_SOURCE, "Reading the source", source_options},
        {SEG_OPTIONS_WINDOW, "A part of the source", window_options},
        {SEG_OPTIONS_SOURCE, "Firmware as the source (.elf, .hex)", firmware_options},
        {SEG_OPTIONS_RECORD, "Recording", seg_record_options},
        {0},
    };

    return sets;
}
