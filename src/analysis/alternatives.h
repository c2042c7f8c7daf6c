/* What else the search found, beside the display that a session reads. */
#pragma once

#include "src/analysis/session.h"

/* Sentences that name the chip's twins and the other displays. */
GStrv seg_alternatives(const SegSession *session);
