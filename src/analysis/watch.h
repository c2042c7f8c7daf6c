/* Reads a session for what its display showed: at given moments, and each time it changed. */
#pragma once

#include "src/analysis/history/monitor.h"

#define SEG_AT_END INT64_MAX

typedef enum { SEG_MOMENT_INSIDE, SEG_MOMENT_BEFORE, SEG_MOMENT_AFTER } SegMomentPlace;

typedef struct {
    SegTicks asked; /* or SEG_AT_END */
    SegMomentPlace place;
    SegTicks time; /* the capture's nearer end, where `asked` is outside it */
    SegState state;
} SegMoment;

typedef struct {
    SegMoment *moments; /* in any order; only `asked` need be set */
    uint32_t moment_count;
    SegReadingFunc reading; /* may be NULL, and then reading stops after the last moment */
    void *user;
    bool every_state;
    bool restates;     /* as in SegMonitorOptions */
    bool all_channels; /* something else needs the channels that the display does not use */
    /* If not NULL, reading goes to the end, and the caller gets the monitor at once, to free. */
    SegMonitor **monitor;
} SegWatch;

bool seg_watch(SegSession *session, const SegWatch *watch, GError **error);
