#include "decoders/chips/shift.h"
#include "src/analysis/session_private.h"
#include "src/board/file.h"
#include "src/chips/files.h"

#define DAMAGE_KEPT 4
#define BUSY_EDGES 512

static const char *
keep(SegSession *session, const char *text)
{
    char *copy = g_strdup(text);

    g_ptr_array_add(session->strings, copy);
    return copy;
}

static const char *const *
keep_list(SegSession *session, const char *const *list, const char *pins)
{
    GPtrArray *copy = g_ptr_array_new_with_free_func(g_free);

    seg_pins_collect_names(pins, copy);
    for (; list != NULL && *list != NULL; list++)
        g_ptr_array_add(copy, g_strdup(*list));
    g_ptr_array_add(copy, NULL);
    g_ptr_array_add(session->lists, copy);
    return (const char *const *)copy->pdata;
}

static void
copy_request(SegSession *session, const SegRequest *request)
{
    SegRequest *copy = &session->request;

    *copy = *request;
    copy->source = keep(session, request->source);
    copy->chip = keep(session, request->chip);
    copy->options.chip = copy->chip;
    copy->pins = keep(session, request->pins);
    copy->board = keep(session, request->board);
    copy->options.format = keep(session, request->options.format);
    copy->options.invert = keep_list(session, request->options.invert, NULL);
    copy->options.threshold = keep_list(session, request->options.threshold, NULL);
    copy->options.firmware.mcu = keep(session, request->options.firmware.mcu);
    copy->options.firmware.presses = keep_list(session, request->options.firmware.presses, NULL);
    copy->options.wanted = keep_list(session, request->options.wanted, request->pins);
}

static bool
check_clues(const SegClues *clues, GError **error)
{
    const SegChip *chip = clues->chip;

    if (chip == NULL)
        return true;
    if (clues->pins.channel[SEG_ROLE_STB] != SEG_NO_CHANNEL &&
        !seg_chip_has_role(chip, SEG_ROLE_STB)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "%s has no strobe. Leave stb out of --pins, or check --chip", chip->name);
        return false;
    }
    if (clues->address != 0 && chip->address == 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "%s has no I²C address of its own. Leave --address out", chip->name);
        return false;
    }
    return true;
}

/* A log of bytes was put on one chip's bus, with a channel for each role. Returns the pins. */
static const char *
take_logged_chip(SegSession *session)
{
    const SegChip *chip = seg_session_info(session)->chip;

    if (chip == NULL)
        return session->request.pins;
    session->clues.chip = chip;
    return seg_line_count(chip) > 2 ? "clk=0,dio=1,stb=2" : "clk=0,dio=1";
}

/* A stream may take long to show its chip, and a slip in the board's name should not wait. */
static bool
check_board(const char *board, GError **error)
{
    if (board == NULL || g_str_equal(board, SEG_BOARD_PLAIN) ||
        g_file_test(board, G_FILE_TEST_EXISTS))
        return true;

    g_autoptr(SegBoard) opened = seg_board_open(board, NULL, error);
    return opened != NULL;
}

SegSession *
seg_session_open(const SegRequest *request, GError **error)
{
    g_autoptr(SegSession) session = g_new0(SegSession, 1);

    session->strings = g_ptr_array_new_with_free_func(g_free);
    session->lists = g_ptr_array_new_with_free_func((GDestroyNotify)g_ptr_array_unref);
    session->candidates = seg_candidates_new();
    session->taps = g_array_new(FALSE, FALSE, sizeof(SegTap));
    session->damage = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(session->damage, NULL);
    copy_request(session, request);

    (void)seg_load_user_chips();
    session->clues.address = request->address;
    session->clues.unanswered = request->unanswered;
    if (request->chip != NULL) {
        session->clues.chip = seg_chip_open(request->chip, error);
        if (session->clues.chip == NULL)
            return NULL;
    }
    if (!check_board(request->board, error))
        return NULL;
    if (request->board != NULL &&
        (session->clues.chip == NULL || seg_chip_is_shift(session->clues.chip)) &&
        seg_board_own_chip(request->board) != NULL)
        session->clues.chip = seg_board_own_chip(request->board);
    session->source = seg_source_open(session->request.source, &session->request.options, error);
    if (session->source == NULL)
        return NULL;
    session->clues.named = seg_pins_by_name(seg_session_info(session));
    if (!seg_pins_parse(take_logged_chip(session), seg_session_info(session), &session->clues.pins,
                        error) ||
        !check_clues(&session->clues, error) || !seg_session_wire_firmware(session, error))
        return NULL;
    return g_steal_pointer(&session);
}

