/* The displays and rival chips that detection has found. */
#pragma once

#include "ui/tui/state.h"

guint seg_displays_candidate_count(const SegTui *tui);
const SegCandidate *seg_displays_candidate(const SegTui *tui, guint at);
int seg_displays_find(const SegTui *tui, const SegChoice *choice); /* or -1 */

/* Which display is on screen, from 1, or 0; and how many there are. */
uint32_t seg_displays_position(const SegTui *tui, uint32_t *count);
void seg_displays_step(SegTui *tui, int direction);
