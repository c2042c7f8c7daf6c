/* Looks through the frames for one that matches a query, a little at a time. */
#pragma once

#include "src/timeline/query.h"

typedef struct {
    int64_t number; /* it starts beyond this frame, which may be -1, and ends on the match */
    int direction;
    uint64_t visited;
} SegFrameSearch;

typedef enum { SEG_SEARCH_GOING, SEG_SEARCH_FOUND, SEG_SEARCH_NOT_FOUND } SegFrameSearchStatus;

/* Looks at a few more frames, and goes all the way round. The query must be aimed at the index. */
SegFrameSearchStatus seg_frame_search_step(SegFrameSearch *search, SegIndex *index,
                                           const SegQuery *query);
