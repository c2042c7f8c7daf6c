/* Puts a chip on a firmware's pins. What the user has not named is found in trial runs. */
#include "src/analysis/session_private.h"
#include "src/capture/reader.h"
#include "src/firmware/firmware.h"

#define CONVINCING 0.5

typedef struct {
    SegHookup hookup; /* its chip is NULL where none was found */
    double confidence;
    bool listened;
    SegHookup stand_in; /* for where it listened */
} Trial;

static bool
has_keys(const SegSession *session, const SegChip *chip, GError **error)
{
    g_autoptr(SegBoard) board = seg_board_open(session->request.board, chip, error);

    return board != NULL &&
           seg_firmware_check_keys(seg_source_firmware(session->source), board, error);
}

/* The keys that are pressed can tell rivals apart. */
static void
take_outcome(const SegSession *session, const SegSession *tried, Trial *trial)
{
    const SegDecoderConfig *config = seg_session_config(tried);
    const GArray *candidates = seg_session_candidates(tried);
    const uint32_t display = MAX(session->request.display, 1);

    trial->hookup = (SegHookup){config->chip, config->pins, config->address};
    for (uint32_t i = 0; i < candidates->len; i++) {
        const SegCandidate *candidate = &g_array_index(candidates, SegCandidate, i);
        if (candidate->display != display)
            continue;
        trial->confidence = MAX(trial->confidence, candidate->confidence);
        if (!has_keys(session, trial->hookup.chip, NULL) &&
            has_keys(session, candidate->chip, NULL))
            trial->hookup = (SegHookup){candidate->chip, candidate->pins, candidate->address};
    }
}

static Trial
run_trial(const SegSession *session, const SegHookup *answering, SegTrialLength length)
{
    SegRequest request = session->request;
    Trial trial = {0};

    request.unanswered = true;
    request.from_power_on = true;
    request.options = (SegSourceOptions){
        .reader = seg_firmware_trial(seg_source_firmware(session->source), answering, length),
    };

    g_autoptr(SegSession) tried = seg_session_open(&request, NULL);
    if (tried == NULL)
        return trial;
    if (seg_session_identify(tried, NULL))
        take_outcome(session, tried, &trial);
    /* What the trial made up for a display with no driver chip goes with it. */
    if (trial.hookup.chip != NULL && trial.hookup.chip != session->clues.chip)
        trial.hookup.chip = seg_chip_find(trial.hookup.chip->id, NULL);
    trial.listened = seg_firmware_listened(seg_source_firmware(tried->source), &trial.stand_in);
    return trial;
}

/* Many drivers show too little alone: they give up or hang at the first missing ACK. */
static SegHookup
try_both_ways(const SegSession *session, const SegHookup *stand_in, SegTrialLength length)
{
    const Trial answered = run_trial(session, stand_in, length);
    const SegChip *chip = answered.hookup.chip;

    if (chip != NULL && chip->bus.ninth == SEG_NINTH_ACK && answered.confidence >= CONVINCING)
        return answered.hookup;

    const Trial alone = run_trial(session, &(SegHookup){.pins = seg_pins_none()}, length);
    /* On a strobed bus, the stand-in's acknowledgements only garble the data. */
    const bool needs_answer =
        chip != NULL && (!chip->bus.kind->selects || alone.hookup.chip == NULL);
    return needs_answer && answered.confidence >= alone.confidence ? answered.hookup : alone.hookup;
}

static SegHookup
find_hookup(const SegSession *session)
{
    const SegHookup nobody = {.pins = seg_pins_none()};
    Trial first = run_trial(session, &nobody, SEG_TRIAL_TO_LISTENING);

    if (first.listened)
        first.hookup = try_both_ways(session, &first.stand_in, SEG_TRIAL_BRIEF);
    if (first.hookup.chip != NULL || !seg_firmware_runs_long(seg_source_firmware(session->source)))
        return first.hookup;
    if (!first.listened)
        first = run_trial(session, &nobody, SEG_TRIAL_WHOLE);
    return first.listened ? try_both_ways(session, &first.stand_in, SEG_TRIAL_WHOLE) : first.hookup;
}

static bool
names_all(const SegClues *clues)
{
    if (clues->chip == NULL || (clues->chip->address_count > 1 && clues->address == 0))
        return false;
    for (size_t role = 0; role < seg_line_count(clues->chip); role++) {
        if (clues->pins.channel[role] == SEG_NO_CHANNEL)
            return false;
    }
    return true;
}

static bool
has_presses(const SegFirmwareOptions *options)
{
    return options->presses != NULL && options->presses[0] != NULL;
}

static bool
refuse_firmware_options(const SegSession *session, GError **error)
{
    const SegFirmwareOptions *options = &session->request.options.firmware;
    const char *option = has_presses(options) ? "--press" : options->absent ? "--absent" : NULL;

    if (option != NULL)
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "%s is for firmware, and %s is a capture. Leave it out", option,
                    session->request.source);
    /* Only a warning, since `diff` gives one set of options to a firmware and a capture. */
    if (options->mcu != NULL || options->clock > 0)
        seg_reader_warn(seg_source_reader(session->source),
                        "%s does nothing here: this is a capture, not firmware",
                        options->mcu != NULL ? "--mcu" : "--mcu-clock");
    return option == NULL;
}

bool
seg_session_wire_firmware(SegSession *session, GError **error)
{
    SegFirmware *firmware = seg_source_firmware(session->source);
    const SegFirmwareOptions *options = &session->request.options.firmware;
    SegClues *clues = &session->clues;

    if (firmware == NULL)
        return refuse_firmware_options(session, error);
    session->request.from_power_on = true;
    if (seg_firmware_is_trial(firmware))
        return true;
    if (options->absent && clues->chip != NULL)
        return has_keys(session, clues->chip, error);

    SegHookup hookup = names_all(clues) ? (SegHookup){clues->chip, clues->pins, clues->address}
                                        : find_hookup(session);
    if (hookup.chip == NULL)
        return true;
    /* What a driver sends to nobody may be too little to tell the chip by. */
    if (options->absent) {
        clues->chip = hookup.chip->bus.ninth == SEG_NINTH_ACK ? hookup.chip : NULL;
        return has_keys(session, hookup.chip, error);
    }

    g_autoptr(SegBoard) board = seg_board_open(session->request.board, hookup.chip, error);
    if (board == NULL || !seg_firmware_wire(firmware, &hookup, board, error))
        return false;
    clues->pins.channel[SEG_ROLE_DOUT] = hookup.pins.channel[SEG_ROLE_DOUT];
    /* A live run must not wait for the search, and pressed keys must keep their names. */
    if (options->live) {
        clues->pins = hookup.pins;
        clues->address = hookup.address;
    }
    if (options->live || has_presses(options))
        clues->chip = hookup.chip;
    return true;
}
