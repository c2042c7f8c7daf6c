/* Shares the screen out among the panes. */
#pragma once

#include "ui/tui/view.h"

/* Boxes cost two more columns and one more row each than a bare title does. */
bool seg_layout_is_boxed(SegArea screen);
bool seg_pane_exists(const SegTui *tui, SegPaneId pane);
/* Fills `tui->panes`. The focused pane always gets a place. */
void seg_layout(SegTui *tui, SegArea screen);

typedef struct {
    SegRect displays[SEG_SIDES];
    SegRect frames;
    SegRect differences;
} SegPairLayout;

SegPairLayout seg_layout_pair(const SegPair *pair, SegArea screen);
