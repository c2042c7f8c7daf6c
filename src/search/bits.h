/*
 * The one score: the bits saved by describing some frames as a chip's, against describing them as
 * some other bus's. Any bus repeats itself, so only what is new earns bits: each distinct command,
 * each job that a display driver has, and each digit shape in RAM. Each fault costs bits.
 */
#pragma once

#include "src/search/scorer.h"

/* It also completes the scorer's fit. */
double seg_scorer_bits(SegScorer *scorer);
