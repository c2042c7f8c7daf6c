/* The latest batches of a stream, in bounded memory. */
#pragma once

#include "src/capture/write/recording.h"

/* About two million edges. */
#define SEG_HISTORY_BYTES_MAX ((size_t)32 << 20)

typedef struct {
    GQueue batches;
    size_t bytes;
    SegTicks until;
} SegHistory;

void seg_history_clear(SegHistory *history);
void seg_history_add(SegHistory *history, const SegBatch *batch);

/* Forgets what is not needed to know the levels from `time` on, and more if memory is short. */
void seg_history_trim(SegHistory *history, SegTicks time);

/* The time of the oldest edge, or the newest time where there is none. */
SegTicks seg_history_start(const SegHistory *history);

bool seg_history_save(const SegHistory *history, SegRecording *recording, GError **error);
