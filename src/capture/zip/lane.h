/* One stream of samples in a ZIP file, read as edges, with a hole for each unsound chunk. */
#pragma once

#include "src/capture/analog.h"
#include "src/capture/samples.h"
#include "src/capture/zip/chunks.h"
#include "src/capture/zip/merger.h"

typedef struct {
    const SegZip *zip;
    GArray *chunks;     /* of SegChunk; the lane takes a reference */
    SegSamples samples; /* how to read them */
    SegAnalog *analog;  /* the lane owns it, and reads its levels as the bits of a float */
    SegTicks length;    /* in samples, where the file states it; else 0 */
    bool main;          /* it may use every core and most of the memory */
} SegLaneSpec;

/* Makes it the merger's next strand. */
void seg_lane_add(SegMerger *merger, const SegLaneSpec *spec);

/* Reads the float samples in `spec` into its `analog`'s survey. */
void seg_lane_survey(const SegLaneSpec *spec);
