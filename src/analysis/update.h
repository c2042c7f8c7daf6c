/* What one frame changes, of all that can be seen on the display. Spans of time are in ticks. */
#pragma once

#include "decoders/decoder.h"

/* Safe for any two times that a file may hold. */
static inline double
seg_ns_between(double tick_ns, SegTicks start, SegTicks end)
{
    return ((double)end - (double)start) * tick_ns;
}

typedef struct {
    uint64_t word[SEG_RAM_MAX / 64];
} SegCells;

static inline void
seg_cells_set(SegCells *cells, uint32_t cell)
{
    cells->word[cell / 64] |= UINT64_C(1) << (cell % 64);
}

void seg_cells_add(SegCells *cells, const SegCells *more);
bool seg_cells_overlap(const SegCells *a, const SegCells *b);
bool seg_cells_within(const SegCells *part, const SegCells *whole);
bool seg_cells_equal(const SegCells *a, const SegCells *b);
int32_t seg_cells_first(const SegCells *cells); /* -1 for none */

/* A frame that writes RAM, or changes a setting that shows. */
typedef struct {
    SegTicks start;
    SegTicks end;
    double idle;      /* since the update before */
    double byte_time; /* how slow the bus is */
    SegCells written;
    SegCells altered;  /* the cells whose pattern changed */
    SegCells lit;      /* the written cells that light anything */
    uint32_t settings; /* bit per SegSetting that changed */
    bool changes;      /* anything at all */
    SegState state;    /* afterwards; set only if it `changes`. It stays the last member */
} SegUpdate;

/* Fills in `altered`, `lit`, `settings` and `changes`, given `written`. */
void seg_update_compare(const SegChip *chip, const SegState *before, const SegState *after,
                        SegUpdate *update);

/* All but `idle` and `state`, for any frame. */
void seg_update_from_frame(const SegChip *chip, const SegFrameReport *report, SegUpdate *update);

/* As seg_state_patterns(), with no copy where they are the RAM itself. */
const SegRam *seg_patterns_of(const SegChip *chip, const SegState *state, SegRam *scratch);

bool seg_ram_knows_more(const SegRam *ram, const SegRam *than);
