/* What `report --json` prints, and the HTML page is drawn from. */
#pragma once

#include "src/analysis/history/monitor.h"
#include "ui/json/values.h"

/* Adds causes, verdict and capture_next to a JSON object. */
void seg_json_add_diagnosis(json_t *object, const SegDiagnosis *diagnosis,
                            const SegTimebase *timebase);

/* The monitor has diagnosed the session to its end. */
json_t *seg_json_report(const SegSession *session, const SegMonitor *monitor);
