/* What shows only over time or in the data. Each part follows the frames, and is judged last. */
#pragma once

#include "src/analysis/history/pace.h"
#include "src/board/solver/guess.h"
#include "src/capture/source.h"

typedef struct {
    const SegDecoderConfig *config;
    const SegBoard *board;
    const SegSourceInfo *info; /* or NULL */
    SegPacer pacer;
    SegSamples samples; /* of the settled readings */
} SegHistory;

/* All three must outlast the history. */
SegHistory *seg_history_new(const SegDecoderConfig *config, const SegBoard *board,
                            const SegSourceInfo *info);
void seg_history_free(SegHistory *history);
/* Forgets all so far, and goes on from `state`. */
void seg_history_restart(SegHistory *history, const SegState *state);

/* A batch comes before its events and frames, and those before their readings. */
void seg_history_batch(SegHistory *history, const SegBatch *batch);
void seg_history_event(SegHistory *history, const SegEvent *event);
void seg_history_frame(SegHistory *history, const SegFrameReport *report, const SegUpdate *update);
void seg_history_reading(SegHistory *history, const SegState *state);

/* Raises its findings on a finished decoder. */
void seg_history_judge(const SegHistory *history, SegDecoder *decoder);
