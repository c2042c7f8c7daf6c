/* Two lists of frames as the rows of one table, aligned as `diff` aligns them. */
#pragma once

#include "src/analysis/diff/align.h"

typedef struct SegRows SegRows;

/* Each side has the keys of its frames, the first of which has the number `first`. */
SegRows *seg_rows_new(GArray *const keys[SEG_SIDES], const uint64_t first[SEG_SIDES]);
void seg_rows_free(SegRows *rows);

typedef struct {
    SegRunKind kind;
    uint64_t frame[SEG_SIDES]; /* the first in the row, or else the next one after it */
    uint64_t count[SEG_SIDES]; /* 0 or 1, but a run of spare frames is folded into one row */
} SegRow;

int64_t seg_rows_count(const SegRows *rows);
SegRow seg_rows_at(const SegRows *rows, int64_t row);
int64_t seg_rows_of_frame(const SegRows *rows, SegSide side, uint64_t frame);
/* Moves `*row` to the next unequal row. Of frames that one side lacks, only the first counts. */
bool seg_rows_find_unequal(const SegRows *rows, int64_t *row, int direction);
