#include "src/live/keeper.h"

static void
tell_the_rest(const SegKeeper *keeper)
{
    for (guint n = 0; n < keeper->untold->len; n++)
        keeper->tell(keeper->untold->pdata[n]);
    g_ptr_array_set_size(keeper->untold, 0);
}

void
seg_keeper_tell(const SegKeeper *keeper, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_ptr_array_add(keeper->untold, g_strdup_vprintf(format, arguments));
    va_end(arguments);
    if (keeper->can_tell())
        tell_the_rest(keeper);
}

SegLabel
seg_keeper_span(const SegKeeper *keeper, SegTicks from, SegTicks until)
{
    const SegTimebase *timebase = &seg_session_info(keeper->session)->timebase;
    SegLabel label;

    if (timebase->kind != SEG_TIMES_UNKNOWN)
        return seg_label_duration(((double)until - (double)from) * seg_tick_ns(timebase));
    g_snprintf(label.text, sizeof label.text, "%.0f samples", (double)until - (double)from);
    return label;
}

bool
seg_keeper_open(SegKeeper *keeper, const char *path, const SegClip *clip, GError **error)
{
    keeper->recording = seg_recording_open(path, seg_session_info(keeper->session),
                                           seg_session_name(keeper->session), clip, error);
    return keeper->recording != NULL;
}

static void
tell_warnings(const SegKeeper *keeper, const char *path, const SegRecorded *recorded)
{
    for (guint n = 0; n < recorded->warnings->len; n++)
        seg_keeper_tell(keeper, "%s: %s", path, (const char *)recorded->warnings->pdata[n]);
}

void
seg_keeper_salvage(SegKeeper *keeper, const char *path)
{
    g_autoptr(SegRecording) recording = g_steal_pointer(&keeper->recording);
    SegRecorded recorded;

    if (!recording || !seg_recording_salvage(recording, &recorded)) {
        seg_keeper_tell(keeper, "the recording stops, and none of it could be kept in %s", path);
        return;
    }
    tell_warnings(keeper, path, &recorded);
    seg_keeper_tell(keeper, "the recording stops early: %s is a valid file with the first %s", path,
                    seg_keeper_span(keeper, recorded.from, recorded.until).text);
}

bool
seg_keeper_commit(SegKeeper *keeper, const char *path, SegRecorded *recorded)
{
    if (!seg_recording_commit(keeper->recording, recorded, &keeper->failure)) {
        seg_keeper_salvage(keeper, path);
        return false;
    }
    if (recorded->empty)
        seg_keeper_tell(keeper, "nothing arrived, so %s was not written", path);
    tell_warnings(keeper, path, recorded);
    g_clear_pointer(&keeper->recording, seg_recording_free);
    return !recorded->empty;
}

bool
seg_keeper_report(SegKeeper *keeper, GError **error)
{
    if (!keeper->failure)
        return true;
    g_propagate_error(error, g_steal_pointer(&keeper->failure));
    return false;
}

void
seg_keeper_clear(SegKeeper *keeper)
{
    tell_the_rest(keeper);
    g_ptr_array_unref(keeper->untold);
    seg_recording_free(keeper->recording);
    g_clear_error(&keeper->failure);
}
