/* What a driven display is set to: the chip's defaults, then the board's, then the user's. */
#pragma once

#include "src/board/board.h"

/* `choices` are "NAME=VALUE", or several of those with commas between. It ends with NULL. */
bool seg_wish_choose(SegWish *wish, const SegBoard *board, const char *const *choices,
                     GError **error);

/* The wiring that holds with these settings: see seg_board_for_state(). */
const SegBoard *seg_wish_board(const SegWish *wish, const SegBoard *board);
/* Whether the chosen settings drive every segment that is wished for. */
bool seg_wish_lights_all(const SegWish *wish, const SegChip *chip);

/* The wish that brings a fresh chip into this state, as far as that is known. */
void seg_wish_from_state(SegWish *wish, const SegChip *chip, const SegState *state);
