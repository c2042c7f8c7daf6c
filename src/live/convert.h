/* Writes a session's source, or a stretch of it, as a capture file. */
#pragma once

#include "src/analysis/session.h"

/*
 * Reads the session on from where it is, up to the window's end. It prints nothing: `warnings`,
 * which may be NULL, gets a char * for each way in which the file departs from the edges.
 */
bool seg_convert(SegSession *session, const SegTimeWindow *window, const char *path,
                 GPtrArray *warnings, GError **error);
