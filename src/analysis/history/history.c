#include "src/analysis/history/history.h"

#include <string.h>

#include "src/analysis/history/content.h"
#include "src/analysis/history/levels.h"

static void
start_parts(SegHistory *history)
{
    seg_pacer_init(&history->pacer, history->config);
    seg_flicker_init(&history->flicker, history->config);
    seg_restarts_init(&history->restarts, history->config);
    seg_clash_init(&history->clash, history->config->chip);
}

SegHistory *
seg_history_new(const SegDecoderConfig *config, const SegBoard *board, const SegSourceInfo *info)
{
    SegHistory *history = g_new0(SegHistory, 1);

    history->config = config;
    history->board = board;
    history->info = info;
    start_parts(history);
    history->carried = history->pacer;
    return history;
}

void
seg_history_free(SegHistory *history)
{
    if (history == NULL)
        return;
    seg_crosstalk_free(history->crosstalk);
    g_free(history);
}

void
seg_history_restart(SegHistory *history, const SegState *state)
{
    start_parts(history);
    memset(&history->samples, 0, sizeof history->samples);
    seg_history_reading(history, state);
    history->written = false;
    history->drawn = seg_state_is_drawn(history->config->chip, state);
    history->first_drawn = history->config->judge_from;
}

void
seg_history_begin_batch(SegHistory *history, const SegBatch *batch)
{
    if (batch->gap != SEG_GAP_NONE) {
        const SegTicks resumed = batch->count > 0 ? batch->edges[0].time : batch->until;
        seg_pacer_skip(&history->pacer, resumed);
        seg_pacer_skip(&history->carried, resumed);
    }
    if (history->crosstalk != NULL)
        seg_crosstalk_begin_batch(history->crosstalk, batch);
}

void
seg_history_end_batch(SegHistory *history)
{
    if (history->crosstalk != NULL)
        seg_crosstalk_end_batch(history->crosstalk);
}

void
seg_history_event(SegHistory *history, const SegEvent *event)
{
    if (event->rule == SEG_RULE_POWER_LOST)
        history->chosen_again = 0;
    if (event->rule == SEG_RULE_GLITCH && history->crosstalk != NULL)
        seg_crosstalk_glitch(history->crosstalk, event);
}

/* A display that its driver scans is lit and wiped by design, and has no start-up. */
static bool
follows_pictures(const SegHistory *history)
{
    return history->pacer.tick_ns > 0 && !history->pacer.scanned;
}

static void
note_choices(SegHistory *history, const SegFrameReport *report)
{
    if (report->effect.did & SEG_DID_RESET)
        history->chosen = 0;
    history->chosen |= report->effect.settings;
    history->chosen_again |= report->effect.settings;
    for (uint32_t left = report->effect.settings; left != 0; left &= left - 1)
        history->choices[__builtin_ctz(left)] = report->after->setting[__builtin_ctz(left)];
}

uint32_t
seg_history_lost_settings(const SegHistory *history, const SegState *state)
{
    uint32_t lost = 0;

    for (uint32_t setting = 0; setting < SEG_SET_COUNT; setting++)
        lost |= (uint32_t)(state->setting[setting] != history->choices[setting]) << setting;
    return lost & history->chosen;
}

void
seg_history_frame(SegHistory *history, const SegFrameReport *report, const SegUpdate *update)
{
    if (!history->written && (report->effect.did & SEG_DID_WRITE)) {
        history->written = true;
        history->first_write = update->start;
    }
    if (!history->drawn && seg_cells_first(&update->lit) >= 0) {
        history->drawn = true;
        history->first_drawn = update->start;
    }
    note_choices(history, report);
    seg_pacer_add(&history->pacer, update);
    if (history->config->has_judge_from)
        seg_pacer_add(&history->carried, update);
    seg_clash_frame(&history->clash, report, update);
    if (follows_pictures(history)) {
        seg_flicker_frame(&history->flicker, report, update, history->pacer.rounds);
        seg_restarts_frame(&history->restarts, report, update, history->pacer.rounds);
    }
}

void
seg_history_reading(SegHistory *history, const SegState *state)
{
    seg_samples_add(&history->samples, state);
}

static void
judge_refresh(const SegHistory *history, SegDecoder *decoder, const SegTotals *totals)
{
    const SegPacer *pacer = history->config->has_judge_from ? &history->carried : &history->pacer;
    const SegCadence pace = seg_pacer_pace(pacer, totals->end);

    if (totals->hung || !seg_pacer_has_stopped(pacer, totals->end) ||
        (!history->pacer.scanned && seg_decoder_is_dark(decoder)))
        return;

    g_autofree char *text = g_strdup_printf(
        "a %s every %s stops at %s, and none comes in the last %s",
        history->pacer.scanned ? "scan" : "steady refresh", seg_label_duration(pace.period_ns).text,
        seg_label_moment(&history->config->timebase, pace.last_write).text,
        seg_label_duration(pace.silence_ns).text);
    const SegTicks since = MAX(pace.last_write, totals->start);
    seg_decoder_raise(decoder, &(SegEvent){SEG_RULE_FROZEN, SEG_SEVERITY_NOTE, since, totals->end},
                      text);
}

/* A shift register's bits mean nothing until a board says how they are wired. */
static void
judge_data(const SegHistory *history, SegDecoder *decoder)
{
    const SegChip *chip = history->config->chip;
    const bool forced = seg_state_forces_all_on(chip, seg_decoder_state(decoder));

    if (!history->written ||
        (!seg_chip_has_setting(chip, SEG_SET_DISPLAY) && seg_board_name(history->board) == NULL))
        return;
    if (history->drawn)
        seg_content_judge(&history->samples, history->board, history->first_drawn, decoder);
    else if (!seg_decoder_is_dark(decoder) && !forced)
        seg_decoder_raise(decoder,
                          &(SegEvent){SEG_RULE_BLANK, SEG_SEVERITY_NOTE, history->first_write,
                                      history->first_write},
                          "every byte that is written to RAM is blank");
}

void
seg_history_judge(const SegHistory *history, SegDecoder *decoder)
{
    SegTotals totals;

    if (history->config->chip->ram_cells == 0)
        return;
    seg_decoder_totals(decoder, &totals);
    judge_refresh(history, decoder, &totals);
    seg_flicker_judge(&history->flicker, decoder);
    seg_restarts_judge(&history->restarts, decoder);
    seg_clash_judge(&history->clash, decoder);
    if (!totals.starting || history->drawn)
        judge_data(history, decoder);
    if (history->info != NULL)
        seg_levels_judge(history->info, decoder);
    if (history->crosstalk != NULL)
        seg_crosstalk_judge(history->crosstalk, history->info, decoder);
}
