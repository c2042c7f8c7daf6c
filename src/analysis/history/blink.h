/* Tells which settled readings belong to a display that flashes on purpose. */
#pragma once

#include "src/analysis/readings.h"

/* Plain data. */
typedef struct {
    const SegChip *chip;
    double tick_ns;
    SegRam shown; /* the last reading's patterns; all blank where it was dark */
    SegTicks since;
    SegCells wiped; /* what the last reading blanked, if it did nothing else */
    SegCells flashing;
} SegBlinker;

void seg_blinker_init(SegBlinker *blinker, const SegDecoderConfig *config);
/* Sets `blinking` and `flashing`. No reading is held back, so the first flash goes unmarked. */
void seg_blinker_mark(SegBlinker *blinker, SegReading *reading);
