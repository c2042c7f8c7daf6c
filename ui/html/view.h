/* What page.html is filled from: the report's own JSON, and its figures put into words. */
#pragma once

#include "src/analysis/history/monitor.h"
#include "ui/html/reel.h"
#include "ui/html/tape.h"

typedef struct {
    const SegSession *session;
    const SegMonitor *monitor; /* finished */
    const SegReel *reel;       /* NULL for bare frames, and where no chip is known */
    SegTape *tape;
} SegPageParts;

/* The display gets about `budget` bytes. With 0, it and the embedded JSON are left out. */
json_t *seg_page_view(const SegPageParts *parts, size_t budget);
