/* Sends each press to the prompt, the pane under the mouse, or the action table. */
#pragma once

#include "ui/tui/state.h"

void seg_tui_press(SegTui *tui, const SegPress *press);
