/* What a written file says of its origin, in words such as "wall_ns=1700000000000000000". */
#pragma once

#include "src/capture/source_types.h"

/* One line of printable ASCII, or NULL where nothing is known. */
char *seg_provenance_text(const SegWallClock *wall, const SegCut *cut);
/* Words that it does not know are passed over. */
void seg_provenance_read(const char *text, SegSourceInfo *info);
