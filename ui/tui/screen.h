/* Draws the whole screen: the two bars, the panes and any overlay. */
#pragma once

#include "ui/tui/view.h"

void seg_screen_draw(SegTui *tui, SegArea screen);
