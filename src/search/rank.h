/* Orders explanations by their score, and groups them into displays. */
#pragma once

#include "src/search/explain.h"

/* A GArray of SegCandidate, best first, with times on the capture's axis. */
GArray *seg_rank(SegExplainer *explainer);
