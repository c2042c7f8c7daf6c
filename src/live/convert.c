#include "src/live/convert.h"

#include "src/capture/write/recording.h"
#include "src/capture/writer.h"

static bool
copy_edges(SegSession *session, SegRecording *recording, SegTicks until, GError **error)
{
    SegBatch batch;

    do {
        const SegRead result = seg_session_read(session, &batch, error);
        if (result != SEG_READ_BATCH)
            return result == SEG_READ_END;
        if (!seg_recording_add(recording, &batch, error))
            return false;
    } while (batch.count == 0 || batch.edges[batch.count - 1].time <= until);
    return true;
}

bool
seg_convert(SegSession *session, const SegTimeWindow *window, const char *path, GPtrArray *warnings,
            GError **error)
{
    const SegSourceInfo *info = seg_session_info(session);
    const SegClip clip = seg_clip_of_window(window, &info->timebase, path);
    const char *name = seg_session_name(session);
    SegRecorded recorded;

    if (!seg_writer_check_path(path, name, error))
        return false;

    g_autoptr(SegRecording) recording = seg_recording_open(path, info, name, &clip, error);
    if (recording == NULL || !copy_edges(session, recording, clip.until, error) ||
        !seg_recording_commit(recording, &recorded, error))
        return false;
    if (recorded.empty) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT, "%s was not written: no sample was read%s",
                    path, window->has_from || window->has_until ? " in that stretch" : "");
        return false;
    }
    for (guint i = 0; warnings != NULL && i < recorded.warnings->len; i++)
        g_ptr_array_add(warnings, g_strdup(recorded.warnings->pdata[i]));
    return true;
}
