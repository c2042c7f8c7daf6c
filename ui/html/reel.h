/* The readings that a page steps through and plots, in bounded memory. */
#pragma once

#include <jansson.h>

#include "src/analysis/readings.h"
#include "src/board/board.h"

typedef struct SegReel SegReel;

SegReel *seg_reel_new(const SegDecoderConfig *config, const SegBoard *board);
void seg_reel_free(SegReel *reel);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegReel, seg_reel_free)

/* Fits SegReadingFunc, with the reel as `user`. */
void seg_reel_add(void *user, const SegReading *reading);
/* Ends the reel on the state that the capture leaves. */
void seg_reel_finish(SegReel *reel, const SegState *state, SegTicks end);

/*
 * The template's "display", taking about `budget` bytes of the page. What does not fit is named in
 * `left_out`, a JSON list.
 */
json_t *seg_reel_view(const SegReel *reel, const SegTotals *record, size_t budget,
                      json_t *left_out);
