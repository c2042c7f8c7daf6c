/* Settles a session's chip, pins and board from what the user gave and what the search found. */
#include "decoders/chips/shift.h"
#include "src/analysis/history/levels.h"
#include "src/analysis/session_private.h"
#include "src/search/words.h"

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

static bool
refuse(const SegSession *session, const SegCandidate *suspect, GError **error)
{
    const SegSourceInfo *info = seg_session_info(session);
    g_autofree char *channels = seg_channel_list(info);
    const SegChip *chip = session->clues.chip;
    const char *source = session->request.source;

    if (chip != NULL) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_NO_CHIP,
                    "%s: no channels carry %s frames. Name them with --pins clk=NAME,dio=NAME%s; "
                    "the channels are %s",
                    source, chip->name, seg_line_count(chip) == 3 ? ",stb=NAME" : "", channels);
    } else if (suspect != NULL) {
        g_autofree char *message = seg_defect_message(suspect, &suspect->defects[0], info);
        g_autofree char *printable = seg_printable(message);
        g_set_error(
            error, SEG_ERROR, SEG_ERROR_NO_CHIP,
            "%s: no known display chip fits the traffic, but it looks as if %s. A fault may "
            "be hiding the chip (%s): \"segscope why\" explains",
            source, printable, seg_rule_info(suspect->defects[0].rule)->id);
    } else {
        g_set_error(error, SEG_ERROR, SEG_ERROR_NO_CHIP,
                    "%s: no known display chip fits the traffic. Name it with --chip and --pins, "
                    "or see bare frames with --chip i2c or --chip spi. For other buses, and for "
                    "character and graphic modules such as the HD44780 and SSD1306, \"segscope "
                    "decode --pd\" runs sigrok's decoders. The channels are %s",
                    source, channels);
    }
    return false;
}

static SegCandidate
as_given(const SegClues *clues)
{
    return (SegCandidate){clues->chip, clues->pins, clues->address, .footing = SEG_FOOTING_FORCED};
}

/* A bus too broken to recognise is taken to be wired like the good one. */
static bool
copy_wiring(SegSession *session)
{
    const SegDecoderConfig *like = &session->like->config;
    SegCandidate copy = as_given(&session->clues);

    copy.chip = like->chip;
    for (size_t role = 0; role < seg_line_count(like->chip); role++) {
        const char *name = seg_session_info(session->like)->channels[like->pins.channel[role]].name;
        uint32_t channel = 0;
        if (copy.pins.channel[role] == SEG_NO_CHANNEL &&
            seg_source_find_channel(seg_session_info(session), name, &channel, NULL) &&
            !((seg_pins_mask(&copy.pins) >> channel) & 1))
            copy.pins.channel[role] = (int8_t)channel;
    }
    session->chosen = copy;
    return seg_pins_complete(&copy.pins, seg_line_count(copy.chip));
}

static bool
choose(SegSession *session, GError **error)
{
    const uint32_t wanted = MAX(session->request.display, 1);
    const SegCandidate *candidate = favourite(session, wanted);
    const bool fits = candidate != NULL && candidate->footing == SEG_FOOTING_FITS;

    if (wanted > 1 && candidate == NULL) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "%s has no display %u. \"segscope detect\" lists those that it has",
                    session->request.source, wanted);
        return false;
    }
    if (!fits && session->like != NULL && copy_wiring(session))
        return true;
    if (!fits && (candidate == NULL || session->clues.chip == NULL))
        return refuse(session, candidate, error);
    session->chosen = *candidate;
    return true;
}

/* The pins are the user's word for how the chip is wired, so a swap in them is not undone. */
static SegPins
pins_to_use(const SegSession *session)
{
    const SegClues *clues = &session->clues;
    const int supply = (int)clues->named.channel[SEG_ROLE_VDD];
    SegPins pins = session->chosen.pins;

    for (size_t role = 0; role < SEG_ROLE_COUNT; role++) {
        if (clues->pins.channel[role] != SEG_NO_CHANNEL)
            pins.channel[role] = clues->pins.channel[role];
    }
    /* A logic probe that never sees the supply is more likely off its pin. */
    if (pins.channel[SEG_ROLE_VDD] == SEG_NO_CHANNEL && supply != SEG_NO_CHANNEL &&
        session->chosen.chip->ram_cells > 0 && !((seg_pins_mask(&pins) >> supply) & 1) &&
        (seg_session_info(session)->channels[supply].analog ||
         (session->search != NULL && seg_search_was_ever_high(session->search, (uint32_t)supply))))
        pins.channel[SEG_ROLE_VDD] = (int8_t)supply;
    return pins;
}

static void
describe_choice(SegSession *session)
{
    const bool pins_given =
        seg_pins_complete(&session->clues.pins, seg_line_count(session->config.chip));
    const char *how = session->request.chip == NULL
                          ? (seg_session_info(session)->untimed ? "from the bytes"
                             : pins_given                       ? "chip detected"
                                                                : "detected")
                      : pins_given                                  ? ""
                      : session->chosen.footing == SEG_FOOTING_FITS ? "pins detected"
                                                                    : "pins guessed";

    session->defect = seg_mends_label(&session->chosen);
    if (session->defect != NULL)
        session->choice =
            g_strdup_printf(" (%s%sread with %s)", how, *how != '\0' ? "; " : "", session->defect);
    else
        session->choice = *how != '\0' ? g_strdup_printf(" (%s)", how) : g_strdup("");
}

