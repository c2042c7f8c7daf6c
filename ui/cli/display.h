/* A display's state, printed for `show` and for the default report. */
#pragma once

#include "ui/cli/output.h"

/* The large digits, the reading, and whether the display is lit. */
void seg_print_display(const SegSession *session, const SegState *state);

/* The object that `show --json` prints. */
json_t *seg_json_display(const SegSession *session, const SegState *state, SegTicks time);