void
seg_session_free(SegSession *session)
{
    if (session == NULL)
        return;
    for (uint32_t i = 0; i < session->taps->len; i++) {
        const SegTap *tap = &g_array_index(session->taps, SegTap, i);
        if (tap->free != NULL)
            tap->free(tap->user);
    }
    g_array_unref(session->taps);
    if (session->opening != NULL)
        g_array_unref(session->opening);
    seg_search_free(session->search);
    seg_lifelines_free(session->lifelines);
    g_free(session->choice);
    g_free(session->defect);
    g_array_unref(session->candidates);
    g_ptr_array_unref(session->damage);
    seg_backlog_free(session->backlog);
    seg_board_free(session->board);
    seg_source_free(session->source);
    g_ptr_array_unref(session->lists);
    g_ptr_array_unref(session->strings);
    g_free(session);
}

SegSource *
seg_session_source(const SegSession *session)
{
    return session->source;
}

const SegSourceInfo *
seg_session_info(const SegSession *session)
{
    return seg_source_info(session->source);
}

const char *
seg_session_name(const SegSession *session)
{
    return session->request.source;
}

const SegDecoderConfig *
seg_session_config(const SegSession *session)
{
    return session->identified ? &session->config : NULL;
}

const SegBoard *
seg_session_board(const SegSession *session)
{
    return session->board;
}

const GArray *
seg_session_candidates(const SegSession *session)
{
    return session->candidates;
}

const char *const *
seg_session_damage(const SegSession *session)
{
    return (const char *const *)session->damage->pdata;
}

void
seg_session_add_tap(SegSession *session, const SegTap *tap)
{
    g_array_append_vals(session->taps, tap, 1);
}

static bool
run_taps(const SegSession *session, SegTapPoint point, const SegBatch *batch, GError **error)
{
    for (uint32_t i = 0; i < session->taps->len && !session->taps_muted; i++) {
        const SegTap *tap = &g_array_index(session->taps, SegTap, i);
        if (tap->point == point && !tap->batch(tap->user, batch, error))
            return false;
    }
    return true;
}

static bool
retire_latest(SegSession *session, GError **error)
{
    const bool due = session->handed_out;

    session->handed_out = false;
    return !due || run_taps(session, SEG_TAP_READ, &session->latest, error);
}

bool
seg_session_close(SegSession *session, GError **error)
{
    bool closed = retire_latest(session, error);

    for (uint32_t i = 0; i < session->taps->len; i++) {
        SegTap *tap = &g_array_index(session->taps, SegTap, i);
        if (tap->end != NULL && !tap->end(tap->user, closed ? error : NULL))
            closed = false;
        tap->end = NULL;
    }
    session->taps_muted = true;
    return closed;
}

static void
note_damage(SegSession *session, const SegBatch *batch)
{
    const char *text = batch->gap_text != NULL ? batch->gap_text : "part of the record is missing";
    const uint32_t kept = session->damage->len - 1;

    if (kept > DAMAGE_KEPT || g_strv_contains(seg_session_damage(session), text))
        return;
    g_ptr_array_insert(session->damage, (int)kept,
                       g_strdup(kept < DAMAGE_KEPT ? text : "and more after that"));
}

SegRead
seg_session_fetch(SegSession *session, SegBatch *batch, GError **error)
{
    if (session->source_ended)
        return SEG_READ_END;

    const SegRead status = seg_source_read(session->source, batch, error);
    session->source_ended = status == SEG_READ_END;
    if (status != SEG_READ_BATCH)
        return status;
    if (batch->gap != SEG_GAP_NONE)
        note_damage(session, batch);
    return run_taps(session, SEG_TAP_ARRIVING, batch, error) ? SEG_READ_BATCH : SEG_READ_FAILED;
}

