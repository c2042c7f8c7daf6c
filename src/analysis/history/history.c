#include "src/analysis/history/history.h"

#include <string.h>

SegHistory *
seg_history_new(const SegDecoderConfig *config, const SegBoard *board, const SegSourceInfo *info)
{
    SegHistory *history = g_new0(SegHistory, 1);

    history->config = config;
    history->board = board;
    history->info = info;
    seg_pacer_init(&history->pacer, config);
    return history;
}

void
seg_history_free(SegHistory *history)
{
    g_free(history);
}

void
seg_history_restart(SegHistory *history, const SegState *state)
{
    seg_pacer_init(&history->pacer, history->config);
    memset(&history->samples, 0, sizeof history->samples);
    seg_history_reading(history, state);
}

void
seg_history_batch(SegHistory *history, const SegBatch *batch)
{
    if (batch->gap != SEG_GAP_NONE)
        seg_pacer_skip(&history->pacer, batch->count > 0 ? batch->edges[0].time : batch->until);
}

void
seg_history_event(SegHistory *history, const SegEvent *event)
{
}

void
seg_history_frame(SegHistory *history, const SegFrameReport *report, const SegUpdate *update)
{
    seg_pacer_add(&history->pacer, update);
}

void
seg_history_reading(SegHistory *history, const SegState *state)
{
    seg_samples_add(&history->samples, state);
}

static void
judge_refresh(const SegHistory *history, SegDecoder *decoder, const SegTotals *totals)
{
    const SegPace pace = seg_pacer_pace(&history->pacer, totals->end);

    if (totals->hung || !seg_pacer_has_stopped(&history->pacer, totals->end) ||
        (!history->pacer.scanned && seg_decoder_is_dark(decoder)))
        return;

    g_autofree char *text = g_strdup_printf(
        "a %s every %s stops at %s, and none comes in the last %s",
        history->pacer.scanned ? "scan" : "steady refresh", seg_label_duration(pace.period_ns).text,
        seg_label_moment(&history->config->timebase, pace.last_write).text,
        seg_label_duration(pace.silence_ns).text);
    seg_decoder_raise(decoder,
                      &(SegEvent){SEG_RULE_FROZEN, SEG_SEVERITY_NOTE, pace.last_write, totals->end},
                      text);
}

void
seg_history_judge(const SegHistory *history, SegDecoder *decoder)
{
    SegTotals totals;

    if (history->config->chip->ram_cells == 0)
        return;
    seg_decoder_totals(decoder, &totals);
    judge_refresh(history, decoder, &totals);
}
