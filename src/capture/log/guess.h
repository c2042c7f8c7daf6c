/* Bytes do not say which bus they were on. This finds the chip that makes most sense of them. */
#pragma once

#include "src/capture/log/lines.h"

/* The chip that a comment or a message in these lines names, or NULL. `lines` ends with NULL. */
const SegChip *seg_log_named_chip(char *const *lines);

/*
 * Fills in what `style` leaves open. False if it names no chip and none fits: it is then bare.
 * `*rival` becomes a chip that fits as well but is no mere twin, or NULL.
 */
bool seg_log_guess(char *const *lines, SegLogStyle *style, const SegChip **rival);
