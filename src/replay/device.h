/* What the targets that work in real time share. */
#pragma once

#include "src/replay/backend.h"

int64_t seg_now_ns(void); /* monotonic */

/* Never returns early, unless `*stop` is set: then within a millisecond, longer than any limit. */
void seg_sleep_until(int64_t deadline_ns, const atomic_bool *stop);

/* SegTargetOps for a device whose frames are over when the kernel returns. */
int64_t seg_device_now_ns(const SegTarget *target);
bool seg_device_wait(SegTarget *target, SegTicks ticks, GError **error);
/* Waits out the time between frames. Call it after opening, and after each frame. */
void seg_device_rest(SegTarget *target);

/* Opens a node of the i2c-dev or spidev `driver`, or says how to get one. Returns -1 on failure. */
int seg_device_open(const char *path, const char *driver, const char *group, GError **error);

/* With a line of its own for read data, nothing but the controller drives dio. */
bool seg_line_is_open_drain(const SegChip *chip, SegRole line, bool has_dout);
