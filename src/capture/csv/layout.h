/* What each column of a table is for, and how to read a row of it. */
#pragma once

#include "src/capture/csv/axis.h"

typedef enum {
    SEG_COLUMN_LEVELS,
    SEG_COLUMN_VOLTS,
    SEG_COLUMN_PACKED, /* one bit of a whole number that holds every pin */
} SegCsvRole;

typedef struct {
    SegCsvRole role;
    size_t column;
    char point;
    double scale; /* to volts */
} SegCsvChannel;

typedef struct {
    char separator;
    size_t width;
    bool split_time;
    SegCsvForm form;
    SegCsvAxis axis;
    uint32_t channel_count;
    SegCsvChannel channels[SEG_CHANNEL_MAX];
    uint64_t analog; /* a bit for each such channel */
} SegCsvLayout;

/* Reads up to the first row, and describes the capture in `reader`. */
bool seg_csv_layout_read(SegCsvLayout *layout, SegText *text, const SegSourceOptions *options,
                         SegReader *reader, GError **error);

typedef enum {
    SEG_ROW_SOUND,
    SEG_ROW_NONE, /* a blank line or a comment */
    SEG_ROW_GAP,  /* every level is X: nothing was recorded */
    SEG_ROW_BAD,
} SegCsvRowKind;

typedef struct {
    SegTicks time;
    SegDecimal written; /* the time as it stands in the file */
    uint64_t levels;
    uint64_t unknown;
    float volts[SEG_CHANNEL_MAX];
    SegCells cells;
    char fault[120]; /* of a bad row */
} SegCsvRow;

SegCsvRowKind seg_csv_row_read(SegCsvLayout *layout, SegSpan line, SegCsvRow *row);
