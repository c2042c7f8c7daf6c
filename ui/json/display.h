/* A display's state as JSON. */
#pragma once

#include "src/analysis/session.h"
#include "ui/json/values.h"

/* The object that `show --json` prints. */
json_t *seg_json_display(const SegSession *session, const SegState *state, SegTicks time);
json_t *seg_json_keys(const SegBoard *board, uint64_t keys);
