#include "src/analysis/history/monitor.h"

#include "src/analysis/history/history.h"
#include "src/analysis/why/inquiry.h"

#define ROUNDS_TO_RESUME 2

struct SegMonitor {
    SegMonitorOptions options;
    SegBoard *plain_board;
    SegDecoder *decoder;
    const SegDecoderConfig *config; /* the decoder's */
    SegReadings *readings;
    SegHistory *history;
    SegEvidence *evidence; /* NULL unless it diagnoses */
    bool finished;

    SegBlinker *blinker; /* NULL unless the readings are wanted */
    bool quiet;
    uint64_t rounds_when_quiet;
};

static bool
is_judged(const SegMonitor *monitor, SegTicks time)
{
    return !monitor->config->has_judge_from || time >= monitor->config->judge_from;
}

static void
on_reading(void *user, const SegReading *settled)
{
    SegMonitor *monitor = user;
    const bool of_keys = settled->pressed != 0 || settled->released != 0;

    if (!of_keys && is_judged(monitor, settled->time))
        seg_history_reading(monitor->history, settled->state);
    if (monitor->options.reading == NULL)
        return;

    SegReading reading = *settled;
    monitor->quiet &= of_keys || monitor->history->pacer.rounds == monitor->rounds_when_quiet;
    reading.quiet = monitor->quiet;
    seg_blinker_add(monitor->blinker, &reading);
}

static void
restate(SegMonitor *monitor, SegTicks time, bool quiet)
{
    const SegReading reading = {
        .time = time,
        .state = seg_readings_shown(monitor->readings),
        .quiet = quiet,
        .restated = true,
    };

    monitor->quiet = quiet;
    monitor->rounds_when_quiet = monitor->history->pacer.rounds;
    if (monitor->options.restates && is_judged(monitor, time))
        seg_blinker_add(monitor->blinker, &reading);
}

/* Nothing has happened since the last frame, up to `now`. */
static void
follow_quiet(SegMonitor *monitor, SegTicks now)
{
    const SegPacer *pacer = &monitor->history->pacer;
    SegTicks since = 0;

    if (monitor->options.reading == NULL)
        return;
    if (!monitor->quiet && seg_pacer_is_quiet(pacer, now, &since)) {
        seg_readings_wait(monitor->readings, since);
        restate(monitor, since, true);
    } else if (monitor->quiet && pacer->rounds >= monitor->rounds_when_quiet + ROUNDS_TO_RESUME &&
               !seg_readings_pending(monitor->readings)) {
        restate(monitor, pacer->last_write, false);
    }
}

static void
on_frame(void *user, const SegFrameReport *report)
{
    SegMonitor *monitor = user;
    const SegSink *sink = &monitor->options.sink;
    SegUpdate update;

    follow_quiet(monitor, report->frame->start);
    if (sink->frame != NULL)
        sink->frame(sink->user, report);
    seg_update_from_frame(monitor->config->chip, report, &update);
    seg_history_frame(monitor->history, report, &update);
    if (monitor->evidence != NULL)
        seg_evidence_frame(monitor->evidence, report);
    seg_readings_update(monitor->readings, report, &update);
}

static void
on_event(void *user, const SegEvent *event)
{
    SegMonitor *monitor = user;
    const SegSink *sink = &monitor->options.sink;

    if (monitor->evidence != NULL)
        seg_evidence_event(monitor->evidence, event);
    seg_history_event(monitor->history, event);
    if (sink->event != NULL)
        sink->event(sink->user, event);
}

static void
on_mark(void *user, const SegMark *mark)
{
    const SegSink *sink = &((SegMonitor *)user)->options.sink;

    sink->mark(sink->user, mark);
}

static void
on_state(void *user, SegTicks time, const SegState *state)
{
    SegMonitor *monitor = user;
    const SegSink *sink = &monitor->options.sink;

    follow_quiet(monitor, time);
    if (sink->state != NULL)
        sink->state(sink->user, time, state);
    seg_readings_state(monitor->readings, time, state);
}

