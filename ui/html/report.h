/* The report as one HTML page that needs nothing else. It prints nothing, and suits any thread. */
#pragma once

#include "src/analysis/history/monitor.h"

/* Refuses a path that is the source, or an existing file that is no HTML page. */
bool seg_html_check_path(const char *path, const char *source, GError **error);

/* Reads an identified session to its end, and returns the finished monitor, which diagnoses. */
SegMonitor *seg_html_report_write(SegSession *session, const char *path, GError **error);
/* Likewise for a source that is not open yet. */
bool seg_html_report_save(const SegRequest *request, const char *path, GError **error);
