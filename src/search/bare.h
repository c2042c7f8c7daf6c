/* Finds the pins of a bus that is to be shown as bare frames, with no chip behind it. */
#pragma once

#include "src/search/explain.h"

void seg_explain_bare(SegExplainer *explainer, const SegWiring *wiring);
