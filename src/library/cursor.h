/* A session that is read at the caller's pace. The analysis pushes, so what it gives is queued. */
#pragma once

#include "src/analysis/history/monitor.h"

typedef enum { SEG_STOP_AT_FRAME, SEG_STOP_AT_READING, SEG_STOP_AT_END } SegStopKind;

/* Times are INT64_MIN where the source has no sample rate. */
typedef struct {
    int64_t start_ns;
    int64_t end_ns;
    SegState state; /* from `end_ns` on */
    /* The rest is set for frames alone. */
    size_t size;
    uint8_t *bytes;
    SegMeaning *meaning;
} SegStop;

/* A finding or a cause. */
typedef struct {
    SegRule rule;
    SegSeverity severity;
    uint64_t count;
    int64_t first_ns;
    const char *message;
    const char *advice;
} SegRemark;

typedef struct SegCursor SegCursor;

/* Takes the session, which is identified. */
SegCursor *seg_cursor_new(SegSession *session);
void seg_cursor_free(SegCursor *cursor);

/* The next stop of that kind, which lasts until the next call; NULL at the end or on failure. */
const SegStop *seg_cursor_next(SegCursor *cursor, SegStopKind kind);
/* The latest stop; at the start and at the end, the display as it is there. */
const SegStop *seg_cursor_place(const SegCursor *cursor);
const GError *seg_cursor_error(const SegCursor *cursor); /* or NULL */

/* Both are GArrays of SegRemark, and empty until the end is reached. */
const GArray *seg_cursor_findings(const SegCursor *cursor);
const GArray *seg_cursor_causes(const SegCursor *cursor);
