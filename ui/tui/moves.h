/* The ways to move the cursor. A direction is negative for back and positive for forward. */
#pragma once

#include "ui/tui/state.h"

void seg_go_to_time(SegTui *tui, SegTicks time); /* keeps the waveform's window if it can */
void seg_go_to_frame(SegTui *tui, uint64_t number);
/* Points at it in the waveform, with `text`, or with its own message for NULL. */
void seg_go_to_spot(SegTui *tui, const SegOccurrence *spot, const char *text);
void seg_go_to_worst(SegTui *tui, const SegLimitResult *result);
bool seg_go_to_worst_of_rule(SegTui *tui,
                             const SegFinding *finding); /* false unless it is timing */
void seg_go_to_bookmark(SegTui *tui, const SegBookmark *bookmark);
void seg_go_to_ask(SegTui *tui, int unused);

void seg_step_frames(SegTui *tui, int count); /* the rows of the list, so past folded ones */
void seg_step_edge(SegTui *tui, int direction);
void seg_step_end(SegTui *tui, int direction);
void seg_step_finding(SegTui *tui, int direction);
void seg_step_change(SegTui *tui, int direction);

void seg_play_toggle(SegTui *tui, int unused);
void seg_play_speed(SegTui *tui, int direction);

/* Lets time pass: follows new frames, plays on, and stays inside the history that is left. */
void seg_cursor_settle(SegTui *tui);
