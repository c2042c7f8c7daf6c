/* The public interface: a handle over src/library/. Its frames are stops, its findings remarks. */
#include "src/segscope.h"

#include <string.h>

#include "config.h"
#include "src/board/words.h"
#include "src/library/cursor.h"
#include "src/library/options.h"

G_STATIC_ASSERT((int)SEGSCOPE_RD == (int)SEG_ROLE_RD && (int)SEGSCOPE_DOUT == (int)SEG_ROLE_DOUT);
G_STATIC_ASSERT((int)SEGSCOPE_RELEASED == (int)SEG_PIN_RELEASED);

/* The display as the caller sees it. It is worked out only when asked for. */
typedef struct {
    char *text; /* NULL until then */
    char *keys;
    SegState state;
    int64_t time_ns;
} View;

struct SegscopeCapture {
    SegBench *bench;   /* NULL for a file */
    SegCursor *cursor; /* on a bench, NULL until the traffic so far is asked about */
    SegCursor *judge;  /* on a bench, one that runs to the end and leaves `cursor` in its place */
    const SegBoard *board;
    char *pins;
    GError *error;
    bool at_end;
    View *view;
};

static const View *
view_of(const SegscopeCapture *capture)
{
    View *view = capture->view;

    if (view->text != NULL)
        return view;
    /* The analysis may read through a defect, but a simulated chip has only what it was sent. */
    if (capture->bench == NULL || (capture->cursor != NULL && !capture->at_end)) {
        view->state = seg_cursor_place(capture->cursor)->state;
        view->time_ns = seg_cursor_place(capture->cursor)->end_ns;
    } else {
        seg_bench_state(capture->bench, &view->state);
        view->time_ns = seg_bench_now_ns(capture->bench);
    }
    view->text = seg_board_text(capture->board, &view->state);
    view->keys = seg_key_names(capture->board, view->state.keys, ", ");
    return view;
}

static void
forget_view(SegscopeCapture *capture)
{
    g_clear_pointer(&capture->view->text, g_free);
    g_clear_pointer(&capture->view->keys, g_free);
}

static SegscopeCapture *
new_capture(const GError *failure, char **error)
{
    if (error)
        *error = failure ? strdup(failure->message) : NULL;
    if (failure)
        return NULL;

    SegscopeCapture *capture = g_new0(SegscopeCapture, 1);
    capture->view = g_new0(View, 1);
    return capture;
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
    g_autoptr(GPtrArray) presses = g_ptr_array_new();
    g_autoptr(SegSession) session = NULL;
    SegRequest request = {.source = path};

    if (seg_options_for_file(options, &request, presses, &failure))
        session = seg_session_open(&request, &failure);
    if (session)
        seg_session_identify(session, &failure);

    SegscopeCapture *capture = new_capture(failure, error);
    if (capture) {
        capture->board = seg_session_board(session);
        capture->pins =
            seg_pins_text(&seg_session_config(session)->pins, seg_session_info(session));
        capture->cursor = seg_cursor_new(g_steal_pointer(&session));
    }
    return capture;
}

SegscopeCapture *
segscope_simulate(const char *chip, const char *const *options, char **error)
{
    g_autoptr(GError) failure = NULL;
    SegBenchOptions chosen = {.chip = chip};
    SegBench *bench =
        seg_options_for_bench(options, &chosen, &failure) ? seg_bench_new(&chosen, &failure) : NULL;
    SegscopeCapture *capture = new_capture(failure, error);

    if (capture) {
        capture->bench = bench;
        capture->board = seg_bench_board(bench);
        capture->pins = seg_bench_pins(bench);
    }
    return capture;
}

void
segscope_close(SegscopeCapture *capture)
{
    if (!capture)
        return;
    forget_view(capture);
    seg_cursor_free(capture->cursor);
    seg_cursor_free(capture->judge);
    seg_bench_free(capture->bench);
    g_clear_error(&capture->error);
    g_free(capture->view);
    g_free(capture->pins);
    g_free(capture);
}

