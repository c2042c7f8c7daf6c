/* Puts what the search found into words. */
#pragma once

#include "src/capture/source.h"
#include "src/search/trial.h"

/* `twins` are the chips that fit as well, the candidate's own among them; it may be NULL. */
char *seg_fit_reason(const SegCandidate *candidate, const SegFit *fit, const GPtrArray *twins);

/* A finding's message: "the clock (D3) is inverted". It may hold channel names as they are. */
char *seg_defect_message(const SegCandidate *candidate, const SegDefect *defect,
                         const SegSourceInfo *info);
/* How a candidate's traffic is read: "clk inverted", or NULL where it is read as it is. */
char *seg_mends_label(const SegCandidate *candidate);

const char *seg_line_word(SegRole role); /* "clock", "data line", "strobe" */
