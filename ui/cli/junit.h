/* Test cases as JUnit XML, which CI servers display. */
#pragma once

#include "decoders/units.h"

typedef enum {
    SEG_JUNIT_PASSED,
    SEG_JUNIT_FAILED,
    SEG_JUNIT_SKIPPED,
    SEG_JUNIT_ERROR, /* the test could not be run */
    SEG_JUNIT_OUTCOME_COUNT,
} SegJunitOutcome;

typedef struct SegJunit SegJunit;

/* Checks that the path can be written and holds nothing but an older report. */
SegJunit *seg_junit_new(const char *path, const char *source, GError **error);
void seg_junit_free(SegJunit *junit);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegJunit, seg_junit_free)

/* `message` may be NULL for a case that passed. */
void seg_junit_add(SegJunit *junit, const char *group, const char *name, SegJunitOutcome outcome,
                   const char *message);
bool seg_junit_commit(SegJunit *junit, GError **error);