/* A neighbour that is busy while the display's lines rest shares none of them. */
static void
shed_neighbours(SegSession *session, const SegBatch *batch)
{
    const uint64_t pins = seg_pins_mask(&session->config.pins);
    uint64_t busy = 0;

    if (batch->count <= BUSY_EDGES || (session->neighbours & ~pins) == 0)
        return;
    for (size_t i = 1; i <= BUSY_EDGES && (busy & pins) == 0; i++)
        busy |= batch->edges[i].levels ^ batch->edges[i - 1].levels;
    if ((busy & pins) == 0 && (busy & session->neighbours) != 0) {
        session->neighbours &= ~busy;
        seg_session_narrow(session);
    }
}

SegRead
seg_session_read(SegSession *session, SegBatch *batch, GError **error)
{
    if (!retire_latest(session, error))
        return SEG_READ_FAILED;
    if (session->backlog == NULL || !seg_backlog_take(session->backlog, batch)) {
        const SegRead status = seg_session_fetch(session, batch, error);
        if (status != SEG_READ_BATCH)
            return status;
    }
    if (session->lifelines != NULL)
        seg_lifelines_push(session->lifelines, batch);
    if (session->narrowed)
        shed_neighbours(session, batch);
    session->latest = *batch;
    session->handed_out = true;
    return SEG_READ_BATCH;
}

bool
seg_session_rewind(SegSession *session, GError **error)
{
    if (!retire_latest(session, error) || !seg_source_rewind(session->source, error))
        return false;
    seg_backlog_free(g_steal_pointer(&session->backlog));
    session->narrowed = false;
    if (session->lifelines != NULL)
        seg_lifelines_reset(session->lifelines);
    session->source_ended = false;
    /* A recording must not get the same stretch twice. */
    for (uint32_t i = 0; i < session->taps->len; i++)
        session->taps_muted |= g_array_index(session->taps, SegTap, i).end != NULL;
    return true;
}

void
seg_session_finish(SegSession *session, SegDecoder *decoder)
{
    const SegPins *pins = &seg_decoder_config(decoder)->pins;

    for (size_t role = SEG_ROLE_CLK; role <= SEG_ROLE_DIO; role++) {
        const SegChannel *channel = &seg_session_info(session)->channels[pins->channel[role]];
        if (channel->rise.ns > 0)
            seg_decoder_note_slope(decoder, SEG_LIMIT_RISE, channel->rise.time, channel->rise.ns);
        if (channel->fall.ns > 0)
            seg_decoder_note_slope(decoder, SEG_LIMIT_FALL, channel->fall.time, channel->fall.ns);
    }
    if (seg_session_info(session)->cut_short)
        seg_decoder_note_cut(decoder);
    seg_source_testify(session->source, decoder);
    seg_decoder_finish(decoder);
    if (session->identified)
        seg_session_blame(session, decoder);
}

bool
seg_session_needs_all_channels(const SegSession *session)
{
    for (uint32_t i = 0; i < session->taps->len; i++) {
        if (g_array_index(session->taps, SegTap, i).all_channels)
            return true;
    }
    return false;
}

uint64_t
seg_session_wanted_channels(const SegSession *session)
{
    uint64_t wanted = 0;
    uint32_t channel = 0;

    for (const char *const *name = session->request.options.wanted; *name != NULL; name++) {
        if (seg_source_find_channel(seg_session_info(session), *name, &channel, NULL))
            wanted |= UINT64_C(1) << channel;
    }
    return wanted;
}

void
seg_session_narrow(SegSession *session)
{
    if (seg_session_needs_all_channels(session))
        return;
    session->narrowed = true;
    seg_source_watch(session->source, seg_pins_mask(&session->config.pins) | session->neighbours |
                                          seg_session_wanted_channels(session));
}

SegDecoder *
seg_session_decode(SegSession *session, const SegSink *sink, GError **error)
{
    g_autoptr(SegDecoder) decoder = seg_decoder_new(&session->config, sink);
    SegBatch batch;
    SegRead status = SEG_READ_BATCH;

    seg_session_narrow(session);
    while ((status = seg_session_read(session, &batch, error)) == SEG_READ_BATCH)
        seg_decoder_push(decoder, &batch);
    if (status == SEG_READ_FAILED)
        return NULL;
    seg_session_finish(session, decoder);
    return g_steal_pointer(&decoder);
}
