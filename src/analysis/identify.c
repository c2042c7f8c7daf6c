/* Settles a session's chip, pins and board from what the user gave and what the traffic shows. */
#include "src/analysis/history/levels.h"
#include "src/analysis/session_private.h"

static bool
has_lines(const SegPins *pins, size_t count)
{
    for (size_t role = 0; role < count; role++) {
        if (pins->channel[role] == SEG_NO_CHANNEL)
            return false;
    }
    return true;
}

static SegPins
crossed(const SegPins *pins)
{
    SegPins result = *pins;

    result.channel[SEG_ROLE_CLK] = pins->channel[SEG_ROLE_DIO];
    result.channel[SEG_ROLE_DIO] = pins->channel[SEG_ROLE_CLK];
    return result;
}

/* Decoding starts from the backlog if that holds everything, and else from a file's beginning. */
static bool
return_to_start(SegSession *session, GError **error)
{
    const SegSourceInfo *info = seg_session_info(session);
    const uint64_t dropped = seg_backlog_dropped(session->backlog);

    if (dropped == 0)
        return true;
    if (!info->stream) {
        const bool rewound = seg_session_rewind(session, error);
        /* Nothing has been handed out yet, and a recording skips what it has seen arrive. */
        session->taps_muted = false;
        return rewound;
    }
    g_ptr_array_add(info->warnings,
                    g_strdup_printf("the first %" G_GUINT64_FORMAT " edges were dropped while "
                                    "detection waited for a display. Give --chip and --pins to "
                                    "decode from the very start",
                                    dropped));
    return true;
}

static bool
search(SegSession *session, uint32_t displays, bool keep, GError **error)
{
    const SegSourceInfo *info = seg_session_info(session);
    const bool try_crossed = session->clues.chip == NULL && has_lines(&session->clues.pins, 2);
    SegClues crossed_clues = session->clues;
    crossed_clues.pins = crossed(&session->clues.pins);
    g_autoptr(SegSearch) straight = seg_search_new(info, &session->clues, displays);
    g_autoptr(SegSearch) across = seg_search_new(info, &crossed_clues, 1);
    SegBatch batch;
    SegRead status = SEG_READ_BATCH;

    if (session->backlog == NULL)
        session->backlog = seg_backlog_new();
    while ((status = seg_session_fetch(session, &batch, error)) == SEG_READ_BATCH) {
        if (keep)
            seg_backlog_add(session->backlog, &batch);
        if (seg_search_feed(straight, &batch) || (try_crossed && seg_search_feed(across, &batch)))
            break;
    }
    if (status == SEG_READ_FAILED)
        return false;
    session->activity = *seg_search_activity(straight);
    g_array_unref(session->candidates);
    session->candidates = seg_search_finish(straight);

    /* The pins are the user's word for how the chip is wired; crossed, they still name the chip. */
    if (session->candidates->len == 0 && try_crossed && keep) {
        g_autoptr(GArray) found = seg_search_finish(across);
        if (found->len > 0)
            session->clues.chip = g_array_index(found, SegCandidate, 0).chip;
    }
    return return_to_start(session, error);
}

bool
seg_session_survey(SegSession *session, GError **error)
{
    return search(session, seg_session_info(session)->stream ? 1 : UINT32_MAX, false, error);
}

/*
 * For a named chip on a bus too broken to recognise: the channels' names, or where there are no
 * more channels in use than the chip has lines, the busiest as the clock.
 */
static bool
guess_pins(const SegSession *session, SegPins *pins)
{
    const SegSourceInfo *info = seg_session_info(session);
    const SegPins named = seg_pins_by_name(info);
    const size_t lines = seg_line_count(session->clues.chip);
    const uint64_t *edges = session->activity.edges;
    size_t active = 0;

    *pins = session->clues.pins;
    for (size_t role = 0; role < lines; role++) {
        if (pins->channel[role] == SEG_NO_CHANNEL &&
            (seg_pins_mask(pins) & seg_pin_mask(&named, (SegRole)role)) == 0)
            pins->channel[role] = named.channel[role];
    }
    for (uint32_t channel = 0; channel < info->channel_count; channel++)
        active += edges[channel] > 2;
    for (size_t role = 0; role < lines && (active == lines || info->channel_count == lines);
         role++) {
        int busiest = SEG_NO_CHANNEL;
        for (int channel = 0; channel < (int)info->channel_count; channel++) {
            if (!((seg_pins_mask(pins) >> channel) & 1) &&
                (busiest == SEG_NO_CHANNEL || edges[channel] > edges[busiest]))
                busiest = channel;
        }
        if (pins->channel[role] == SEG_NO_CHANNEL)
            pins->channel[role] = (int8_t)busiest;
    }
    return has_lines(pins, lines);
}

static bool
refuse(const SegSession *session, GError **error)
{
    g_autofree char *channels = seg_channel_list(seg_session_info(session));
    const SegChip *chip = session->clues.chip;

    if (chip != NULL)
        g_set_error(error, SEG_ERROR, SEG_ERROR_NO_CHIP,
                    "%s: no channels carry %s frames. Name them with --pins clk=NAME,dio=NAME%s; "
                    "the channels are %s",
                    session->request.source, chip->name,
                    seg_line_count(chip) == 3 ? ",stb=NAME" : "", channels);
    else
        g_set_error(error, SEG_ERROR, SEG_ERROR_NO_CHIP,
                    "%s: no known display chip fits the traffic. Name it with --chip and --pins, "
                    "or see bare frames with --chip i2c or --chip spi; the channels are %s",
                    session->request.source, channels);
    return false;
}

void
seg_session_follow(SegSession *session, const SegSession *like)
{
    session->like = like;
}

