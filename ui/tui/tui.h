/* The terminal interface. */
#pragma once

#include "src/analysis/session.h"

typedef struct {
    /* One source, or a good and a bad one. The sessions are open, but not identified. */
    uint32_t count;
    SegSession *sessions[2];
    SegRequest requests[2];
    const char *const *stacks; /* from --pd */
    bool has_at;
    int64_t at_ns;
} SegTuiJob;

/* Runs until the user quits. */
bool seg_tui_run(const SegTuiJob *job, GError **error);
