/* Plays pin steps in real time on anything that can set and read lines. */
#pragma once

#include "src/replay/target.h"

typedef struct {
    /* High releases an open-drain line. The lines start at their idle levels. */
    bool (*set)(void *port, SegRole line, bool high, GError **error);
    bool (*get_data)(void *port, bool *high, GError **error);
    int64_t (*now_ns)(void *port);
    void (*sleep_until)(void *port, int64_t ns, const atomic_bool *stop);
    void (*release)(void *port); /* stops driving, and frees the port */
} SegPortOps;

/* Takes over the port. */
SegTarget *seg_bitbang_new(const SegTargetConfig *config, const SegPortOps *ops, void *port);
