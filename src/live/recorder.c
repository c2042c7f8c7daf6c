#include "src/live/recorder.h"

#include <string.h>

#include "src/analysis/readings.h"
#include "src/capture/writer.h"
#include "src/live/condition.h"
#include "src/live/history.h"

/* A reading settles some time after its frame, and the stretch before it must still exist. */
#define REPORT_DELAY_NS INT64_C(1000000000)

typedef struct {
    SegTicks time;
    char *reason;
} Hit;

typedef struct {
    SegSession *session;
    char *path;
    void (*tell)(const char *message);
    bool (*can_tell)(void);
    GPtrArray *untold;       /* of char * */
    SegRecording *recording; /* the whole source, or the stretch of the oldest hit */

    SegCondition *condition; /* NULL records everything, and needs none of the rest */
    SegTicks before;
    SegTicks after;
    uint32_t max_saves;
    SegDecoder *decoder;
    SegReadings *readings;
    SegHistory history;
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
commit(Recorder *recorder, const char *path, SegRecorded *recorded, GError **error)
{
    g_autoptr(SegRecording) recording = g_steal_pointer(&recorder->recording);

    if (!seg_recording_commit(recording, recorded, error))
        return false;
    if (recorded->empty)
        tell(recorder, "nothing arrived, so %s was not written", path);
    for (guint n = 0; n < recorded->warnings->len; n++)
        tell(recorder, "%s: %s", path, (const char *)recorded->warnings->pdata[n]);
    return true;
}

/* ---- Everything ---- */

static bool
record_batch(void *user, const SegBatch *batch, GError **error)
{
    Recorder *recorder = user;

    if (!recorder->recording || seg_recording_add(recorder->recording, batch, error))
        return true;
    g_clear_pointer(&recorder->recording, seg_recording_free);
    return false;
}

static bool
record_end(void *user, GError **error)
{
    Recorder *recorder = user;
    SegRecorded recorded = {.empty = true};

    if (recorder->recording && !commit(recorder, recorder->path, &recorded, error))
        return false;
    if (!recorded.empty)
        tell(recorder, "recorded %s to %s",
             span_label(recorder, recorded.from, recorded.until).text, recorder->path);
    return true;
}

/* ---- Around a trigger ---- */

static void
note_hit(Recorder *recorder, SegTicks time, const char *what, const char *reading)
{
    /* A finding that only the end reveals may point at edges that are long forgotten. */
    if (time < seg_history_start(&recorder->history))
        time = recorder->history.until;
    if (time <= recorder->busy_until)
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
    recorder->recording = seg_recording_open(path, seg_session_info(recorder->session),
                                             shifted(hit->time, -recorder->before),
                                             shifted(hit->time, recorder->after), error);
    return recorder->recording && seg_history_save(&recorder->history, recorder->recording, error);
}

static bool
close_stretch(Recorder *recorder, const Hit *hit, const char *path, GError **error)
{
    SegRecorded recorded;

    if (!commit(recorder, path, &recorded, error))
        return false;
    if (recorded.empty)
        return true;

    const bool cut = recorded.from > shifted(hit->time, -recorder->before) &&
                     recorded.from > recorder->first_edge;
    tell(recorder, "triggered by %s at %s: saved %s before it%s and %s after it to %s", hit->reason,
         seg_label_moment(timebase_of(recorder), hit->time).text,
         span_label(recorder, recorded.from, hit->time).text,
         cut ? " (all that was still held)" : "",
         span_label(recorder, hit->time, recorded.until).text, path);
    return true;
}

/* `batch` is already in the history; NULL says that no more will come. */
static bool
save_stretches(Recorder *recorder, const SegBatch *batch, GError **error)
{
    for (; recorder->saved < recorder->hits->len; recorder->saved++) {
        const Hit *hit = &g_array_index(recorder->hits, Hit, recorder->saved);
        g_autofree char *path = numbered_path(recorder->path, recorder->saved);
        bool written = recorder->recording
                           ? !batch || seg_recording_add(recorder->recording, batch, error)
                           : open_stretch(recorder, hit, path, error);

        if (written && batch && batch->until < shifted(hit->time, recorder->after))
            return true;
        if (!written || !close_stretch(recorder, hit, path, error)) {
            g_clear_pointer(&recorder->recording, seg_recording_free);
            recorder->saved = recorder->hits->len;
            return false;
        }
    }
    return true;
}

static void
forget_old_edges(Recorder *recorder)
{
    SegTicks oldest = recorder->history.until;

    if (recorder->saved == recorder->max_saves) {
        seg_history_trim(&recorder->history, oldest);
        return;
    }
    if (!seg_decoder_open_frame(recorder->decoder, &oldest))
        oldest = recorder->history.until;
    oldest = shifted(oldest, -seg_ns_to_ticks(timebase_of(recorder), REPORT_DELAY_NS));
    seg_history_trim(&recorder->history, shifted(oldest, -recorder->before));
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
    seg_history_add(&recorder->history, batch);
    seg_decoder_push(recorder->decoder, batch);
    if (recorder->readings)
        seg_readings_advance(recorder->readings, recorder->decoder, batch);
    if (!save_stretches(recorder, batch, error))
        return false;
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
    if (!save_stretches(recorder, NULL, error))
        return false;
    if (recorder->hits->len == 0)
        tell(recorder, "the trigger never fired, so %s was not written", recorder->path);
    if (recorder->unsaved > 0)
        tell(recorder, "the trigger fired %" G_GUINT64_FORMAT " more %s; --max-saves keeps more",
             recorder->unsaved, recorder->unsaved == 1 ? "time" : "times");
    return true;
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
    seg_history_clear(&recorder->history);
    seg_decoder_free(recorder->decoder);
    seg_readings_free(recorder->readings);
    seg_condition_free(recorder->condition);
    seg_recording_free(recorder->recording);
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
    recorder->untold = g_ptr_array_new_with_free_func(g_free);
    recorder->hits = g_array_new(FALSE, FALSE, sizeof(Hit));
    if (!check_paths(session, request, error))
        return false;

    /* With a trigger too, so that a path that cannot be written shows now and not at night. */
    recorder->recording =
        seg_recording_open(request->path, seg_session_info(session), INT64_MIN, INT64_MAX, error);
    if (!recorder->recording)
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
