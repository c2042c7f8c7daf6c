#include "src/live/recorder.h"

#include <string.h>

#include "src/analysis/readings.h"
#include "src/capture/writer.h"
#include "src/live/condition.h"
#include "src/live/keeper.h"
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
    SegKeeper keeper; /* its recording is the whole source, or the stretch of the oldest hit */
    char *path;
    bool (*refused)(void);
    int64_t began_us;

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

static const SegTimebase *
timebase_of(const Recorder *recorder)
{
    return &seg_session_info(recorder->keeper.session)->timebase;
}

static const SegTimeWindow *
window_of(const Recorder *recorder)
{
    return seg_source_window(seg_session_source(recorder->keeper.session));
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

/* What came before a device failed is worth keeping. A mistyped option must not cost a file. */
static bool
is_refused(const Recorder *recorder)
{
    const SegSource *source = seg_session_source(recorder->keeper.session);

    return recorder->refused() &&
           !(seg_source_has_failed(source) && seg_source_info(source)->stream);
}

/* ---- Everything ---- */

static bool
record_batch(void *user, const SegBatch *batch, GError **error)
{
    Recorder *recorder = user;

    if (recorder->keeper.recording &&
        !seg_recording_add(recorder->keeper.recording, batch, &recorder->keeper.failure))
        seg_keeper_salvage(&recorder->keeper, recorder->path);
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
    seg_recording_rename(recorder->keeper.recording, recorder->path);
}

/* A command may have its answer before the file ends. */
static void
read_the_rest(Recorder *recorder)
{
    SegBatch batch;

    while (recorder->keeper.recording &&
           seg_session_read(recorder->keeper.session, &batch, NULL) == SEG_READ_BATCH)
        continue;
}

static bool
record_end(void *user, GError **error)
{
    Recorder *recorder = user;
    const bool live = seg_session_info(recorder->keeper.session)->stream;
    SegRecorded recorded;

    if (recorder->keeper.recording && is_refused(recorder)) {
        if (!live || g_get_monotonic_time() - recorder->began_us < PRECIOUS_US)
            return true;
        step_aside(recorder);
    }
    if (!live)
        read_the_rest(recorder);
    if (recorder->keeper.recording &&
        seg_keeper_commit(&recorder->keeper, recorder->path, &recorded))
        seg_keeper_tell(&recorder->keeper, "recorded %s to %s",
                        seg_keeper_span(&recorder->keeper, recorded.from, recorded.until).text,
                        recorder->path);
    return seg_keeper_report(&recorder->keeper, error);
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
    const SegBoard *board = seg_session_board(recorder->keeper.session);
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

    return seg_keeper_open(&recorder->keeper, path, &clip, error) &&
           seg_lookback_save(&recorder->lookback, recorder->keeper.recording, error);
}

static void
close_stretch(Recorder *recorder, const Hit *hit, const char *path)
{
    SegRecorded recorded;

    if (!seg_keeper_commit(&recorder->keeper, path, &recorded))
        return;

    const bool cut = recorded.from > shifted(hit->time, -recorder->before) &&
                     recorded.from > recorder->first_edge;
    seg_keeper_tell(&recorder->keeper,
                    "triggered by %s at %s: saved %s before it%s and %s after it to %s",
                    hit->reason, seg_label_moment(timebase_of(recorder), hit->time).text,
                    seg_keeper_span(&recorder->keeper, recorded.from, hit->time).text,
                    cut ? " (all that was still held)" : "",
                    seg_keeper_span(&recorder->keeper, hit->time, recorded.until).text, path);
}

/* `batch` is already in the lookback; NULL says that no more will come. */
static void
save_stretches(Recorder *recorder, const SegBatch *batch)
{
    for (; recorder->saved < recorder->hits->len && !recorder->keeper.failure; recorder->saved++) {
        const Hit *hit = &g_array_index(recorder->hits, Hit, recorder->saved);
        g_autofree char *path = numbered_path(recorder->path, recorder->saved);
        GError **error = &recorder->keeper.failure;
        const bool written =
            recorder->keeper.recording
                ? !batch || seg_recording_add(recorder->keeper.recording, batch, error)
                : open_stretch(recorder, hit, path, error);

        if (written && batch && batch->until < shifted(hit->time, recorder->after))
            return;
        if (written)
            close_stretch(recorder, hit, path);
        else
            seg_keeper_salvage(&recorder->keeper, path);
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
        seg_keeper_tell(
            &recorder->keeper,
            "the trigger has no display to watch, so %s is not written; use `check` or `show` "
            "with --chip and --pins, or leave out --trigger",
            recorder->path);
    recorder->told_no_display = true;
}

static bool
watch_batch(void *user, const SegBatch *batch, GError **error)
{
    Recorder *recorder = user;
    const SegDecoderConfig *config = seg_session_config(recorder->keeper.session);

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
        return seg_keeper_report(&recorder->keeper, error);
    save_stretches(recorder, NULL);
    if (recorder->hits->len == 0)
        seg_keeper_tell(&recorder->keeper, "the trigger never fired, so %s was not written",
                        recorder->path);
    if (recorder->unsaved > 0)
        seg_keeper_tell(&recorder->keeper,
                        "the trigger fired %" G_GUINT64_FORMAT " more %s; --max-saves keeps more",
                        recorder->unsaved, recorder->unsaved == 1 ? "time" : "times");
    return seg_keeper_report(&recorder->keeper, error);
}

/* ---- Setting up ---- */

static void
recorder_free(void *user)
{
    Recorder *recorder = user;

    for (guint n = 0; n < recorder->hits->len; n++)
        g_free(g_array_index(recorder->hits, Hit, n).reason);
    g_array_unref(recorder->hits);
    seg_lookback_clear(&recorder->lookback);
    seg_decoder_free(recorder->decoder);
    seg_readings_free(recorder->readings);
    seg_condition_free(recorder->condition);
    seg_keeper_clear(&recorder->keeper);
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

    recorder->keeper.session = session;
    recorder->path = g_strdup(request->path);
    recorder->keeper.tell = request->tell;
    recorder->keeper.can_tell = request->can_tell;
    recorder->refused = request->refused;
    recorder->began_us = g_get_monotonic_time();
    recorder->keeper.untold = g_ptr_array_new_with_free_func(g_free);
    recorder->hits = g_array_new(FALSE, FALSE, sizeof(Hit));
    if (!check_paths(session, request, error))
        return false;

    /* With a trigger too, so that a path that cannot be written shows now and not at night. */
    const SegClip clip =
        seg_clip_of_window(window_of(recorder), timebase_of(recorder), request->path);
    if (!seg_keeper_open(&recorder->keeper, request->path, &clip, error))
        return false;
    if (request->triggers && request->triggers[0]) {
        g_clear_pointer(&recorder->keeper.recording, seg_recording_free);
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
