/* The public interface. The decoder pushes frames, so they are queued for the caller to pull. */
#include "src/segscope.h"

#include <string.h>

#include "config.h"
#include "src/analysis/session.h"

struct SegscopeFrame {
    int64_t start_ns;
    int64_t end_ns;
    size_t size;
    uint8_t *bytes;
    SegMeaning *meaning;
    SegState after;
};

struct SegscopeFinding {
    const SegFinding *facts;
    int64_t first_ns;
};

struct SegscopeCapture {
    SegSession *session;
    SegDecoder *decoder;
    char *pins;
    GError *error;

    GQueue pending; /* the frames of at most one batch */
    SegscopeFrame *current;
    bool skipping;

    SegState state;
    char *text;

    GArray *findings; /* of SegFinding; NULL until the end is reached */
    SegscopeFinding *finding_views;
};

static void
frame_free(void *data)
{
    SegscopeFrame *frame = data;

    g_free(frame->bytes);
    seg_meaning_free(frame->meaning);
    g_free(frame);
}

static int64_t
time_ns(const SegscopeCapture *capture, SegTicks ticks)
{
    const SegTimebase *timebase = &seg_decoder_config(capture->decoder)->timebase;

    if (timebase->kind == SEG_TIMES_UNKNOWN)
        return SEGSCOPE_NO_TIME;
    return seg_ticks_to_ns(timebase, ticks);
}

static void
queue_frame(void *user, const SegFrameReport *report)
{
    SegscopeCapture *capture = user;

    if (capture->skipping)
        return;
    const SegDecoderConfig *config = seg_decoder_config(capture->decoder);
    SegscopeFrame *frame = g_new(SegscopeFrame, 1);
    *frame = (SegscopeFrame){
        .start_ns = time_ns(capture, report->frame->start),
        .end_ns = time_ns(capture, report->frame->end),
        .size = report->frame->count,
        .bytes = g_malloc(MAX(report->frame->count, 1)),
        .meaning = seg_frame_describe(config->chip, config->address, report->frame, report->before),
        .after = *report->after,
    };
    for (size_t i = 0; i < frame->size; i++)
        frame->bytes[i] = report->frame->bytes[i].value;
    g_queue_push_tail(&capture->pending, frame);
}

static void
show_state(SegscopeCapture *capture, const SegState *state)
{
    capture->state = *state;
    g_free(capture->text);
    capture->text = seg_board_text(seg_session_board(capture->session), state);
}

static void
finish(SegscopeCapture *capture)
{
    seg_session_finish(capture->session, capture->decoder);
    capture->findings = seg_decoder_findings(capture->decoder);
    capture->finding_views = g_new(SegscopeFinding, capture->findings->len);
    for (guint i = 0; i < capture->findings->len; i++) {
        const SegFinding *facts = &g_array_index(capture->findings, SegFinding, i);
        capture->finding_views[i] = (SegscopeFinding){facts, time_ns(capture, facts->first)};
    }
}

static void
decode_batch(SegscopeCapture *capture)
{
    SegBatch batch;
    SegRead read = seg_session_read(capture->session, &batch, &capture->error);

    if (read == SEG_READ_BATCH)
        seg_decoder_push(capture->decoder, &batch);
    else if (read == SEG_READ_END)
        finish(capture);
}

static const char *
option_value(const char *option, const char *key)
{
    return g_str_has_prefix(option, key) ? option + strlen(key) : NULL;
}

static bool
apply_option(SegRequest *request, const char *option, GError **error)
{
    const char *rate = option_value(option, "samplerate=");
    const char *chip = option_value(option, "chip=");
    const char *pins = option_value(option, "pins=");
    const char *board = option_value(option, "board=");

    if (rate)
        return seg_parse_rate(rate, &request->options.samplerate, error);
    if (chip) {
        request->chip = chip;
    } else if (pins) {
        request->pins = pins;
    } else if (board) {
        request->board = board;
    } else if (strcmp(option, "from-power-on") == 0) {
        request->from_power_on = true;
    } else {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "unknown option '%s'; use chip=, pins=, board=, samplerate= or from-power-on",
                    option);
        return false;
    }
    return true;
}

static SegSession *
open_session(const char *path, const char *const *options, GError **error)
{
    SegRequest request = {.source = path};

    for (; options && *options; options++) {
        if (!apply_option(&request, *options, error))
            return NULL;
    }
    g_autoptr(SegSession) session = seg_session_open(&request, error);
    if (!session || !seg_session_identify(session, error))
        return NULL;
    return g_steal_pointer(&session);
}

const char *
segscope_version(void)
{
    return SEG_VERSION;
}

