/* Whether a run of words is a display, and which. */
#pragma once

#include "src/search/shift/words.h"

#define SEG_NO_DISPLAY (-100.0) /* the evidence where no format was worth working out */

typedef struct {
    SegShiftFormat format; /* all but its framing's lines and times */
    double evidence;       /* in bits, against some other steady bus */
    double surprise;       /* the share of the words that the display does not foretell */
} SegShiftVerdict;

/* `named`: the user says that it is one. `fixed` is the format that a board gives, or NULL.
 * `tick_ns` is 0 where time is unknown. */
SegShiftVerdict seg_judge_words(const SegWords *words, bool named, const SegShiftFormat *fixed,
                                double tick_ns);
