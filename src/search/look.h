/* One look at a window: what best explains these edges? */
#pragma once

#include "src/search/candidate.h"
#include "src/search/window.h"

typedef struct {
    uint64_t clocks; /* the channels that are worth trying as a clock */
    uint64_t taken;  /* clocks of displays that are settled, on which no defect is looked for */
    bool defects;
    bool shifts; /* displays with no driver chip, which take a full window to make out */
    bool uneven; /* clocks that keep no beat, which take a look of their own */
    bool last;   /* no more will come, so a fault that names no chip can be suspected */
} SegLookScope;

/* A GArray of SegCandidate, best first; empty when some other bus explains it all. */
GArray *seg_look(const SegWindow *window, const SegTimebase *timebase, const SegClues *clues,
                 const SegLookScope *scope);
