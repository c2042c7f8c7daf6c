/* Notices a line of a bus that stops for good while the others go on. */
#pragma once

#include "decoders/decoder.h"

typedef struct SegLifelines SegLifelines;

SegLifelines *seg_lifelines_new(const SegDecoderConfig *config);
void seg_lifelines_free(SegLifelines *lifelines);
void seg_lifelines_reset(SegLifelines *lifelines);

/* It looks at a batch's last few edges only, as long as every line moves. */
void seg_lifelines_push(SegLifelines *lifelines, const SegBatch *batch);

typedef struct {
    SegRole role;
    SegTicks since;
    bool level;
} SegDeadLine;

/* The `neighbours` may show that the lines which go on are serving another device. */
bool seg_lifelines_find_dead(const SegLifelines *lifelines, uint64_t neighbours, SegDeadLine *dead);
