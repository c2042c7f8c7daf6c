/* The geometry of the page's charts, as JSON for the template. Each is SEG_CHART_WIDTH wide. */
#pragma once

#include <jansson.h>

#include "decoders/decoder.h"
#include "src/capture/source.h"
#include "ui/html/tape.h"

#define SEG_CHART_WIDTH 1000.0

/* What a waveform is drawn around: a moment, or a measured interval and its limit. */
typedef struct {
    SegTicks start;
    SegTicks end;
    double limit_ns; /* 0 for none */
} SegFocus;

/* The burst around the focus, then a close-up if it needs one. NULL where the tape lacks them. */
json_t *seg_chart_waves(SegTape *tape, const SegFocus *focus, const SegDecoderConfig *config,
                        const SegSourceInfo *info, const SegTotals *record);

/* NULL where nothing was measured. */
json_t *seg_chart_histogram(const SegLimitResult *limit);

/* Where a time lies on a chart of the whole record. */
double seg_chart_place(const SegTotals *record, SegTicks time);
