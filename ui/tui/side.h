/* The life of one capture on screen: its start, its turns, and its end. */
#pragma once

#include "ui/tui/state.h"
#include "ui/tui/terminal.h"

SegTui *seg_side_new(const SegTimelineSetup *setup, const char *const *stacks);
/* Frees it, and prints what is left to say. False if reading, or a last save, has failed. */
bool seg_side_close(SegTui *tui, GError **error);

/* Keys and views need it locked. Unlocking adds what it is waiting for to `wait`. */
void seg_side_lock(SegTui *tui);
void seg_side_unlock(SegTui *tui, SegWait *wait);

/* Catches up with what the other threads have done, and lets time pass. */
void seg_side_take_news(SegTui *tui);
