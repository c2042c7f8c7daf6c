/* What a user expects the display to read, and whether it did. */
#pragma once

#include "src/analysis/history/monitor.h"

typedef enum {
    SEG_EXPECT_AT,      /* at a time */
    SEG_EXPECT_IN_TURN, /* after the one of this kind before it */
    SEG_EXPECT_AT_END,
} SegExpectKind;

typedef struct {
    SegExpectKind kind;
    int64_t at_ns;
    char *text;
    char *failure; /* what was wrong; NULL if it was met */
} SegExpectation;

/*
 * A GArray of SegExpectation. `timed` holds texts like "0.7s=12.34"; `in_turn` holds readings in
 * their order, the last of them due at the end. Both end with NULL.
 */
GArray *seg_expectations_parse(const char *const *timed, const char *const *in_turn,
                               GError **error);

/* As seg_monitor_session(). It fills in the failures, and raises each on the decoder. */
SegMonitor *seg_expectations_check(GArray *expectations, SegSession *session, GError **error);

/* `"12.34" at 700 ms`. */
char *seg_expectation_name(const SegExpectation *expectation);
