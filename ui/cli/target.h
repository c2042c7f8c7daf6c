/* What `drive` and `replay` share: the target's options, signals, and the closing report. */
#pragma once

#include "src/replay/target.h"
#include "ui/cli/cli.h"

// clang-format off
#define SEG_TARGET_OPTIONS \
    {"to", "TARGET", SEG_TARGET_CHOICES}, \
    {"to-pins", "PINS", "The lines of a gpio: target or the pins of a sketch: clk=LINE,dio=LINE[,stb=LINE][,dout=LINE]"}, \
    {"clock", "RATE", "The clock rate (default: 100kHz, or less for a slower chip)"}, \
    {"repeat", "N", "Play it N times"}, \
    {"loop", NULL, "Play it again and again, until Ctrl-C"}, \
    {"dry-run", NULL, "Print the plan as a script, and touch no device or file"}
// clang-format on

typedef struct {
    SegTargetKind kind;
    SegTargetConfig config;
    uint64_t rounds;
    const char *inputs[8]; /* what `config` points to, so a choice is not to be copied */
} SegTargetChoice;

/*
 * Reads the options above, except --clock, and refuses to write over `input`, which may be NULL, or
 * over a file that an option names. The choice points into `args`.
 */
bool seg_cli_choose_target(const SegArgs *args, const char *input, SegTargetChoice *choice,
                           GError **error);
/* Whether its input is read anew for each round, which generated code spares it. */
bool seg_cli_reads_again(const SegTargetChoice *choice);
/* Reads --clock. */
bool seg_cli_choose_pace(const SegArgs *args, const SegChip *chip, SegTargetChoice *choice,
                         GError **error);

/* From here on, a signal that would end the program stops the target and `source` (or NULL). */
SegTarget *seg_cli_open_target(const SegTargetChoice *choice, SegSource *source, GError **error);

/*
 * Finishes the target and reports. A signal is a regular end for a device, and for a file that is
 * made from `endless` input; any other file is discarded.
 */
SegExit seg_cli_finish_target(SegTarget *target, bool endless, GError **error);

/* Call it before the source that seg_cli_open_target() was given is freed. */
void seg_cli_forget_source(void);

/* Both fit the callbacks of src/replay. */
void seg_cli_print_line(const char *line);
void seg_cli_warn_line(const char *line);

/* Fails if both options are given. */
bool seg_cli_exclude(const SegArgs *args, const char *option, const char *other, GError **error);
/* Fails if `option` is given without `needed`. */
bool seg_cli_require(const SegArgs *args, const char *option, const char *needed, GError **error);
