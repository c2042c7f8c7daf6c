/* Runs a libsigrok session on a thread of its own, and queues the samples. */
#pragma once

#include <stdatomic.h>

#include "src/live/sigrok_device.h"

typedef struct {
    size_t size;
    uint64_t dropped; /* samples before these, for which the queue had no room */
    bool last;        /* then `data` is no samples but a string: why it ended early, or "" */
    bool timed_out;   /* it was the duration that ended a silent device */
    uint32_t unit;
    size_t length;
    uint8_t data[];
} SegChunk;

typedef struct SegAcquisition SegAcquisition;

/*
 * Takes over the device. `endless` says that the device was given no limit, so that its stopping is
 * a failure. A device that has gone silent is given up on once `duration_ns` is over, unless that
 * is 0.
 */
SegAcquisition *seg_acquisition_start(SegSigrokDevice *device, double samplerate, bool endless,
                                      int64_t duration_ns, const atomic_bool *stop);
void seg_acquisition_free(SegAcquisition *acquisition);

/* The caller frees the chunk. NULL if nothing came for a tenth of a second. */
SegChunk *seg_acquisition_next(SegAcquisition *acquisition);

/* What the user should hear although samples still come, or NULL. It is given once. */
char *seg_acquisition_take_warning(SegAcquisition *acquisition);
