/* Edges that wait in a temporary file, a few bytes each, until their grid is known. */
#pragma once

#include <stdio.h>

#include "src/capture/write/scale.h"

#define SEG_WAITING_BATCH 1024

/* Notes the edges in the survey too. The batch's gap is none, or a hole before its first edge. */
void seg_waiting_add(FILE *stream, SegSurvey *survey, const SegBatch *batch);

typedef struct {
    FILE *stream;
    SegEdge last;
    bool after_hole;
    SegEdge edges[SEG_WAITING_BATCH];
} SegWaiting;

void seg_waiting_start(SegWaiting *waiting, FILE *stream, const SegSurvey *survey);
/* False at the end of the file, which may be cut anywhere. The last `until` is the last edge's. */
bool seg_waiting_read(SegWaiting *waiting, SegBatch *batch);
