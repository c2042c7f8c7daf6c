/* Explains a bus that is too broken to carry one command, by the shape of what is left of it. */
#pragma once

#include "src/search/explain.h"

/* `clocks` is of SegClock. Adds explanations whose footing is SEG_FOOTING_SUSPECT. */
void seg_suspect_faults(SegExplainer *explainer, const GPtrArray *clocks);
