/* One digital channel of a Saleae .sal file: chunks that list how long each level lasted. */
#pragma once

#include "src/capture/zip/merger.h"

typedef struct {
    uint32_t version;
    double samplerate;
    SegWallClock wall; /* at sample 0 */
    SegTicks begin;    /* the samples that trimming kept */
    SegTicks end;
} SegRunsHeader;

typedef struct SegRuns SegRuns;

/*
 * Reads the member through once, to vouch for it. SEG_ERROR_UNSUPPORTED means an unknown version,
 * and SEG_ERROR_INPUT that nothing in it can be trusted; that text follows the member's name.
 */
SegRuns *seg_runs_open(const SegZip *zip, const SegZipEntry *entry, GError **error);
const SegRunsHeader *seg_runs_header(const SegRuns *runs);

extern const SegStrandOps seg_runs_ops;
