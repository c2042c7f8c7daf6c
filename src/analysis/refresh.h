/* Groups the frames that update a display into refreshes. Spans of time are in ticks. */
#pragma once

#include "src/analysis/update.h"

/* How long a state must stand to count. A slow bus stretches all three. */
typedef struct {
    double pause;   /* shorter gaps are part of a refresh */
    double glimpse; /* so are shorter ones in the middle of a sweep over the whole display */
    double rest;    /* whatever stands this long was there to be seen */
} SegPatience;

typedef struct {
    const SegUpdate *updates;
    uint32_t count;
    double idle_after;
    SegPatience patience;
} SegRefresh;

typedef void (*SegRefreshFunc)(void *user, const SegRefresh *refresh);

typedef struct SegRefreshes SegRefreshes;

SegRefreshes *seg_refreshes_new(const SegTimebase *timebase, SegRefreshFunc func, void *user);
void seg_refreshes_free(SegRefreshes *refreshes);

void seg_refreshes_add(SegRefreshes *refreshes, const SegUpdate *update);
/* Nothing has been updated for this long. INFINITY ends the open refresh whatever its pace. */
void seg_refreshes_idle(SegRefreshes *refreshes, double idle);
/* Whether the open refresh is plainly the first part of one like those before it. */
bool seg_refreshes_midway(const SegRefreshes *refreshes);
/* The record ends. A refresh that was plainly cut short is never reported. */
void seg_refreshes_end(SegRefreshes *refreshes, double idle);

/* When the first change that has not been reported yet was made. */
bool seg_refreshes_pending(const SegRefreshes *refreshes, SegTicks *time);
SegPatience seg_refreshes_patience(const SegRefreshes *refreshes);
