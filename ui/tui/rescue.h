/* Gives the terminal back when the program ends without closing it: a crash, or exit(). */
#pragma once

/* Call it before the modes are changed. `undo` is what to send to leave the full screen. */
void seg_rescue_arm(const char *undo);
void seg_rescue_disarm(void);
