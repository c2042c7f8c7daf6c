/* Tries every order of the segments, to find the one under which RAM shows the most numerals. */
#pragma once

#include "src/board/wiring.h"

/* The best wiring in which all digits share an order, or NULL if none shows a numeral. */
SegBoard *seg_best_shared_order(const SegChip *chip, const SegState *states, uint32_t count,
                                bool *transposed);
/* Likewise with an order for each digit. It takes in only digits that change a lot. */
SegBoard *seg_best_own_orders(const SegChip *chip, const SegState *states, uint32_t count);
