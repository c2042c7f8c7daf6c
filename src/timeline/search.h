/* Looks through the frames for bytes, meaning or displayed text, a little at a time. */
#pragma once

#include "src/timeline/index.h"

typedef struct SegFrameSearch SegFrameSearch;

/* Starts beyond frame `from`, which may be -1, and goes all the way round. */
SegFrameSearch *seg_frame_search_new(const char *query, int64_t from, int direction);
void seg_frame_search_free(SegFrameSearch *search);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegFrameSearch, seg_frame_search_free)

typedef enum { SEG_SEARCH_GOING, SEG_SEARCH_FOUND, SEG_SEARCH_NOT_FOUND } SegFrameSearchStatus;

/*
 * Looks at no more than `frames` frames. A frame matches if it holds the query as hex bytes, if
 * its meaning contains the query, or if it makes the reading contain it. `board` may be NULL.
 */
SegFrameSearchStatus seg_frame_search_step(SegFrameSearch *search, SegIndex *index,
                                           const SegBoard *board, uint32_t frames, uint64_t *found);
double seg_frame_search_progress(const SegFrameSearch *search);
