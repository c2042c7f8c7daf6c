#include "src/live/recorder.h"

#include <string.h>

#include "src/analysis/readings.h"
#include "src/capture/writer.h"
#include "src/live/condition.h"
#include "src/live/lookback.h"

/* A reading settles some time after its frame, and the stretch before it must still exist. */
#define REPORT_DELAY_NS INT64_C(1000000000)
/* A live recording that took this long is kept, beside any old file, even if the job is refused. */
#define PRECIOUS_US (5 * G_TIME_SPAN_SECOND)

typedef struct {
    SegTicks time;
    char *reason;
} Hit;

typedef struct {
    SegSession *session;
    char *path;
    void (*tell)(const char *message);
    bool (*can_tell)(void);
    bool (*refused)(void);
    int64_t began_us;
    GError *failure;         /* the first file that could not be written whole */
    GPtrArray *untold;       /* of char * */
    SegRecording *recording; /* the whole source, or the stretch of the oldest hit */

    SegCondition *condition; /* NULL records everything, and needs none of the rest */
    SegTicks from;           /* nothing before this triggers */
    SegTicks before;
    SegTicks after;
    uint32_t max_saves;
    SegDecoder *decoder;
    SegReadings *readings;
    SegLookback lookback;
    bool text_matched;
    bool told_no_display;
    GArray *hits;        /* of Hit: those to save, of which the first `saved` are done */
    uint32_t saved;      /* stretches */
    uint64_t unsaved;    /* hits beyond `max_saves` */
    SegTicks busy_until; /* a hit before this belongs to the previous one's stretch */
    SegTicks first_edge;
} Recorder;

static void
tell_the_rest(const Recorder *recorder)
{
    for (guint n = 0; n < recorder->untold->len; n++)
        recorder->tell(recorder->untold->pdata[n]);
    g_ptr_array_set_size(recorder->untold, 0);
}

static void G_GNUC_PRINTF(2, 3) tell(const Recorder *recorder, const char *format, ...);

static void
tell(const Recorder *recorder, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_ptr_array_add(recorder->untold, g_strdup_vprintf(format, arguments));
    va_end(arguments);
    if (recorder->can_tell())
        tell_the_rest(recorder);
}

static const SegTimebase *
timebase_of(const Recorder *recorder)
{
    return &seg_session_info(recorder->session)->timebase;
}

static const SegTimeWindow *
window_of(const Recorder *recorder)
{
    return seg_source_window(seg_session_source(recorder->session));
}

static SegLabel
span_label(const Recorder *recorder, SegTicks from, SegTicks until)
{
    const SegTimebase *timebase = timebase_of(recorder);
    SegLabel label;

    if (timebase->kind != SEG_TIMES_UNKNOWN)
        return seg_label_duration(((double)until - (double)from) * seg_tick_ns(timebase));
    g_snprintf(label.text, sizeof label.text, "%.0f samples", (double)until - (double)from);
    return label;
}

static SegTicks
shifted(SegTicks time, SegTicks by)
{
    SegTicks sum = 0;

    if (__builtin_add_overflow(time, by, &sum))
        return by < 0 ? INT64_MIN : INT64_MAX;
    return sum;
}

/* "night.sr", "night-2.sr", ... */
static char *
numbered_path(const char *path, uint32_t index)
{
    const char *ending = strrchr(path, '.');

    if (index == 0 || !ending)
        return g_strdup(path);
    return g_strdup_printf("%.*s-%u%s", (int)(ending - path), path, index + 1, ending);
}

static bool
open_recording(Recorder *recorder, const char *path, const SegClip *clip, GError **error)
{
    recorder->recording = seg_recording_open(path, seg_session_info(recorder->session),
                                             seg_session_name(recorder->session), clip, error);
    return recorder->recording != NULL;
}

static void
tell_warnings(const Recorder *recorder, const char *path, const SegRecorded *recorded)
{
    for (guint n = 0; n < recorded->warnings->len; n++)
        tell(recorder, "%s: %s", path, (const char *)recorded->warnings->pdata[n]);
}

