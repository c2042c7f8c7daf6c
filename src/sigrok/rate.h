/* The rate at which edges are turned back into samples, which is all that sigrok's decoders take.
 */
#pragma once

#include "src/capture/source.h"

/* What the choice rests on. Start from all zeros, with `channels` set. */
typedef struct {
    uint64_t channels;
    uint64_t changes;
    SegTicks first;
    SegTicks until;
    uint64_t grid;  /* the common divisor of the changes' times, counted from `first` */
    uint64_t gap;   /* the shortest time between two changes */
    uint64_t pulse; /* likewise, on one channel */
    bool started;
    uint64_t levels;
    SegTicks changed[SEG_CHANNEL_MAX];
    uint64_t have_changed;
    SegTicks last_change;
} SegPdSurvey;

void seg_pd_survey_add(SegPdSurvey *survey, const SegBatch *batch);

typedef struct {
    uint64_t hertz; /* 0: the capture has no sample rate */
    double ticks;   /* in a sample */
    bool reduced;   /* below the rate that the capture states */
} SegPdRate;

/* `complete` says that the survey saw the whole capture. `asked` is the user's rate, or 0. */
SegPdRate seg_pd_rate_choose(const SegPdSurvey *survey, const SegSourceInfo *info, bool complete,
                             double asked);

/* Refuses, with advice, a stretch that would take too long at this rate. */
bool seg_pd_rate_check(const SegPdRate *rate, const SegSourceInfo *info, double ticks,
                       GError **error);