static void
on_afresh(void *user)
{
    SegMonitor *monitor = user;
    const SegSink *sink = &monitor->options.sink;

    seg_history_restart(monitor->history, seg_decoder_state(monitor->decoder));
    monitor->rounds_when_quiet = 0;
    if (monitor->evidence != NULL)
        seg_evidence_restart(monitor->evidence);
    if (sink->afresh != NULL)
        sink->afresh(sink->user);
}

SegMonitor *
seg_monitor_new(const SegDecoderConfig *config, const SegMonitorOptions *options)
{
    SegMonitor *monitor = g_new0(SegMonitor, 1);

    if (options != NULL)
        monitor->options = *options;
    if (monitor->options.board == NULL)
        monitor->options.board = monitor->plain_board = seg_board_open(NULL, config->chip, NULL);

    const SegSink sink = {
        .frame = on_frame,
        .event = on_event,
        .mark = monitor->options.sink.mark != NULL ? on_mark : NULL,
        .state = on_state,
        .afresh = on_afresh,
        .user = monitor,
    };
    monitor->decoder = seg_decoder_new(config, &sink);
    monitor->config = seg_decoder_config(monitor->decoder);
    monitor->readings = seg_readings_new(config, monitor->options.every_state, on_reading, monitor);
    monitor->history =
        seg_history_new(monitor->config, monitor->options.board, monitor->options.info);
    if (monitor->options.all_channels && monitor->options.info != NULL)
        monitor->history->crosstalk = seg_crosstalk_new(monitor->config);
    if (monitor->options.diagnoses)
        monitor->evidence = seg_evidence_new(monitor->history);
    if (monitor->options.reading != NULL)
        monitor->blinker = seg_blinker_new(config, monitor->options.board, monitor->options.blinks,
                                           monitor->options.reading, monitor->options.sink.user);
    return monitor;
}

void
seg_monitor_free(SegMonitor *monitor)
{
    if (monitor == NULL)
        return;
    seg_blinker_free(monitor->blinker);
    seg_evidence_free(monitor->evidence);
    seg_history_free(monitor->history);
    seg_readings_free(monitor->readings);
    seg_decoder_free(monitor->decoder);
    seg_board_free(monitor->plain_board);
    g_free(monitor);
}

void
seg_monitor_push(SegMonitor *monitor, const SegBatch *batch)
{
    SegTicks quiet_until = 0;

    seg_history_begin_batch(monitor->history, batch);
    seg_decoder_push(monitor->decoder, batch);
    seg_history_end_batch(monitor->history);
    /* A frame that has been open for longer than any takes is a hang, and refreshes nothing. */
    if (!seg_decoder_open_frame(monitor->decoder, &quiet_until) || batch->count == 0)
        quiet_until = batch->until;
    follow_quiet(monitor, quiet_until);
    seg_readings_advance(monitor->readings, monitor->decoder, batch);
    if (monitor->blinker != NULL && !seg_readings_pending(monitor->readings))
        seg_blinker_advance(monitor->blinker, quiet_until);
}

void
seg_monitor_finish(SegMonitor *monitor, SegSession *session)
{
    SegTotals totals;

    if (monitor->finished)
        return;
    monitor->finished = true;
    if (session != NULL) {
        seg_session_finish(session, monitor->decoder);
    } else {
        if (monitor->options.info != NULL && monitor->options.info->cut_short)
            seg_decoder_note_cut(monitor->decoder);
        seg_decoder_finish(monitor->decoder);
    }
    seg_decoder_totals(monitor->decoder, &totals);
    follow_quiet(monitor, totals.end);
    seg_readings_finish(monitor->readings);
    if (monitor->blinker != NULL) {
        seg_blinker_advance(monitor->blinker, totals.end);
        seg_blinker_finish(monitor->blinker);
    }
    seg_history_judge(monitor->history, monitor->decoder);
}

