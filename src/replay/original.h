/* A capture's edges at their own times. */
#pragma once

#include "src/replay/pass.h"

void seg_play_original(SegPass *pass);
