/* Plays the controller's part for one display: starts the chip, shows things and reads keys. */
#pragma once

#include "src/replay/target.h"

typedef struct SegDriver SegDriver;

SegDriver *seg_driver_new(SegTarget *target);
void seg_driver_free(SegDriver *driver);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegDriver, seg_driver_free)

/* The first call starts the chip in the datasheet's order; the caller waits out its reset first. */
bool seg_driver_show(SegDriver *driver, const SegWish *wish, GError **error);

/* Leaves the display as it is for at least this long. A multiplexed one is scanned meanwhile, with
 * INT64_MAX until it is stopped. */
bool seg_driver_hold(SegDriver *driver, int64_t ns, GError **error);

/* The keys that are down, as in SegState. Call it after showing something. */
bool seg_driver_read_keys(SegDriver *driver, uint64_t *keys, GError **error);

/* Checks a number of daisy-chained chips, and an I²C address, where 0 is the chip's first. */
bool seg_driver_check(const SegChip *chip, uint32_t units, uint32_t address, GError **error);
