/* Plays the controller's side of a capture, in flat memory however long it is. */
#pragma once

#include "src/analysis/session.h"
#include "src/replay/target.h"

typedef struct {
    int64_t from_ns; /* frames that start from here to `until_ns` are played whole */
    int64_t until_ns;
    uint64_t rounds;
    /* Set to show the capture's readings on this board of the target's chip. */
    const SegBoard *board;
    uint32_t units;  /* daisy-chained chips */
    uint8_t address; /* 0 for the chip's first */
    void (*warn)(const char *line);
} SegReplay;

/* The session must be identified. The target's configuration says which timing to use. */
bool seg_replay(const SegReplay *job, SegSession *session, SegTarget *target, GError **error);