const char *
segscope_chip(const SegscopeCapture *capture)
{
    return seg_board_chip(capture->board)->id;
}

const char *
segscope_pins(const SegscopeCapture *capture)
{
    return capture->pins;
}

static SegCursor *
bench_cursor(SegscopeCapture *capture)
{
    g_clear_error(&capture->error);

    SegSession *session = seg_bench_session(capture->bench, &capture->error);
    return session ? seg_cursor_new(session) : NULL;
}

static const SegStop *
advance(SegscopeCapture *capture, SegStopKind kind)
{
    if (capture->at_end)
        return NULL;
    if (!capture->cursor)
        capture->cursor = bench_cursor(capture);
    if (!capture->cursor)
        return NULL;
    forget_view(capture);

    const SegStop *stop = seg_cursor_next(capture->cursor, kind);
    capture->at_end = stop == NULL;
    return stop;
}

const SegscopeFrame *
segscope_next_frame(SegscopeCapture *capture)
{
    return (const SegscopeFrame *)advance(capture, SEG_STOP_AT_FRAME);
}

bool
segscope_next_reading(SegscopeCapture *capture)
{
    return advance(capture, SEG_STOP_AT_READING) != NULL;
}

bool
segscope_read_to_end(SegscopeCapture *capture)
{
    advance(capture, SEG_STOP_AT_END);
    return capture->cursor && !seg_cursor_error(capture->cursor);
}

const char *
segscope_error(const SegscopeCapture *capture)
{
    const GError *error = capture->cursor ? seg_cursor_error(capture->cursor) : NULL;

    if (!error)
        error = capture->error;
    return error ? error->message : NULL;
}

int64_t
segscope_frame_start_ns(const SegscopeFrame *frame)
{
    return ((const SegStop *)frame)->start_ns;
}

int64_t
segscope_frame_end_ns(const SegscopeFrame *frame)
{
    return ((const SegStop *)frame)->end_ns;
}

size_t
segscope_frame_size(const SegscopeFrame *frame)
{
    return ((const SegStop *)frame)->size;
}

const uint8_t *
segscope_frame_bytes(const SegscopeFrame *frame)
{
    return ((const SegStop *)frame)->bytes;
}

const char *
segscope_frame_summary(const SegscopeFrame *frame)
{
    return ((const SegStop *)frame)->meaning->summary;
}

const char *
segscope_text(const SegscopeCapture *capture)
{
    return view_of(capture)->text;
}

int
segscope_is_lit(const SegscopeCapture *capture)
{
    int lit = seg_state_lit(seg_board_chip(capture->board), &view_of(capture)->state, NULL);

    return lit == SEG_UNKNOWN ? SEGSCOPE_UNKNOWN : lit;
}

int
segscope_brightness(const SegscopeCapture *capture)
{
    int level = view_of(capture)->state.setting[SEG_SET_BRIGHTNESS];

    return level > 0 ? level : SEGSCOPE_UNKNOWN;
}

const char *
segscope_keys(const SegscopeCapture *capture)
{
    return view_of(capture)->keys;
}

int64_t
segscope_time_ns(const SegscopeCapture *capture)
{
    return view_of(capture)->time_ns;
}

size_t
segscope_ram_size(const SegscopeCapture *capture)
{
    return view_of(capture)->state.ram.size;
}

const uint8_t *
segscope_ram(const SegscopeCapture *capture)
{
    return view_of(capture)->state.ram.cell;
}

const uint8_t *
segscope_ram_known(const SegscopeCapture *capture)
{
    return view_of(capture)->state.ram.known;
}

static const SegscopeFinding *
remark_at(const GArray *remarks, size_t index)
{
    if (index >= remarks->len)
        return NULL;
    return (const SegscopeFinding *)&g_array_index(remarks, SegRemark, index);
}

