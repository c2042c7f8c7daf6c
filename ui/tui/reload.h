/* Reads the source again, when it is replaced or is to be decoded another way, and keeps the place.
 */
#pragma once

#include "ui/tui/state.h"

void seg_reload_now(SegTui *tui);
/* Decodes another way. A refusal changes nothing. */
bool seg_reload_with(SegTui *tui, const SegChoice *choice, GError **error);

/* Notices changed files, and puts a finished reload on screen. Call it with the timeline unlocked.
 */
void seg_reload_settle(SegTui *tui);
void seg_reload_clear(SegReload *reload);
