/* Search, and the filter of the frame list. Both work in slices, between keys. */
#pragma once

#include "ui/tui/state.h"

void seg_search_ask(SegTui *tui, int unused);
void seg_search_start(SegTui *tui, int direction);
void seg_filter_ask(SegTui *tui, int unused);
void seg_filter_clear(SegTui *tui);

/* Goes on with whichever is under way, for about this long. */
void seg_find_continue(SegTui *tui, int64_t microseconds);
