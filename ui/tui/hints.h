/* The few keys that the last line suggests, for what is on screen. */
#pragma once

#include "ui/tui/state.h"

typedef struct {
    const char *keys;
    const char *text;
} SegKeyHint;

/* Of SegKeyHint. Where there is no room for all, the first and the very last ones matter most. */
GArray *seg_key_hints(const SegTui *tui);
