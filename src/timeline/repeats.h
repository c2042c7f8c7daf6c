/* Tells new frames from identical refreshes. */
#pragma once

#include "decoders/decoder.h"

#define SEG_REPEAT_SLOTS 1024

/* All zeros is the start. */
typedef struct {
    uint32_t seen[SEG_REPEAT_SLOTS]; /* hashes of recent frames */
    bool faulty;                     /* set this when the coming frame has an error or warning */
    bool was_faulty;
} SegRepeats;

/* Whether the frame changed RAM, keys or a lasting setting. */
bool seg_frame_changes_state(const SegChip *chip, const SegFrameReport *report);
/* Whether the same bytes came lately, with no new fault this time. Call it for every frame. */
bool seg_repeats_note(SegRepeats *repeats, const SegFrame *frame);
