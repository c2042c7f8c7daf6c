/* Chooses the unit of time for a written file. */
#pragma once

#include "src/capture/grid.h"

/* What is known of the edges to be written. With a sample rate, only the first two count. */
typedef struct {
    SegTimebase timebase;
    double samplerate;
    SegGrid grid;
    bool has_edges;
    SegTicks first;
    SegEdge last;
    SegTicks end;
    SegTicks shortest; /* interval */
} SegSurvey;

/* A VCD's timescale in nanoseconds: a power of ten. */
double seg_scale_timescale(const SegSurvey *survey);

/*
 * A .sr file's rate, in whole hertz. It is the grid's, unless that makes the file huge: then it is
 * lowered, with `*lowered` set, as far as the shortest interval allows.
 */
bool seg_scale_samplerate(const SegSurvey *survey, uint32_t unitsize, double *hertz, bool *lowered,
                          GError **error);
