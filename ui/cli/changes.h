/* The lines of `show --changes`. */
#pragma once

#include "ui/cli/display.h"

typedef enum { SEG_CHANGES_TEXT, SEG_CHANGES_JSON, SEG_CHANGES_CSV } SegChangesFormat;

typedef struct {
    const SegSession *session;
    SegChangesFormat format;
    uint64_t count;
    SegRam ram; /* of the reading before */
} SegChanges;

/* Prints the heading, if the format has one. */
void seg_changes_begin(SegChanges *changes, const SegSession *session, SegChangesFormat format);
/* A SegReadingFunc, with the changes as `user`. */
void seg_changes_print(void *user, const SegReading *reading);
