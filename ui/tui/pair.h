/* Compares a good capture with a bad one, and moves both cursors together. */
#pragma once

#include "ui/tui/state.h"

/* Compares once both have loaded, and lets the other side follow the active cursor. */
void seg_pair_settle(SegPair *pair);
/*
 * The differences are on screen before the rows are, so a key that needs the rows waits for them.
 * False where the captures cannot be compared now; the frames' pane says why.
 */
bool seg_pair_await_rows(SegPair *pair);
void seg_pair_clear(SegPair *pair);

void seg_pair_go_to_row(SegPair *pair, int64_t row);
void seg_pair_go_to_difference(SegPair *pair, int at);
void seg_pair_activate(SegPair *pair, SegSide side);

/* Keys. `tui` is the active side. */
void seg_pair_step_difference(SegTui *tui, int direction);
void seg_pair_step_unequal(SegTui *tui, int direction);
void seg_pair_switch(SegTui *tui, int unused);
void seg_pair_toggle(SegTui *tui, int unused);
