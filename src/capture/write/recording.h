/* Saves a stretch of a source's batches as a capture file. */
#pragma once

#include "src/capture/source_types.h"

typedef struct SegRecording SegRecording;

/* What to keep. INT64_MIN and INT64_MAX keep everything. */
typedef struct {
    SegTicks from;
    SegTicks until;
    bool from_zero; /* the file's times count from its start, and it says where that was */
} SegClip;

/* A VCD keeps its times. A .sr file has a sample for every moment, so a cut one starts at zero. */
SegClip seg_clip_of_window(const SegTimeWindow *window, const SegTimebase *timebase,
                           const char *path);

/* `info` outlives the recording. `source` is the source's name. */
SegRecording *seg_recording_open(const char *path, const SegSourceInfo *info, const char *source,
                                 const SegClip *clip, GError **error);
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
/* As seg_writer_salvage() and seg_writer_rename(). */
bool seg_recording_salvage(SegRecording *recording, SegRecorded *recorded);
void seg_recording_rename(SegRecording *recording, const char *path);
