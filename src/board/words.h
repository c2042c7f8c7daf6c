/* A display's state in words, for the command line and the interactive view alike. */
#pragma once

#include "src/board/board.h"

/* "on, brightness 5/8", "dark: asleep" */
char *seg_display_status(const SegChip *chip, const SegState *state);
/* "5B", with "?" for each half that has an unknown bit. */
SegLabel seg_cell_label(const SegChip *chip, const SegRam *ram, uint32_t cell);

/* The names of the lit icons, or of these keys, with `separator` between them. */
char *seg_lit_icons(const SegFace *face, const char *separator);
char *seg_key_names(const SegBoard *board, uint64_t keys, const char *separator);
/* "volts 12.00 V, amps 0.500 A"; "" for a board with no fields. */
char *seg_fields_text(const SegBoard *board, const SegFace *face);

/* What a reading with no board takes for granted, or NULL. */
const char *seg_wiring_assumption(const SegBoard *board);
/* That, and each setting that decoding assumed, as a GPtrArray that owns its sentences. */
GPtrArray *seg_assumptions(const SegBoard *board, const SegState *state);
