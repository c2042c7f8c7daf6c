/* A display's state, printed for `show` and for the default report. */
#pragma once

#include "src/analysis/watch.h"
#include "src/board/words.h"
#include "ui/cli/cli.h"
#include "ui/cli/output.h"

/* The large digits, the reading, and whether the display is lit. */
void seg_print_display(const SegSession *session, const SegState *state);
/* The RAM in hex, the settings that are known, and the keys. */
void seg_print_state(const SegSession *session, const SegState *state);

/* The object that `show --json` prints. */
json_t *seg_json_display(const SegSession *session, const SegState *state, SegTicks time);

/* What a reading with no board takes for granted, or NULL. */
const char *seg_wiring_assumption(const SegBoard *board);
/* "2020-06-03T22:08:05.163430Z": a moment of the source, or microseconds since 1970. NULL if
 * unknown. */
char *seg_wall_time(const SegSourceInfo *info, SegTicks time);
char *seg_utc_text(int64_t us);
json_t *seg_json_keys(const SegBoard *board, uint64_t keys);

/* As seg_cli_open_display(), but it refuses the bare framings, which have no display. */
SegSession *seg_cli_open_board(const SegArgs *args, const char *source, GError **error);
/* A time that the user gave, on the capture's axis. It fails where there is no sample rate. */
bool seg_cli_moment(const SegSession *session, int64_t ns, SegMoment *moment, GError **error);
/* Whether --from leaves this moment out. */
bool seg_cli_is_before_window(const SegSession *session, SegTicks time);
/* Says so if the moment, asked for in nanoseconds, lies outside the capture. */
void seg_cli_warn_outside(const SegSession *session, int64_t asked, const SegMoment *moment);
