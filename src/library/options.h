/* The library's "name=value" options. What they give points into the texts. */
#pragma once

#include "src/analysis/session.h"
#include "src/library/bench.h"

/* `texts` may be NULL. The presses go into `presses`, which the request then points to. */
bool seg_options_for_file(const char *const *texts, SegRequest *request, GPtrArray *presses,
                          GError **error);
bool seg_options_for_bench(const char *const *texts, SegBenchOptions *options, GError **error);
