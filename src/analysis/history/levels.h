/* Analog channels, judged by the chip's own supply range, reset level and input levels. */
#pragma once

#include "decoders/decoder.h"
#include "src/capture/source.h"

/* With chip and pins set: fills in what an analog supply means to that chip. */
void seg_levels_configure(SegDecoderConfig *config, const SegSourceInfo *info);

void seg_levels_judge(const SegSourceInfo *info, SegDecoder *decoder);
