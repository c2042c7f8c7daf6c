/* Pins for a named chip on a bus that shows nothing. */
#pragma once

#include "src/search/candidate.h"
#include "src/search/window.h"

/* By the channels' names, or where there are just enough channels, the busiest as the clock. */
bool seg_guess_pins(const SegWindow *window, const SegClues *clues, SegPins *pins);