/* Few captures have glitches, so the first reading leaves the other channels out. */
static void
trace_glitches(SegMonitor *monitor, SegSession *session)
{
    const SegMonitorOptions options = {
        .all_channels = true, .board = monitor->options.board, .info = monitor->options.info};
    g_autoptr(GArray) findings = seg_decoder_findings(monitor->decoder);
    SegBatch batch;

    if (seg_findings_find(findings, SEG_RULE_GLITCH) == NULL ||
        options.info->channel_count <= seg_line_count(monitor->config->chip) ||
        !seg_session_rewind(session, NULL))
        return;

    g_autoptr(SegMonitor) again = seg_monitor_new(monitor->config, &options);
    while (!seg_crosstalk_is_settled(again->history->crosstalk) &&
           seg_session_read(session, &batch, NULL) == SEG_READ_BATCH)
        seg_monitor_push(again, &batch);
    seg_crosstalk_judge(again->history->crosstalk, options.info, monitor->decoder);
}

SegMonitor *
seg_monitor_session(SegSession *session, const SegMonitorOptions *options, GError **error)
{
    SegMonitorOptions own = options != NULL ? *options : (SegMonitorOptions){0};
    SegRead status = SEG_READ_BATCH;
    SegBatch batch;

    own.board = seg_session_board(session);
    own.info = seg_session_info(session);
    own.all_channels |= own.diagnoses && own.info->stream;

    g_autoptr(SegMonitor) monitor = seg_monitor_new(seg_session_config(session), &own);
    if (!own.all_channels)
        seg_session_narrow(session);
    while ((status = seg_session_read(session, &batch, error)) == SEG_READ_BATCH)
        seg_monitor_push(monitor, &batch);
    if (status == SEG_READ_FAILED)
        return NULL;
    seg_monitor_finish(monitor, session);
    if (own.diagnoses && !own.all_channels)
        trace_glitches(monitor, session);
    return g_steal_pointer(&monitor);
}

SegDecoder *
seg_monitor_decoder(const SegMonitor *monitor)
{
    return monitor->decoder;
}

/* A finished copy of the decoder, with the findings over time; NULL if it is finished itself. */
static SegDecoder *
foresee(const SegMonitor *monitor)
{
    if (monitor->finished)
        return NULL;

    SegDecoder *copy = seg_decoder_copy(monitor->decoder, NULL);
    seg_decoder_finish(copy);
    seg_history_judge(monitor->history, copy);
    return copy;
}

GArray *
seg_monitor_findings(const SegMonitor *monitor)
{
    g_autoptr(SegDecoder) copy = foresee(monitor);

    return seg_decoder_findings(copy != NULL ? copy : monitor->decoder);
}

SegCadence
seg_monitor_pace(const SegMonitor *monitor)
{
    SegTotals totals;

    seg_decoder_totals(monitor->decoder, &totals);
    return seg_pacer_pace(&monitor->history->pacer, totals.end);
}

bool
seg_monitor_is_dark(const SegMonitor *monitor)
{
    return seg_decoder_is_dark(monitor->decoder);
}

SegDiagnosis *
seg_monitor_diagnose(const SegMonitor *monitor)
{
    g_autoptr(SegDecoder) copy = foresee(monitor);

    return seg_diagnose(monitor->evidence, copy != NULL ? copy : monitor->decoder);
}

SegDiagnosis *
seg_diagnose_session(SegSession *session, SegDecoder **decoder, GError **error)
{
    g_autoptr(SegMonitor) monitor =
        seg_monitor_session(session, &(SegMonitorOptions){.diagnoses = true}, error);

    if (monitor == NULL)
        return NULL;
    /* A copy, so that nothing is left pointing at the monitor. */
    *decoder = seg_decoder_copy(monitor->decoder, NULL);
    return seg_monitor_diagnose(monitor);
}
