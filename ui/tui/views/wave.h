/* The rows of the waveform that explain its traces. Each area is as wide as the window. */
#pragma once

#include "ui/tui/view.h"

void seg_draw_ruler(const SegTui *tui, SegArea row);
void seg_draw_bits(const SegTui *tui, SegArea row, const SegSpan *span);
/* With `conditions`, START, STOP and ACK go here too, for want of a row of bits. */
void seg_draw_bytes(const SegTui *tui, SegArea row, const SegSpan *span, bool conditions);
void seg_draw_faults(const SegTui *tui, SegArea row, const SegSpan *span);
void seg_draw_annotations(const SegTui *tui, SegArea row, uint32_t track_row);
/* The whole capture in one row: its traffic, its faults, and where the window is. */
void seg_draw_overview(SegTui *tui, SegArea row);
