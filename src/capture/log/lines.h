/* Puts the lines of a log or a drive script on one chip's bus. */
#pragma once

#include "src/capture/log/hex.h"
#include "src/script/script.h"

/* Line n starts at n times this, and its frame ends well before the next. */
#define SEG_LOG_LINE_TICKS (1 << 20)

typedef struct {
    const SegChip *chip;
    bool is_script;
    bool short_address; /* I²C frames start with the 7-bit address, as Wire takes it */
    const char *const *frame_labels; /* from seg_hex_frame_labels() */
} SegLogStyle;

typedef struct {
    SegLogStyle style;
    SegPace pace;
    SegScriptParser *script;
    GByteArray *bytes;
    GArray *steps;
    uint64_t levels; /* a bit for each SegRole */
} SegLogLines;

void seg_log_lines_init(SegLogLines *lines, const SegLogStyle *style);
void seg_log_lines_clear(SegLogLines *lines);

/* Takes the line apart in place, and appends its edges. A broken line comes with an error. */
SegHexLine seg_log_lines_play(SegLogLines *lines, char *line, uint64_t number, GArray *edges,
                              GError **error);
