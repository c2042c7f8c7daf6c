/* Writes what a timeline holds. Call these unlocked: they take the lock for moments at a time. */
#pragma once

#include "src/timeline/timeline.h"

/* The frames that lie at least partly between the two times, as a drive script. */
bool seg_export_script(SegTimeline *timeline, SegTicks from, SegTicks until, const char *path,
                       const char *source, GError **error);

/* The stored edges up to `until`, as a capture. It makes a file of a stream. */
bool seg_export_edges(SegTimeline *timeline, SegTicks until, const char *path, GError **error);
