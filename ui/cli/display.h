/* A display's state, printed for `show` and for the default report. */
#pragma once

#include "src/analysis/watch.h"
#include "src/board/words.h"
#include "src/capture/time_of_day.h"
#include "ui/cli/cli.h"
#include "ui/cli/output.h"
#include "ui/json/display.h"

/* The large digits, the reading, and whether the display is lit. */
void seg_print_display(const SegSession *session, const SegState *state);
/* The RAM in hex, the settings that are known, and the keys. */
void seg_print_state(const SegSession *session, const SegState *state);

/* As seg_cli_open_display(), but it refuses the bare framings, which have no display. */
SegSession *seg_cli_open_board(const SegArgs *args, const char *source, GError **error);
/* A time that the user gave, on the capture's axis. It fails where there is no sample rate. */
bool seg_cli_moment(const SegSession *session, int64_t ns, SegMoment *moment, GError **error);
/* Whether --from leaves this moment out. */
bool seg_cli_is_before_window(const SegSession *session, SegTicks time);
/* Says so if the moment, asked for in nanoseconds, lies outside the capture. */
void seg_cli_warn_outside(const SegSession *session, int64_t asked, const SegMoment *moment);
