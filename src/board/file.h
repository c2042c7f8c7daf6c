/* Boards as text: the files that people edit, and the ones that are built in. */
#pragma once

#include "src/board/wiring.h"

#define SEG_BOARD_VERSION 1
#define SEG_BOARD_PLAIN "plain" /* names the chip's plain layout */

/* `name` stands in messages. With a NULL `chip`, the first that the text names is taken. */
SegBoard *seg_board_parse(const char *text, size_t length, const char *name, const SegChip *chip,
                          GError **error);

/* The text of a built-in board or of a file, with its length. */
char *seg_board_source(const char *name_or_path, size_t *length, GError **error);

/* The ids of the chips that the board says it was made for. Ends with NULL. */
const char *const *seg_board_chips(const SegBoard *board);

/* Lines that a saved file carries as a comment. */
void seg_board_set_notes(SegBoard *board, const char *notes);

/* The file for a board that is built in, or was built in code. */
char *seg_board_to_text(const SegBoard *board);
/* Refuses a path that holds a file of another kind. */
bool seg_board_check_path(const char *path, GError **error);
/* It checks the path likewise. A failure leaves an existing file as it was. */
bool seg_board_save(const SegBoard *board, const char *path, GError **error);