/* After a failure, as on a full disk. */
static void
keep_what_fitted(Recorder *recorder, const char *path)
{
    g_autoptr(SegRecording) recording = g_steal_pointer(&recorder->recording);
    SegRecorded recorded;

    if (!recording || !seg_recording_salvage(recording, &recorded)) {
        tell(recorder, "the recording stops, and none of it could be kept in %s", path);
        return;
    }
    tell_warnings(recorder, path, &recorded);
    tell(recorder, "the recording stops early: %s is a valid file with the first %s", path,
         span_label(recorder, recorded.from, recorded.until).text);
}

/* False unless a whole file was written. */
static bool
commit(Recorder *recorder, const char *path, SegRecorded *recorded)
{
    if (!seg_recording_commit(recorder->recording, recorded, &recorder->failure)) {
        keep_what_fitted(recorder, path);
        return false;
    }
    if (recorded->empty)
        tell(recorder, "nothing arrived, so %s was not written", path);
    tell_warnings(recorder, path, recorded);
    g_clear_pointer(&recorder->recording, seg_recording_free);
    return !recorded->empty;
}

static bool
report_failure(Recorder *recorder, GError **error)
{
    if (!recorder->failure)
        return true;
    g_propagate_error(error, g_steal_pointer(&recorder->failure));
    return false;
}

/* What came before a device failed is worth keeping. A mistyped option must not cost a file. */
static bool
is_refused(const Recorder *recorder)
{
    const SegSource *source = seg_session_source(recorder->session);

    return recorder->refused() &&
           !(seg_source_has_failed(source) && seg_source_info(source)->stream);
}

/* ---- Everything ---- */

static bool
record_batch(void *user, const SegBatch *batch, GError **error)
{
    Recorder *recorder = user;

    if (recorder->recording && !seg_recording_add(recorder->recording, batch, &recorder->failure))
        keep_what_fitted(recorder, recorder->path);
    return true;
}

static void
step_aside(Recorder *recorder)
{
    g_autofree char *wanted = g_steal_pointer(&recorder->path);

    for (uint32_t index = 0; !recorder->path || g_file_test(recorder->path, G_FILE_TEST_EXISTS);
         index++) {
        g_free(recorder->path);
        recorder->path = numbered_path(wanted, index);
    }
    seg_recording_rename(recorder->recording, recorder->path);
}

/* A command may have its answer before the file ends. */
static void
read_the_rest(Recorder *recorder)
{
    SegBatch batch;

    while (recorder->recording &&
           seg_session_read(recorder->session, &batch, NULL) == SEG_READ_BATCH)
        continue;
}

static bool
record_end(void *user, GError **error)
{
    Recorder *recorder = user;
    const bool live = seg_session_info(recorder->session)->stream;
    SegRecorded recorded;

    if (recorder->recording && is_refused(recorder)) {
        if (!live || g_get_monotonic_time() - recorder->began_us < PRECIOUS_US)
            return true;
        step_aside(recorder);
    }
    if (!live)
        read_the_rest(recorder);
    if (recorder->recording && commit(recorder, recorder->path, &recorded))
        tell(recorder, "recorded %s to %s",
             span_label(recorder, recorded.from, recorded.until).text, recorder->path);
    return report_failure(recorder, error);
}

/* ---- Around a trigger ---- */

static void
note_hit(Recorder *recorder, SegTicks time, const char *what, const char *reading)
{
    /* A finding that only the end reveals may point at edges that are long forgotten. */
    if (time < seg_lookback_start(&recorder->lookback))
        time = recorder->lookback.until;
    if (time <= recorder->busy_until || time < recorder->from)
        return;
    recorder->busy_until = shifted(time, recorder->after);
    if (recorder->hits->len == recorder->max_saves) {
        recorder->unsaved++;
        return;
    }

    const Hit hit = {time, reading ? g_strdup_printf("%s \"%s\"", what, reading) : g_strdup(what)};
    g_array_append_val(recorder->hits, hit);
}

static void
on_event(void *user, const SegEvent *event)
{
    Recorder *recorder = user;

    if (seg_condition_matches_event(recorder->condition, event))
        note_hit(recorder, event->start, seg_rule_info(event->rule)->id, NULL);
}

static void
on_reading(void *user, const SegReading *settled)
{
    Recorder *recorder = user;
    const SegBoard *board = seg_session_board(recorder->session);
    g_autofree char *text = seg_board_text(board, settled->state);
    const bool matches = seg_condition_matches_text(recorder->condition, board, text);

    if (matches && !recorder->text_matched)
        note_hit(recorder, settled->time, "the reading", text);
    recorder->text_matched = matches;
}

