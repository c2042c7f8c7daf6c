/* What a written format implements. writer.c has settled its unit of time beforehand. */
#pragma once

#include <stdio.h>

#include "decoders/edges.h"

/* Times are counted in steps: a .sr file's samples, or a VCD's timescale. None is negative. */
typedef struct {
    char **names;
    uint32_t channel_count;
    double step_ns;    /* 0: not known */
    double samplerate; /* to state; 0 for none */
    double period_ns;  /* how far off the times can be, where the rate does not say; else 0 */
    int64_t origin;    /* what step 0 is on the capture's own axis */
} SegLayout;

typedef struct {
    void *(*open)(FILE *stream, const SegLayout *layout); /* the layout outlives the result */
    /* Times rise strictly. A change after a hole ends it. */
    bool (*change)(void *sheet, int64_t step, uint64_t levels, GError **error);
    void (*hole)(void *sheet, int64_t step);
    bool (*finish)(void *sheet, int64_t step, GError **error);
    void (*free)(void *sheet);
} SegSheetOps;

extern const SegSheetOps seg_sheet_sr, seg_sheet_vcd;
