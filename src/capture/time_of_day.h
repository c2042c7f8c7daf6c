/* A moment of a source as the time of day. */
#pragma once

#include "src/capture/source.h"

/* "2020-06-03T22:08:05.163430Z": a moment of the source, or microseconds since 1970. NULL if
 * unknown. */
char *seg_wall_time(const SegSourceInfo *info, SegTicks time);
char *seg_utc_text(int64_t us);
