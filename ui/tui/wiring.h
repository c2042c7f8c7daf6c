/* Solves the board's wiring in place, from what the user says that the real display shows. */
#pragma once

#include "ui/tui/state.h"

void seg_wiring_ask(SegTui *tui);
void seg_wiring_forget(SegTui *tui, guint sighting);
/* Solves again, which without any sighting gives `map`'s guess. */
void seg_wiring_solve(SegTui *tui);

/* Starts the solver when it is due, and puts its board on screen when it is done. */
void seg_wiring_settle(SegTui *tui);
/* Where a solved board is in use and was never saved, the `map` command that gives it; or NULL. */
char *seg_wiring_unsaved(const SegTui *tui);
void seg_wiring_clear(SegWiring *wiring);
