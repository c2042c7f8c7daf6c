/* Takes a source's edges into the store, and keeps the index up with them. */
#pragma once

#include "src/timeline/inside.h"

/* Call these locked. After the store, the index must be replaced too, if there was one. */
void seg_intake_replace_index(SegTimeline *timeline);
void seg_intake_replace_store(SegTimeline *timeline);
/* The source changes its facts as it reads, so the other thread sees only this copy. */
void seg_intake_copy_facts(SegTimeline *timeline);

/* The timeline's thread calls these, unlocked. */
void seg_intake_absorb(SegTimeline *timeline, const SegBatch *batch);
/* Likewise for a file that is read from its start again, after detection. */
void seg_intake_absorb_unseen(SegTimeline *timeline, const SegBatch *batch);
void seg_intake_catch_up(SegTimeline *timeline);
