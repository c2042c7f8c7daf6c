/* The first line says what is on screen; the last says what the user can do. */
#pragma once

#include "ui/tui/state.h"

void seg_draw_header(const SegTui *tui, SegArea line);
void seg_draw_footer(const SegTui *tui, SegArea line);
