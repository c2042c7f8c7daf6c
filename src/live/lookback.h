/* The latest batches of a stream, in bounded memory. */
#pragma once

#include "src/capture/write/recording.h"

/* About two million edges. */
#define SEG_LOOKBACK_BYTES_MAX ((size_t)32 << 20)

typedef struct {
    GQueue batches;
    size_t bytes;
    SegTicks until;
} SegLookback;

void seg_lookback_clear(SegLookback *lookback);
void seg_lookback_add(SegLookback *lookback, const SegBatch *batch);

/* Forgets what is not needed to know the levels from `time` on, and more if memory is short. */
void seg_lookback_trim(SegLookback *lookback, SegTicks time);

/* The time of the oldest edge, or the newest time where there is none. */
SegTicks seg_lookback_start(const SegLookback *lookback);

bool seg_lookback_save(const SegLookback *lookback, SegRecording *recording, GError **error);
