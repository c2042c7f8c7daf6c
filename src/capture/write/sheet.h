/* What a written format implements. writer.c has settled its unit of time beforehand. */
#pragma once

#include "decoders/edges.h"
#include "src/capture/outfile.h"

/* Times are counted in steps: a .sr file's samples, or a VCD's timescale. None is negative. */
typedef struct {
    char **names;
    uint32_t channel_count;
    double step_ns;    /* 0: not known */
    double samplerate; /* to state; 0 for none */
    double period_ns;  /* how far off the times can be, where the rate does not say; else 0 */
    int64_t origin;    /* what step 0 is on the capture's own axis */
    char *provenance;  /* see provenance.h; or NULL */
} SegLayout;

typedef struct {
    void *(*open)(SegOutFile *file, const SegLayout *layout); /* both outlive the result */
    /* At least one edge. Times rise strictly. An edge after a hole ends it. */
    bool (*edges)(void *sheet, const SegEdge *edges, size_t count, GError **error);
    void (*hole)(void *sheet, int64_t step);
    bool (*finish)(void *sheet, int64_t step, GError **error);
    /* After a failure: makes a valid file of what fits, and says where it ends. False if nothing.
     */
    bool (*salvage)(void *sheet, int64_t *step);
    void (*free)(void *sheet);
} SegSheetOps;

extern const SegSheetOps seg_sheet_sr, seg_sheet_vcd;