static void
on_state(void *user, SegTicks time, const SegState *state)
{
    seg_readings_state(((Recorder *)user)->readings, time, state);
}

static void
on_frame(void *user, const SegFrameReport *report)
{
    seg_readings_frame(((Recorder *)user)->readings, report);
}

static void
start_decoder(Recorder *recorder, const SegDecoderConfig *config)
{
    SegSink sink = {.event = on_event, .user = recorder};

    /* Settled readings only: on its way from 19 to 20, a display holds 29 for a moment. */
    if (seg_condition_needs_text(recorder->condition)) {
        recorder->readings = seg_readings_new(config, false, on_reading, recorder);
        sink.frame = on_frame;
        sink.state = on_state;
    }
    recorder->decoder = seg_decoder_new(config, &sink);
}

static bool
open_stretch(Recorder *recorder, const Hit *hit, const char *path, GError **error)
{
    const SegClip clip = {shifted(hit->time, -recorder->before),
                          shifted(hit->time, recorder->after), true};

    return open_recording(recorder, path, &clip, error) &&
           seg_lookback_save(&recorder->lookback, recorder->recording, error);
}

static void
close_stretch(Recorder *recorder, const Hit *hit, const char *path)
{
    SegRecorded recorded;

    if (!commit(recorder, path, &recorded))
        return;

    const bool cut = recorded.from > shifted(hit->time, -recorder->before) &&
                     recorded.from > recorder->first_edge;
    tell(recorder, "triggered by %s at %s: saved %s before it%s and %s after it to %s", hit->reason,
         seg_label_moment(timebase_of(recorder), hit->time).text,
         span_label(recorder, recorded.from, hit->time).text,
         cut ? " (all that was still held)" : "",
         span_label(recorder, hit->time, recorded.until).text, path);
}

/* `batch` is already in the lookback; NULL says that no more will come. */
static void
save_stretches(Recorder *recorder, const SegBatch *batch)
{
    for (; recorder->saved < recorder->hits->len && !recorder->failure; recorder->saved++) {
        const Hit *hit = &g_array_index(recorder->hits, Hit, recorder->saved);
        g_autofree char *path = numbered_path(recorder->path, recorder->saved);
        GError **error = &recorder->failure;
        const bool written = recorder->recording
                                 ? !batch || seg_recording_add(recorder->recording, batch, error)
                                 : open_stretch(recorder, hit, path, error);

        if (written && batch && batch->until < shifted(hit->time, recorder->after))
            return;
        if (written)
            close_stretch(recorder, hit, path);
        else
            keep_what_fitted(recorder, path);
    }
}

static void
forget_old_edges(Recorder *recorder)
{
    SegTicks oldest = recorder->lookback.until;

    if (recorder->saved == recorder->max_saves) {
        seg_lookback_trim(&recorder->lookback, oldest);
        return;
    }
    if (!seg_decoder_open_frame(recorder->decoder, &oldest))
        oldest = recorder->lookback.until;
    oldest = shifted(oldest, -seg_ns_to_ticks(timebase_of(recorder), REPORT_DELAY_NS));
    seg_lookback_trim(&recorder->lookback, shifted(oldest, -recorder->before));
}

static void
tell_no_display(Recorder *recorder)
{
    if (!recorder->told_no_display)
        tell(recorder,
             "the trigger has no display to watch, so %s is not written; use `check` or `show` "
             "with --chip and --pins, or leave out --trigger",
             recorder->path);
    recorder->told_no_display = true;
}

static bool
watch_batch(void *user, const SegBatch *batch, GError **error)
{
    Recorder *recorder = user;
    const SegDecoderConfig *config = seg_session_config(recorder->session);

    if (!config) {
        tell_no_display(recorder);
        return true;
    }
    if (!recorder->decoder)
        start_decoder(recorder, config);
    if (batch->count > 0)
        recorder->first_edge = MIN(recorder->first_edge, batch->edges[0].time);
    seg_lookback_add(&recorder->lookback, batch);
    seg_decoder_push(recorder->decoder, batch);
    if (recorder->readings)
        seg_readings_advance(recorder->readings, recorder->decoder, batch);
    save_stretches(recorder, batch);
    forget_old_edges(recorder);
    return true;
}

