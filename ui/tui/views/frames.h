/* A frame as a row of a list. */
#pragma once

#include "ui/tui/state.h"

typedef struct {
    int number;
    int time;  /* 0 where there is no room for it */
    int bytes; /* how many are shown */
    double unit_ns;
    const char *unit;
} SegFrameColumns;

/* Columns that suit the frames with these numbers. */
SegFrameColumns seg_frame_columns(const SegTui *tui, int width, const int64_t *numbers, int count);
void seg_draw_frame_row(const SegTui *tui, SegArea row, const SegFrameColumns *columns,
                        const SegIndexedFrame *frame, SegTone tone);