SegscopeCapture *
segscope_open(const char *path, const char *const *options, char **error)
{
    g_autoptr(GError) failure = NULL;
    SegSession *session = open_session(path, options, &failure);

    if (error)
        *error = session ? NULL : strdup(failure->message);
    if (!session)
        return NULL;

    const SegDecoderConfig *config = seg_session_config(session);
    SegscopeCapture *capture = g_new0(SegscopeCapture, 1);
    capture->session = session;
    capture->decoder = seg_decoder_new(config, &(SegSink){.frame = queue_frame, .user = capture});
    capture->pins = seg_pins_text(&config->pins, seg_session_info(session));
    seg_source_watch(seg_session_source(session), seg_pins_mask(&config->pins));
    show_state(capture, seg_decoder_state(capture->decoder));
    return capture;
}

void
segscope_close(SegscopeCapture *capture)
{
    if (!capture)
        return;
    g_queue_clear_full(&capture->pending, frame_free);
    g_clear_pointer(&capture->current, frame_free);
    g_clear_pointer(&capture->findings, g_array_unref);
    g_clear_error(&capture->error);
    seg_decoder_free(capture->decoder);
    seg_session_free(capture->session);
    g_free(capture->finding_views);
    g_free(capture->pins);
    g_free(capture->text);
    g_free(capture);
}

const char *
segscope_chip(const SegscopeCapture *capture)
{
    return seg_decoder_config(capture->decoder)->chip->id;
}

const char *
segscope_pins(const SegscopeCapture *capture)
{
    return capture->pins;
}

const SegscopeFrame *
segscope_next_frame(SegscopeCapture *capture)
{
    g_clear_pointer(&capture->current, frame_free);
    while (g_queue_is_empty(&capture->pending) && !capture->findings && !capture->error)
        decode_batch(capture);
    capture->current = g_queue_pop_head(&capture->pending);
    show_state(capture,
               capture->current ? &capture->current->after : seg_decoder_state(capture->decoder));
    return capture->current;
}

bool
segscope_read_to_end(SegscopeCapture *capture)
{
    if (!capture->skipping) {
        capture->skipping = true;
        g_queue_clear_full(&capture->pending, frame_free);
        segscope_next_frame(capture);
    }
    return !capture->error;
}

const char *
segscope_error(const SegscopeCapture *capture)
{
    return capture->error ? capture->error->message : NULL;
}

int64_t
segscope_frame_start_ns(const SegscopeFrame *frame)
{
    return frame->start_ns;
}

int64_t
segscope_frame_end_ns(const SegscopeFrame *frame)
{
    return frame->end_ns;
}

size_t
segscope_frame_size(const SegscopeFrame *frame)
{
    return frame->size;
}

const uint8_t *
segscope_frame_bytes(const SegscopeFrame *frame)
{
    return frame->bytes;
}

const char *
segscope_frame_summary(const SegscopeFrame *frame)
{
    return frame->meaning->summary;
}

const char *
segscope_text(const SegscopeCapture *capture)
{
    return capture->text;
}

int
segscope_is_lit(const SegscopeCapture *capture)
{
    int lit = seg_state_lit(seg_decoder_config(capture->decoder)->chip, &capture->state, NULL);

    return lit == SEG_UNKNOWN ? SEGSCOPE_UNKNOWN : lit;
}

size_t
segscope_ram_size(const SegscopeCapture *capture)
{
    return capture->state.ram.size;
}

const uint8_t *
segscope_ram(const SegscopeCapture *capture)
{
    return capture->state.ram.cell;
}

const uint8_t *
segscope_ram_known(const SegscopeCapture *capture)
{
    return capture->state.ram.known;
}

const SegscopeFinding *
segscope_finding(SegscopeCapture *capture, size_t index)
{
    if (!segscope_read_to_end(capture) || index >= capture->findings->len)
        return NULL;
    return &capture->finding_views[index];
}

const char *
segscope_finding_rule(const SegscopeFinding *finding)
{
    return seg_rule_info(finding->facts->rule)->id;
}

SegscopeSeverity
segscope_finding_severity(const SegscopeFinding *finding)
{
    static const SegscopeSeverity severities[] = {
        [SEG_SEVERITY_NOTE] = SEGSCOPE_NOTE,
        [SEG_SEVERITY_WARNING] = SEGSCOPE_WARNING,
        [SEG_SEVERITY_ERROR] = SEGSCOPE_ERROR,
    };

    return severities[finding->facts->severity];
}

uint64_t
segscope_finding_count(const SegscopeFinding *finding)
{
    return finding->facts->count;
}

int64_t
segscope_finding_first_ns(const SegscopeFinding *finding)
{
    return finding->first_ns;
}

const char *
segscope_finding_message(const SegscopeFinding *finding)
{
    return finding->facts->message;
}
