/* Saves a stretch of a source's batches as a capture file. */
#pragma once

#include "src/capture/source.h"

typedef struct SegRecording SegRecording;

/*
 * Keeps what lies from `from` to `until`, and the file's times count from there. INT64_MIN and
 * INT64_MAX keep everything, with its own times.
 */
SegRecording *seg_recording_open(const char *path, const SegSourceInfo *info, SegTicks from,
                                 SegTicks until, GError **error);
/* Discards a recording that was not committed. */
void seg_recording_free(SegRecording *recording);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegRecording, seg_recording_free)

/* What it has seen before is skipped, so a file may be read again from its start. */
bool seg_recording_add(SegRecording *recording, const SegBatch *batch, GError **error);

typedef struct {
    bool empty; /* nothing arrived, so no file is written */
    SegTicks from;
    SegTicks until;
    const GPtrArray *warnings; /* of char *; they last as long as the recording */
} SegRecorded;

bool seg_recording_commit(SegRecording *recording, SegRecorded *recorded, GError **error);