static bool
has_twins(const SegSession *session)
{
    for (uint32_t i = 0; i < session->candidates->len; i++) {
        const SegCandidate *candidate = &g_array_index(session->candidates, SegCandidate, i);
        if (candidate->twin && candidate->display == session->chosen.display)
            return true;
    }
    return false;
}

static bool
adopt(SegSession *session, GError **error)
{
    const SegRequest *request = &session->request;
    SegCandidate *chosen = &session->chosen;
    SegDecoderConfig *config = &session->config;
    const SegDefect *swap = seg_candidate_defect(chosen, SEG_RULE_PINS_SWAPPED);

    chosen->reason = NULL;
    if (swap != NULL && swap->sent != 0)
        chosen->mends =
            (SegMends){.skips = chosen->mends.skips, .skip_until = chosen->mends.skip_until};
    config->chip = chosen->chip;
    config->pins = pins_to_use(session);
    for (uint32_t i = 0; i < session->candidates->len; i++) {
        SegCandidate *rival = &g_array_index(session->candidates, SegCandidate, i);
        if (rival->display == chosen->display)
            rival->pins.channel[SEG_ROLE_VDD] = config->pins.channel[SEG_ROLE_VDD];
    }
    config->address = chosen->address;
    config->mends = chosen->mends;
    config->timebase = seg_session_info(session)->timebase;
    config->chip_detected = request->chip == NULL;
    config->doubtful = request->chip == NULL && chosen->footing == SEG_FOOTING_FITS &&
                       !chosen->clear && !seg_chip_is_shift(chosen->chip);
    config->tied = has_twins(session);
    config->relative = chosen->relative;
    config->from_power_on = request->from_power_on;
    config->has_judge_from = request->options.window.has_from;
    config->judge_from = seg_ns_to_ticks(&config->timebase, request->options.window.from_ns);
    seg_levels_configure(config, seg_session_info(session));
    session->board =
        seg_board_open(seg_session_is_guess(session) ? NULL : request->board, config->chip, error);
    if (session->board == NULL || !seg_session_return(session, seg_pins_mask(&config->pins), error))
        return false;
    if (session->search != NULL) {
        session->neighbours =
            seg_search_neighbours(session->search, (uint32_t)chosen->pins.channel[SEG_ROLE_CLK]);
        session->opening = config->tied ? seg_search_edges(session->search, &config->pins) : NULL;
        g_clear_pointer(&session->search, seg_search_free);
    }
    if (config->chip->ram_cells > 0 && config->mends.pause == 0 && !config->mends.regroups)
        session->lifelines = seg_lifelines_new(config);
    describe_choice(session);
    session->identified = true;
    return true;
}

/* Firmware that runs live cannot wait for a search, and made-up edges have no defect. */
static bool
needs_search(const SegSession *session)
{
    const SegClues *clues = &session->clues;
    const SegSourceOptions *options = &session->request.options;

    return clues->chip == NULL || clues->chip == &seg_any_shift_chip ||
           !seg_pins_complete(&clues->pins, seg_line_count(clues->chip)) ||
           (!options->firmware.live && !seg_session_info(session)->untimed);
}

bool
seg_session_identify(SegSession *session, GError **error)
{
    if (session->identified)
        return true;
    if (seg_session_info(session)->untimed && session->clues.chip == NULL) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_NO_CHIP,
                    "%s: its bytes fit no chip's commands. Name the chip with --chip",
                    session->request.source);
        return false;
    }
    if (session->like != NULL && session->clues.chip == NULL &&
        seg_chip_is_shift(session->like->config.chip))
        session->clues.chip = session->like->config.chip;
    if (!needs_search(session)) {
        session->chosen = as_given(&session->clues);
        return adopt(session, error);
    }
    if (session->search == NULL &&
        !seg_session_search(session, MAX(session->request.display, 1), true, error))
        return false;
    if (choose(session, error))
        return adopt(session, error);
    (void)seg_session_return(session, 0, NULL);
    return false;
}

bool
seg_session_take_suspect(SegSession *session)
{
    const SegCandidate *suspect = favourite(session, 1);

    if (session->identified || session->search == NULL || suspect == NULL ||
        suspect->footing != SEG_FOOTING_SUSPECT)
        return false;
    session->chosen = *suspect;
    return adopt(session, NULL);
}

bool
seg_session_identify_or_suspect(SegSession *session, GError **error)
{
    g_autoptr(GError) failure = NULL;

    if (seg_session_identify(session, &failure) ||
        (g_error_matches(failure, SEG_ERROR, SEG_ERROR_NO_CHIP) &&
         seg_session_take_suspect(session)))
        return true;
    g_propagate_error(error, g_steal_pointer(&failure));
    return false;
}

bool
seg_session_is_guess(const SegSession *session)
{
    return session->chosen.footing == SEG_FOOTING_SUSPECT && session->clues.chip == NULL;
}

const char *
seg_session_choice(const SegSession *session)
{
    return session->choice;
}

const char *
seg_session_defect(const SegSession *session)
{
    return session->defect;
}
