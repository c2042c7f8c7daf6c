/* What the user types to search or filter the frames, and which frames answer to it. */
#pragma once

#include "src/board/board.h"
#include "src/timeline/index.h"

typedef struct SegQuery SegQuery;

SegQuery *seg_query_new(const char *text);
void seg_query_free(SegQuery *query);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegQuery, seg_query_free)

const char *seg_query_text(const SegQuery *query); /* as typed */

/* Says what the next frames are from. Call it again after any change. `board` may be NULL. */
void seg_query_aim(SegQuery *query, SegIndex *index, const SegBoard *board);

/* Whether a rule that the query names is raised in the frame, or before the next, and where. */
bool seg_query_finds_event(const SegQuery *query, const SegIndexedFrame *frame,
                           SegOccurrence *found);
/* That, or the frame holds the query's bytes, has it in its meaning, or brings that reading. */
bool seg_query_matches(const SegQuery *query, const SegIndexedFrame *frame);
