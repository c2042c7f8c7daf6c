/* RAM that holds something other than segment patterns: ASCII, plain numbers, or their inverse. */
#pragma once

#include "decoders/decoder.h"
#include "src/board/solver/guess.h"

/* `samples` are the settled readings, and `time` is when the first digit was drawn. */
void seg_content_judge(const SegSamples *samples, const SegBoard *board, SegTicks time,
                       SegDecoder *decoder);
