/* Saves the marked stretch as a capture, a drive script or a report; or the board. */
#pragma once

#include "ui/tui/state.h"

void seg_save_ask(SegTui *tui, int unused);
void seg_save_board_ask(SegTui *tui);

/* Says how a save went, once it is over. */
void seg_save_settle(SegTui *tui);
/* Lets one that is under way finish. False if it fails. Call it with the timeline unlocked. */
bool seg_save_finish(SegTui *tui, GError **error);