static bool
watch_end(void *user, GError **error)
{
    Recorder *recorder = user;

    if (!recorder->decoder) {
        tell_no_display(recorder);
        return true;
    }
    seg_decoder_finish(recorder->decoder);
    if (recorder->readings)
        seg_readings_finish(recorder->readings);
    if (is_refused(recorder))
        return report_failure(recorder, error);
    save_stretches(recorder, NULL);
    if (recorder->hits->len == 0)
        tell(recorder, "the trigger never fired, so %s was not written", recorder->path);
    if (recorder->unsaved > 0)
        tell(recorder, "the trigger fired %" G_GUINT64_FORMAT " more %s; --max-saves keeps more",
             recorder->unsaved, recorder->unsaved == 1 ? "time" : "times");
    return report_failure(recorder, error);
}

/* ---- Setting up ---- */

static void
recorder_free(void *user)
{
    Recorder *recorder = user;

    for (guint n = 0; n < recorder->hits->len; n++)
        g_free(g_array_index(recorder->hits, Hit, n).reason);
    g_array_unref(recorder->hits);
    tell_the_rest(recorder);
    g_ptr_array_unref(recorder->untold);
    seg_lookback_clear(&recorder->lookback);
    seg_decoder_free(recorder->decoder);
    seg_readings_free(recorder->readings);
    seg_condition_free(recorder->condition);
    seg_recording_free(recorder->recording);
    g_clear_error(&recorder->failure);
    g_free(recorder->path);
    g_free(recorder);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(Recorder, recorder_free)

static bool
check_paths(const SegSession *session, const SegRecordRequest *request, GError **error)
{
    const char *name = seg_session_name(session);
    const char *source = strcmp(name, "-") == 0 ? "/dev/stdin" : name;

    for (uint32_t index = 0; index < request->max_saves; index++) {
        g_autofree char *path = numbered_path(request->path, index);

        if (!seg_writer_check_path(path, source, error))
            return false;
    }
    return true;
}

static bool
arm(Recorder *recorder, const SegRecordRequest *request, GError **error)
{
    const SegTimebase *timebase = timebase_of(recorder);

    if (timebase->kind == SEG_TIMES_UNKNOWN) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "a trigger saves a stretch of time, but the source states no sample rate; "
                    "give --samplerate");
        return false;
    }
    recorder->before = seg_ns_to_ticks(timebase, request->before_ns);
    recorder->after = seg_ns_to_ticks(timebase, request->after_ns);
    recorder->max_saves = request->max_saves;
    recorder->busy_until = INT64_MIN;
    recorder->from = seg_clip_of_window(window_of(recorder), timebase, request->path).from;
    recorder->first_edge = INT64_MAX;
    recorder->condition = seg_condition_parse(request->triggers, error);
    return recorder->condition != NULL;
}

bool
seg_recorder_attach(SegSession *session, const SegRecordRequest *request, GError **error)
{
    g_autoptr(Recorder) recorder = g_new0(Recorder, 1);
    SegTap tap = {SEG_TAP_ARRIVING, true, record_batch, record_end, recorder_free, recorder};

    recorder->session = session;
    recorder->path = g_strdup(request->path);
    recorder->tell = request->tell;
    recorder->can_tell = request->can_tell;
    recorder->refused = request->refused;
    recorder->began_us = g_get_monotonic_time();
    recorder->untold = g_ptr_array_new_with_free_func(g_free);
    recorder->hits = g_array_new(FALSE, FALSE, sizeof(Hit));
    if (!check_paths(session, request, error))
        return false;

    /* With a trigger too, so that a path that cannot be written shows now and not at night. */
    const SegClip clip =
        seg_clip_of_window(window_of(recorder), timebase_of(recorder), request->path);
    if (!open_recording(recorder, request->path, &clip, error))
        return false;
    if (request->triggers && request->triggers[0]) {
        g_clear_pointer(&recorder->recording, seg_recording_free);
        if (!arm(recorder, request, error))
            return false;
        tap.point = SEG_TAP_READ;
        tap.batch = watch_batch;
        tap.end = watch_end;
    }
    tap.user = g_steal_pointer(&recorder);
    seg_session_add_tap(session, &tap);
    return true;
}
