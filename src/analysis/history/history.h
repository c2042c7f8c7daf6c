/* What shows only over time or in the data. Each part follows the frames, and is judged last. */
#pragma once

#include "src/analysis/history/clash.h"
#include "src/analysis/history/crosstalk.h"
#include "src/analysis/history/flicker.h"
#include "src/analysis/history/pace.h"
#include "src/analysis/history/restarts.h"
#include "src/board/solver/guess.h"
#include "src/capture/source.h"

typedef struct {
    const SegDecoderConfig *config;
    const SegBoard *board;
    const SegSourceInfo *info; /* or NULL */
    SegPacer pacer;
    SegPacer carried; /* with a window, one that also knows the refresh before it */
    SegFlicker flicker;
    SegRestarts restarts;
    SegClash clash;
    SegCrosstalk *crosstalk;        /* NULL unless the batches hold every channel */
    SegSamples samples;             /* of the settled readings */
    uint32_t chosen;                /* bit per SegSetting that the driver has sent */
    uint32_t chosen_again;          /* since the supply was last lost */
    int16_t choices[SEG_SET_COUNT]; /* its last value for each */
    bool written;
    SegTicks first_write;
    bool drawn; /* RAM has held something other than blanks */
    SegTicks first_drawn;
} SegHistory;

/* All three must outlast the history. */
SegHistory *seg_history_new(const SegDecoderConfig *config, const SegBoard *board,
                            const SegSourceInfo *info);
void seg_history_free(SegHistory *history);
/* Forgets all so far, and goes on from `state`. */
void seg_history_restart(SegHistory *history, const SegState *state);

/* A batch's events and frames come between these two, and before their readings. */
void seg_history_begin_batch(SegHistory *history, const SegBatch *batch);
void seg_history_end_batch(SegHistory *history);
void seg_history_event(SegHistory *history, const SegEvent *event);
void seg_history_frame(SegHistory *history, const SegFrameReport *report, const SegUpdate *update);
void seg_history_reading(SegHistory *history, const SegState *state);

/* Bit per SegSetting that no longer has the value that the driver gave it. */
uint32_t seg_history_lost_settings(const SegHistory *history, const SegState *state);

/* Raises its findings on a finished decoder. */
void seg_history_judge(const SegHistory *history, SegDecoder *decoder);
