/* What the end of the program has to do with --record. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Before the sessions close: how the command failed, or NULL. A refusal replaces no file. */
void seg_record_note_outcome(const GError *error);

/* Whether the reader of standard output left, and the program went on for a recording's sake. */
bool seg_record_outlived_reader(void);
