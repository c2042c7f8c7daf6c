/* A capture's settled readings, shown on another chip. */
#pragma once

#include "src/replay/pass.h"

typedef struct {
    const SegBoard *board; /* of the target's chip */
    uint32_t units;        /* daisy-chained chips */
    SegWish wish;          /* its address and settings */
} SegTranslation;

void seg_play_readings(SegPass *pass, const SegTranslation *as);
