/* The terminal itself: the only code that calls curses. There can be one at a time. */
#pragma once

#include "ui/tui/canvas.h"
#include "ui/tui/input.h"

typedef struct SegTerminal SegTerminal;

SegTerminal *seg_terminal_open(GError **error);
void seg_terminal_close(SegTerminal *terminal); /* puts everything back as it was */

/* A blank canvas of the terminal's size. */
SegArea seg_terminal_begin(SegTerminal *terminal);
void seg_terminal_present(SegTerminal *terminal);
void seg_terminal_repaint(SegTerminal *terminal);

#define SEG_WAIT_DESCRIPTORS 4

typedef struct {
    int milliseconds; /* or -1 */
    int descriptors[SEG_WAIT_DESCRIPTORS];
    size_t count;
} SegWait;

void seg_wait_at_most(SegWait *wait, int milliseconds); /* -1 changes nothing */

/* Sleeps until a key, a signal or one of these. False when it is time to quit. */
bool seg_terminal_wait(SegTerminal *terminal, const SegWait *wait);
/* Never waits. */
bool seg_terminal_take(SegTerminal *terminal, SegPress *press);