/* A cursor that has reached the end, or NULL. */
static const SegCursor *
judged(SegscopeCapture *capture)
{
    if (!capture->bench)
        return segscope_read_to_end(capture) ? capture->cursor : NULL;
    if (capture->judge)
        return capture->judge;
    capture->judge = bench_cursor(capture);
    if (capture->judge)
        seg_cursor_next(capture->judge, SEG_STOP_AT_END);
    return capture->judge;
}

const SegscopeFinding *
segscope_finding(SegscopeCapture *capture, size_t index)
{
    const SegCursor *cursor = judged(capture);

    return cursor ? remark_at(seg_cursor_findings(cursor), index) : NULL;
}

const SegscopeFinding *
segscope_cause(SegscopeCapture *capture, size_t index)
{
    const SegCursor *cursor = judged(capture);

    return cursor ? remark_at(seg_cursor_causes(cursor), index) : NULL;
}

const char *
segscope_finding_rule(const SegscopeFinding *finding)
{
    return seg_rule_info(((const SegRemark *)finding)->rule)->id;
}

SegscopeSeverity
segscope_finding_severity(const SegscopeFinding *finding)
{
    static const SegscopeSeverity severities[] = {
        [SEG_SEVERITY_NOTE] = SEGSCOPE_NOTE,
        [SEG_SEVERITY_WARNING] = SEGSCOPE_WARNING,
        [SEG_SEVERITY_ERROR] = SEGSCOPE_ERROR,
    };

    return severities[((const SegRemark *)finding)->severity];
}

uint64_t
segscope_finding_count(const SegscopeFinding *finding)
{
    return ((const SegRemark *)finding)->count;
}

int64_t
segscope_finding_first_ns(const SegscopeFinding *finding)
{
    return ((const SegRemark *)finding)->first_ns;
}

const char *
segscope_finding_message(const SegscopeFinding *finding)
{
    return ((const SegRemark *)finding)->message;
}

const char *
segscope_finding_advice(const SegscopeFinding *finding)
{
    return ((const SegRemark *)finding)->advice;
}

/* Drops what was worked out of the traffic so far. False for a file, which cannot be driven. */
static bool
resume(SegscopeCapture *capture)
{
    if (!capture->bench) {
        g_clear_error(&capture->error);
        g_set_error(&capture->error, SEG_ERROR, SEG_ERROR_USAGE,
                    "a file cannot be driven or saved; start from segscope_simulate()");
        return false;
    }
    forget_view(capture);
    g_clear_pointer(&capture->cursor, seg_cursor_free);
    g_clear_pointer(&capture->judge, seg_cursor_free);
    capture->at_end = false;
    return true;
}

void
segscope_wait(SegscopeCapture *capture, int64_t ns)
{
    if (resume(capture))
        seg_bench_wait(capture->bench, ns);
}

void
segscope_set_pin(SegscopeCapture *capture, SegscopePin pin, SegscopeLevel level)
{
    if (resume(capture))
        seg_bench_set_pin(capture->bench, (SegRole)pin, (SegPinLevel)level);
}

bool
segscope_get_pin(const SegscopeCapture *capture, SegscopePin pin)
{
    return !capture->bench || seg_bench_get_pin(capture->bench, (SegRole)pin);
}

bool
segscope_i2c(SegscopeCapture *capture, uint8_t address, const uint8_t *out, size_t out_size,
             uint8_t *in, size_t in_size)
{
    return resume(capture) && seg_bench_i2c(capture->bench, address, out, out_size, in, in_size);
}

void
segscope_spi(SegscopeCapture *capture, const uint8_t *out, uint8_t *in, size_t size)
{
    if (resume(capture))
        seg_bench_spi(capture->bench, out, in, size);
}

bool
segscope_press(SegscopeCapture *capture, const char *key, bool down)
{
    g_clear_error(&capture->error);
    return resume(capture) && seg_bench_press(capture->bench, key, down, &capture->error);
}

bool
segscope_save(SegscopeCapture *capture, const char *path)
{
    g_clear_error(&capture->error);
    /* Saving moves no wire, so what has been worked out stands. */
    return (capture->bench || resume(capture)) &&
           seg_bench_save(capture->bench, path, &capture->error);
}
