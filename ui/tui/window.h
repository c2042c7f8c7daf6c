/* Maps time to the waveform's columns, and zooms and pans. */
#pragma once

#include "ui/tui/state.h"

/* Far outside the window the result is only far outside, so that sums of columns cannot overflow.
 */
int seg_window_column(const SegWindow *window, SegTicks time);
SegTicks seg_window_time(const SegWindow *window, int column); /* the first in that column */
SegTicks seg_time_add(SegTicks time, double ticks);            /* saturates */

SegColumn *seg_window_survey(const SegWindow *window, const SegStore *store); /* a column each */
SegWindow seg_window_whole(const SegTui *tui); /* as wide as the waveform's, on the whole capture */

/* Fits the window to this width and to the cursor, just before it is drawn. */
void seg_window_settle(SegTui *tui, int columns);

void seg_window_zoom(SegTui *tui, int direction, SegTicks around); /* positive zooms in */
void seg_window_pan(SegTui *tui, int columns);                     /* takes the cursor along */
