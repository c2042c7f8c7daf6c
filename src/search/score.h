/* Runs frames through a chip, and scores what it makes of them. */
#pragma once

#include "src/search/trial.h"

void seg_trial_score(const SegTrial *trial, SegFit *fit);