static const SegCandidate *
favourite(const SegSession *session, uint32_t display)
{
    const SegCandidate *best = NULL;

    for (uint32_t i = 0; i < session->candidates->len; i++) {
        const SegCandidate *candidate = &g_array_index(session->candidates, SegCandidate, i);
        if (candidate->display == display &&
            (best == NULL ||
             (session->like != NULL && candidate->chip == session->like->config.chip)))
            best = candidate;
    }
    return best;
}

/* A bus too broken to recognise is taken to be wired like the good one. */
static void
copy_wiring(SegSession *session)
{
    const SegDecoderConfig *like = &session->like->config;
    SegPins *pins = &session->clues.pins;

    session->clues.chip = like->chip;
    for (size_t role = 0; role < seg_line_count(like->chip); role++) {
        const char *name = seg_session_info(session->like)->channels[like->pins.channel[role]].name;
        uint32_t channel = 0;
        if (pins->channel[role] == SEG_NO_CHANNEL &&
            seg_source_find_channel(seg_session_info(session), name, &channel, NULL) &&
            !((seg_pins_mask(pins) >> channel) & 1))
            pins->channel[role] = (int8_t)channel;
    }
}

static bool
choose(SegSession *session, GError **error)
{
    const uint32_t wanted = MAX(session->request.display, 1);
    const SegCandidate *candidate = favourite(session, wanted);
    SegDecoderConfig *config = &session->config;

    const SegPins named = seg_pins_by_name(seg_session_info(session));

    /* Where the traffic does not convince, the channels' own names are the better guess. */
    if (candidate != NULL &&
        !(candidate->forced && has_lines(&named, seg_line_count(candidate->chip)))) {
        config->chip = candidate->chip;
        config->pins = candidate->pins;
        config->address = candidate->address;
        session->detected = !candidate->forced;
        return true;
    }
    if (session->like != NULL)
        copy_wiring(session);
    if (wanted > 1) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "%s has no display %u. \"segscope detect\" lists those that it has",
                    session->request.source, wanted);
        return false;
    }
    config->chip = session->clues.chip;
    config->address = session->clues.address;
    return (config->chip != NULL && guess_pins(session, &config->pins)) || refuse(session, error);
}

static bool
needs_search(const SegSession *session)
{
    const SegClues *clues = &session->clues;
    const SegSourceInfo *info = seg_session_info(session);

    if (clues->chip == NULL || !has_lines(&clues->pins, seg_line_count(clues->chip)) ||
        session->request.display > 1)
        return true;
    return clues->chip->bus.has_dout && clues->pins.channel[SEG_ROLE_DOUT] == SEG_NO_CHANNEL &&
           info->channel_count > 3 && !info->stream;
}

bool
seg_session_identify(SegSession *session, GError **error)
{
    if (session->identified)
        return true;
    if (needs_search(session) && !search(session, MAX(session->request.display, 1), true, error))
        return false;
    if (!choose(session, error))
        return false;
    session->config.timebase = seg_session_info(session)->timebase;
    session->config.chip_detected = session->request.chip == NULL;
    session->config.from_power_on = session->request.from_power_on;
    session->config.has_judge_from = session->request.options.window.has_from;
    session->config.judge_from =
        seg_ns_to_ticks(&session->config.timebase, session->request.options.window.from_ns);
    seg_levels_configure(&session->config, seg_session_info(session));
    session->board = seg_board_open(session->request.board, session->config.chip, error);
    session->identified = session->board != NULL;
    return session->identified;
}

static double
confidence_with(const SegSession *session, const SegDecoderConfig *config, SegPins pins)
{
    const SegClues clues = {config->chip, pins, session->clues.address};
    g_autoptr(GArray) found =
        seg_detect((const SegEdge *)session->opening->data, session->opening->len,
                   seg_session_info(session)->channel_count, &config->timebase, &clues);

    if (found->len == 0 || g_array_index(found, SegCandidate, 0).forced)
        return 0;
    return g_array_index(found, SegCandidate, 0).confidence;
}

void
seg_session_check_crossing(SegSession *session, SegDecoder *decoder)
{
    const SegDecoderConfig *config = seg_decoder_config(decoder);
    const SegSourceInfo *info = seg_session_info(session);
    const SegPins named = seg_pins_by_name(info);
    const SegPins other_way = crossed(&config->pins);
    g_autofree char *text = NULL;
    SegTotals totals;
    SegEvent event = {SEG_RULE_PINS_SWAPPED, SEG_SEVERITY_WARNING};

    seg_decoder_totals(decoder, &totals);
    if (session->detected) {
        /* A chip that answers is wired right, whatever the probes are called. */
        if (named.channel[SEG_ROLE_CLK] != other_way.channel[SEG_ROLE_CLK] ||
            named.channel[SEG_ROLE_DIO] != other_way.channel[SEG_ROLE_DIO] ||
            totals.acks_missed < totals.acks_due || session->request.pins != NULL)
            return;
        text = g_strdup_printf("the clock is on the channel named %s, and the data on %s",
                               info->channels[config->pins.channel[SEG_ROLE_CLK]].name,
                               info->channels[config->pins.channel[SEG_ROLE_DIO]].name);
    } else if (totals.edges[SEG_ROLE_DIO] <= totals.edges[SEG_ROLE_CLK] ||
               confidence_with(session, config, other_way) <=
                   confidence_with(session, config, config->pins)) {
        return;
    }
    event.start = event.end = totals.start;
    seg_decoder_raise(decoder, &event, text);
}

const char *
seg_session_choice(const SegSession *session)
{
    const bool pins_given = has_lines(&session->clues.pins, seg_line_count(session->config.chip));

    if (session->request.chip == NULL)
        return pins_given ? " (chip detected)" : " (detected)";
    if (pins_given)
        return "";
    return session->detected ? " (pins detected)" : " (pins guessed)";
}
