#include "src/timeline/rows.h"

struct SegRows {
    GArray *runs;       /* of SegAlignedRun */
    int64_t *first_row; /* of each run, and the number of rows after the last */
    uint64_t first_frame[SEG_SIDES];
};

static const SegAlignedRun *
run_at(const SegRows *rows, size_t at)
{
    return &g_array_index(rows->runs, SegAlignedRun, at);
}

SegRows *
seg_rows_new(GArray *const keys[SEG_SIDES], const uint64_t first[SEG_SIDES])
{
    SegRows *rows = g_new(SegRows, 1);

    *rows = (SegRows){
        .runs = seg_align((const uint64_t *)keys[SEG_GOOD]->data, keys[SEG_GOOD]->len,
                          (const uint64_t *)keys[SEG_BAD]->data, keys[SEG_BAD]->len),
        .first_frame = {first[SEG_GOOD], first[SEG_BAD]},
    };
    rows->first_row = g_new0(int64_t, rows->runs->len + 1);
    for (size_t at = 0; at < rows->runs->len; at++) {
        const SegAlignedRun *run = run_at(rows, at);
        const size_t height =
            run->kind == SEG_RUN_SPARE ? 1 : MAX(run->count[SEG_GOOD], run->count[SEG_BAD]);
        rows->first_row[at + 1] = rows->first_row[at] + (int64_t)height;
    }
    return rows;
}

void
seg_rows_free(SegRows *rows)
{
    if (rows == NULL)
        return;
    g_array_unref(rows->runs);
    g_free(rows->first_row);
    g_free(rows);
}

int64_t
seg_rows_count(const SegRows *rows)
{
    return rows->first_row[rows->runs->len];
}

/* The last run that starts at or before `value`: a frame of `side`, or for SEG_SIDES a row. */
static size_t
find_run(const SegRows *rows, SegSide side, int64_t value)
{
    size_t low = 0;

    for (size_t high = rows->runs->len; high - low > 1;) {
        const size_t middle = low + (high - low) / 2;
        const int64_t start = side == SEG_SIDES ? rows->first_row[middle]
                                                : (int64_t)run_at(rows, middle)->first[side];
        if (start <= value)
            low = middle;
        else
            high = middle;
    }
    return low;
}

SegRow
seg_rows_at(const SegRows *rows, int64_t row)
{
    const size_t at = find_run(rows, SEG_SIDES, row);
    const SegAlignedRun *run = run_at(rows, at);
    const size_t offset = (size_t)(row - rows->first_row[at]);
    SegRow found = {run->kind};

    for (SegSide side = 0; side < SEG_SIDES; side++) {
        found.frame[side] =
            rows->first_frame[side] + run->first[side] + MIN(offset, run->count[side]);
        found.count[side] =
            run->kind == SEG_RUN_SPARE ? run->count[side] : offset < run->count[side];
    }
    return found;
}

int64_t
seg_rows_of_frame(const SegRows *rows, SegSide side, uint64_t frame)
{
    if (rows->runs->len == 0 || frame < rows->first_frame[side])
        return 0;

    const int64_t position = (int64_t)(frame - rows->first_frame[side]);
    const size_t at = find_run(rows, side, position);
    return MIN(rows->first_row[at] + position - (int64_t)run_at(rows, at)->first[side],
               rows->first_row[at + 1] - 1);
}

bool
seg_rows_find_unequal(const SegRows *rows, int64_t *row, int direction)
{
    const int64_t beside = *row + direction;

    if (beside >= 0 && beside < seg_rows_count(rows)) {
        const SegRow next = seg_rows_at(rows, beside);
        if (next.kind == SEG_RUN_DIFFERS && next.count[SEG_GOOD] == next.count[SEG_BAD]) {
            *row = beside;
            return true;
        }
    }
    for (size_t at = find_run(rows, SEG_SIDES, *row);
         at<rows->runs->len; at = direction> 0 ? at + 1 : at - 1) {
        const int64_t first = rows->first_row[at];

        if (run_at(rows, at)->kind == SEG_RUN_DIFFERS &&
            (direction > 0 ? first > *row : first < *row)) {
            *row = first;
            return true;
        }
    }
    return false;
}
