/* A whole capture with its own timing, to a file that has the same lines: the edges as they are. */
#pragma once

#include "src/replay/pass.h"

/* Otherwise the slots that the chip drives, or the bounds of frames, have to be followed. */
bool seg_can_play_verbatim(const SegPass *pass);
void seg_play_verbatim(SegPass *pass);
