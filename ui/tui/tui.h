/* The terminal interface. */
#pragma once

#include "src/analysis/session.h"

/* Runs until the user quits. The session is open but not identified; `stacks` are from --pd. */
bool seg_tui_run(SegSession *session, const SegRequest *request, const char *const *stacks,
                 GError **error);
