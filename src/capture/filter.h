/* What happens to every reader's edges: checks, its end, the grid, --invert and --deglitch. */
#pragma once

#include "src/capture/grid.h"
#include "src/capture/reader.h"

typedef struct SegFilter SegFilter;

/*
 * `shown` is the source as its user sees it, and gets the warnings. `grid` is NULL unless the
 * period is to be estimated. All three outlive the filter.
 */
SegFilter *seg_filter_new(SegReader *reader, SegReader *shown, SegGrid *grid,
                          const SegSourceOptions *options, GError **error);
void seg_filter_free(SegFilter *filter);

/* As seg_source_read(). With `stopping`, the source ends here. */
SegRead seg_filter_read(SegFilter *filter, bool stopping, SegBatch *batch, GError **error);

/* Whether its results need the channels that nobody watches. */
bool seg_filter_needs_all_channels(const SegFilter *filter);
