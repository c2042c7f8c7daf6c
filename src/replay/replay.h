/* Plays the controller's side of a capture, in flat memory however long it is. */
#pragma once

#include "src/replay/translate.h"

typedef struct {
    int64_t from_ns; /* frames that start from here to `until_ns` are played whole */
    int64_t until_ns;
    uint64_t rounds;
    SegTranslation as; /* with a board, the readings are shown on that, and no frame is copied */
    void (*warn)(const char *line);
} SegReplay;

/* The session must be identified. The target's configuration says which timing to use. */
bool seg_replay(const SegReplay *job, SegSession *session, SegTarget *target, GError **error);
