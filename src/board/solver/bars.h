/* Finds which of eight lines is which bar, from the patterns that they show. */
#pragma once

#include <stdint.h>

/*
 * Sets each line's segment, so that these different patterns read best. Ties go to the order
 * nearest `usual`, which gives each segment's line, or 8 for none.
 */
void seg_best_order(const uint8_t *patterns, uint32_t count, const uint8_t *usual,
                    uint8_t *best_order);
