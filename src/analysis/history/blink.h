/* Marks the settled readings whose digits flash on purpose, and passes them on in order. */
#pragma once

#include "src/analysis/readings.h"
#include "src/board/board.h"

/* Whether a reading flashes shows only afterwards, so a better answer takes a later one. */
typedef enum {
    SEG_BLINKS_AT_ONCE,   /* nothing waits: a reading that ends a flashing run is marked too */
    SEG_BLINKS_LIVE,      /* during a flashing run, a reading waits for the next blank */
    SEG_BLINKS_HINDSIGHT, /* every reading waits, so that the first flash is marked as well */
} SegBlinkWait;

typedef struct SegBlinker SegBlinker;

/* The board must outlast the blinker. */
SegBlinker *seg_blinker_new(const SegDecoderConfig *config, const SegBoard *board,
                            SegBlinkWait wait, SegReadingFunc func, void *user);
void seg_blinker_free(SegBlinker *blinker);

void seg_blinker_add(SegBlinker *blinker, const SegReading *reading);
/* No reading is to come from before `now`. */
void seg_blinker_advance(SegBlinker *blinker, SegTicks now);
void seg_blinker_finish(SegBlinker *blinker);
