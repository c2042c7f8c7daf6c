/*
 * The bus's edges, kept in a temporary file. Which moments matter is known only at the end, and a
 * stream cannot be read again.
 */
#pragma once

#include "decoders/edges.h"

typedef struct SegTape SegTape;

SegTape *seg_tape_new(uint64_t channels);
void seg_tape_free(SegTape *tape);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegTape, seg_tape_free)

void seg_tape_add(SegTape *tape, const SegBatch *batch);

/*
 * A GArray of SegEdge: up to `reach` edges at or before `time`, and as many after it. NULL where
 * the file could not hold them.
 */
GArray *seg_tape_around(SegTape *tape, SegTicks time, uint32_t reach);
