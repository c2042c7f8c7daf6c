#include "src/library/cursor.h"

struct SegCursor {
    SegSession *session;
    SegMonitor *monitor;
    GError *error;

    SegStopKind wanted;
    GQueue queues[SEG_STOP_AT_END]; /* of SegStop: those of at most one batch */
    SegStop *place;
    uint64_t keys; /* down as of the latest reading */

    GArray *findings; /* of SegFinding; NULL until the end is reached */
    SegDiagnosis *diagnosis;
    GArray *finding_remarks;
    GArray *cause_remarks;
};

static void
free_stop(void *data)
{
    SegStop *stop = data;

    if (stop == NULL)
        return;
    g_free(stop->bytes);
    seg_meaning_free(stop->meaning);
    g_free(stop);
}

static int64_t
time_ns(const SegCursor *cursor, SegTicks ticks)
{
    const SegTimebase *timebase = &seg_session_config(cursor->session)->timebase;

    return timebase->kind == SEG_TIMES_UNKNOWN ? INT64_MIN : seg_ticks_to_ns(timebase, ticks);
}

static SegStop *
new_stop(const SegCursor *cursor, SegTicks start, SegTicks end, const SegState *state)
{
    SegStop *stop = g_new(SegStop, 1);

    *stop = (SegStop){time_ns(cursor, start), time_ns(cursor, end), *state};
    return stop;
}

static void
queue_frame(void *user, const SegFrameReport *report)
{
    SegCursor *cursor = user;
    const SegFrame *frame = report->frame;

    if (cursor->wanted != SEG_STOP_AT_FRAME)
        return;

    const SegDecoderConfig *config = seg_decoder_config(seg_monitor_decoder(cursor->monitor));
    SegStop *stop = new_stop(cursor, frame->start, frame->end, report->after);
    stop->size = frame->count;
    stop->bytes = g_malloc(MAX(frame->count, 1));
    stop->meaning = seg_frame_describe(config->chip, config->address, frame, report->before);
    for (size_t i = 0; i < stop->size; i++)
        stop->bytes[i] = frame->bytes[i].value;
    g_queue_push_tail(&cursor->queues[SEG_STOP_AT_FRAME], stop);
}

static void
queue_reading(void *user, const SegReading *reading)
{
    SegCursor *cursor = user;

    cursor->keys = (cursor->keys & ~reading->released) | reading->pressed;
    if (cursor->wanted == SEG_STOP_AT_END)
        return;

    SegStop *stop = new_stop(cursor, reading->time, reading->time, reading->state);
    stop->state.keys = cursor->keys;
    g_queue_push_tail(&cursor->queues[SEG_STOP_AT_READING], stop);
}

/* Where the decoder itself stands. */
static SegStop *
front(const SegCursor *cursor)
{
    const SegDecoder *decoder = seg_monitor_decoder(cursor->monitor);
    SegTotals totals;

    seg_decoder_totals(decoder, &totals);
    return new_stop(cursor, totals.end, totals.end, seg_decoder_state(decoder));
}

SegCursor *
seg_cursor_new(SegSession *session)
{
    SegCursor *cursor = g_new0(SegCursor, 1);
    const SegMonitorOptions options = {
        .sink = {.frame = queue_frame, .user = cursor},
        .reading = queue_reading,
        .diagnoses = true,
        .board = seg_session_board(session),
        .info = seg_session_info(session),
    };

    cursor->session = session;
    cursor->monitor = seg_monitor_new(seg_session_config(session), &options);
    cursor->place = front(cursor);
    cursor->finding_remarks = g_array_new(FALSE, FALSE, sizeof(SegRemark));
    cursor->cause_remarks = g_array_new(FALSE, FALSE, sizeof(SegRemark));
    seg_session_narrow(session);
    return cursor;
}

static void
drop_queued(SegCursor *cursor)
{
    for (size_t kind = 0; kind < G_N_ELEMENTS(cursor->queues); kind++)
        g_queue_clear_full(&cursor->queues[kind], free_stop);
}

void
seg_cursor_free(SegCursor *cursor)
{
    if (cursor == NULL)
        return;
    drop_queued(cursor);
    free_stop(cursor->place);
    g_array_unref(cursor->finding_remarks);
    g_array_unref(cursor->cause_remarks);
    g_clear_pointer(&cursor->findings, g_array_unref);
    g_clear_pointer(&cursor->diagnosis, seg_diagnosis_free);
    g_clear_error(&cursor->error);
    seg_monitor_free(cursor->monitor);
    seg_session_free(cursor->session);
    g_free(cursor);
}

static void
add_cause(SegCursor *cursor, const SegCause *cause)
{
    const SegFinding *finding = seg_findings_find(cursor->findings, cause->rule);
    const SegRemark remark = {
        .rule = cause->rule,
        .severity = finding != NULL ? finding->severity : seg_rule_info(cause->rule)->severity,
        .count = finding != NULL ? finding->count : 1,
        .first_ns = cause->has_time ? time_ns(cursor, cause->time) : INT64_MIN,
        .message = cause->message,
        .advice = cause->advice,
    };

    g_array_append_val(cursor->cause_remarks, remark);
}

static void
finish(SegCursor *cursor)
{
    seg_monitor_finish(cursor->monitor, cursor->session);
    cursor->findings = seg_monitor_findings(cursor->monitor);
    cursor->diagnosis = seg_monitor_diagnose(cursor->monitor);
    for (uint32_t i = 0; i < cursor->findings->len; i++) {
        const SegFinding *finding = &g_array_index(cursor->findings, SegFinding, i);
        const SegRemark remark = {
            .rule = finding->rule,
            .severity = finding->severity,
            .count = finding->count,
            .first_ns = time_ns(cursor, finding->first),
            .message = finding->message,
            .advice = seg_rule_info(finding->rule)->advice,
        };
        g_array_append_val(cursor->finding_remarks, remark);
    }
    for (uint32_t i = 0; i < cursor->diagnosis->causes->len; i++)
        add_cause(cursor, &g_array_index(cursor->diagnosis->causes, SegCause, i));
}

const SegStop *
seg_cursor_next(SegCursor *cursor, SegStopKind kind)
{
    SegStop *stop = NULL;

    cursor->wanted = kind;
    for (;;) {
        SegBatch batch;

        if (kind != SEG_STOP_AT_END)
            stop = g_queue_pop_head(&cursor->queues[kind]);
        if (stop != NULL)
            break;
        drop_queued(cursor);
        if (cursor->findings != NULL || cursor->error != NULL)
            break;

        const SegRead read = seg_session_read(cursor->session, &batch, &cursor->error);
        if (read == SEG_READ_BATCH)
            seg_monitor_push(cursor->monitor, &batch);
        else if (read == SEG_READ_END)
            finish(cursor);
    }
    free_stop(cursor->place);
    cursor->place = stop != NULL ? stop : front(cursor);
    return stop;
}

const SegStop *
seg_cursor_place(const SegCursor *cursor)
{
    return cursor->place;
}

const GError *
seg_cursor_error(const SegCursor *cursor)
{
    return cursor->error;
}

const GArray *
seg_cursor_findings(const SegCursor *cursor)
{
    return cursor->finding_remarks;
}

const GArray *
seg_cursor_causes(const SegCursor *cursor)
{
    return cursor->cause_remarks;
}
