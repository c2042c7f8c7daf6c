/* The terminal itself: the only code that calls curses. There can be one at a time. */
#pragma once

#include "ui/tui/canvas.h"
#include "ui/tui/input.h"

typedef struct SegTerminal SegTerminal;

/* Whether $TERM names a terminal that can move its cursor. */
bool seg_terminal_is_capable(void);

SegTerminal *seg_terminal_open(GError **error);
void seg_terminal_close(SegTerminal *terminal); /* puts everything back as it was */

/* A blank canvas of the terminal's size. */
SegArea seg_terminal_begin(SegTerminal *terminal);
void seg_terminal_present(SegTerminal *terminal);
void seg_terminal_repaint(SegTerminal *terminal);

/* Sleeps until a key, a signal or the timeout, which may be -1. False when it is time to quit. */
bool seg_terminal_wait(SegTerminal *terminal, int milliseconds);
/* Never waits. */
bool seg_terminal_take(SegTerminal *terminal, SegPress *press);
