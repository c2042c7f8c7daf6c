/* What `report --json` prints, and the HTML page is drawn from. */
#pragma once

#include "src/analysis/history/monitor.h"
#include "ui/cli/output.h"

/* The monitor has diagnosed the session to its end. */
json_t *seg_json_report(const SegSession *session, const SegMonitor *monitor);
