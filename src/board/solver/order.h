/* Tries every order of the segments, to find the one under which RAM shows the most numerals. */
#pragma once

#include "src/board/wiring.h"

/* The best wiring in which all digits share an order, or NULL if none shows a numeral. */
SegBoard *seg_best_shared_order(const SegChip *chip, const SegState *states, uint32_t count,
                                bool *transposed);
/* Likewise with an order for each digit. It takes in only digits that change a lot. */
SegBoard *seg_best_own_orders(const SegChip *chip, const SegState *states, uint32_t count);

/*
 * The segment for each of eight lines under which these patterns read best. Ties go to the order
 * nearest `usual`, which gives each segment's line.
 */
void seg_best_order(const uint8_t *patterns, uint32_t count, const uint8_t *usual,
                    uint8_t *best_order);
