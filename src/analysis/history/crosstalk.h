/* Glitches on the bus that follow the edges of another channel. */
#pragma once

#include "decoders/decoder.h"
#include "src/capture/source.h"

typedef struct SegCrosstalk SegCrosstalk;

SegCrosstalk *seg_crosstalk_new(const SegDecoderConfig *config);
void seg_crosstalk_free(SegCrosstalk *crosstalk);

/* The batch holds every channel, and must last until seg_crosstalk_end_batch(). */
void seg_crosstalk_begin_batch(SegCrosstalk *crosstalk, const SegBatch *batch);
void seg_crosstalk_glitch(SegCrosstalk *crosstalk, const SegEvent *glitch);
void seg_crosstalk_end_batch(SegCrosstalk *crosstalk);
/* Whether it has looked at as many glitches as it ever will. */
bool seg_crosstalk_is_settled(const SegCrosstalk *crosstalk);

/* Adds the channel's name to the finding about glitches, if one is to blame. */
void seg_crosstalk_judge(const SegCrosstalk *crosstalk, const SegSourceInfo *info,
                         SegDecoder *decoder);
