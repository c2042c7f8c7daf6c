/* The timeline's thread: it identifies the display, reads the source, and then waits for work. */
#pragma once

#include "src/timeline/inside.h"

void seg_worker_start(SegTimeline *timeline);
