/* One stream of samples in a ZIP file, read as edges, with a hole for each unsound chunk. */
#pragma once

#include "src/capture/analog.h"
#include "src/capture/samples.h"
#include "src/capture/zip/chunks.h"

typedef struct {
    const SegZip *zip;
    GArray *chunks;     /* of SegChunk; the lane takes a reference */
    SegSamples samples; /* how to read them */
    SegAnalog *analog;  /* the lane owns it, and reads its levels as the bits of a float */
    SegTicks length;    /* in samples, where the file states it; else 0 */
    bool main;          /* it may use every core and most of the memory */
} SegLaneSpec;

typedef struct SegLane SegLane;

SegLane *seg_lane_new(const SegLaneSpec *spec);
void seg_lane_free(SegLane *lane);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegLane, seg_lane_free)

/* False at the end. A batch's edges are all before its `until`. */
bool seg_lane_read(SegLane *lane, SegBatch *batch);
void seg_lane_watch(SegLane *lane, uint64_t channels);
double seg_lane_progress(const SegLane *lane);

/* Reads the float samples in `spec` into its `analog`'s survey. */
void seg_lane_survey(const SegLaneSpec *spec);
