#include "src/timeline/search.h"

#define FRAMES_PER_STEP 64

SegFrameSearchStatus
seg_frame_search_step(SegFrameSearch *search, SegIndex *index, const SegQuery *query)
{
    const int64_t first = (int64_t)seg_index_first_frame(index);
    const int64_t end = (int64_t)seg_index_frame_end(index);

    for (int i = 0; i < FRAMES_PER_STEP; i++) {
        if (search->visited >= (uint64_t)(end - first))
            return SEG_SEARCH_NOT_FOUND;
        search->visited++;
        search->number += search->direction;
        if (search->number < first || search->number >= end)
            search->number = search->direction > 0 ? first : end - 1;

        const SegIndexedFrame *frame = seg_index_frame(index, (uint64_t)search->number);
        if (frame != NULL && seg_query_matches(query, frame))
            return SEG_SEARCH_FOUND;
    }
    return SEG_SEARCH_GOING;
}
