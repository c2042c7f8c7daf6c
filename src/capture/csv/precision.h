/*
 * Notices times that were cut to a number of significant digits, as spreadsheets and "%g" do.
 * Late times are then coarser than early ones, and than the sample period that those suggest.
 */
#pragma once

#include "src/capture/csv/layout.h"

/* Times are taken a decade at a time: from 1 ms to 10 ms, from there to 100 ms, ... */
typedef struct {
    SegTicks decade_end;
    int decade; /* of seconds */
    int finest; /* the last decimal place that the decade's times use, in the column's unit */
    uint64_t rows;
    int digits_before; /* significant digits in the last decade that had enough rows */
    bool warned;
} SegCsvPrecision;

void seg_csv_precision_init(SegCsvPrecision *precision, const SegCsvAxis *axis);

/* Judges the decade so far, and starts the one that holds `time`. */
void seg_csv_precision_judge(SegCsvPrecision *precision, const SegCsvAxis *axis, SegTicks time,
                             SegReader *reader);

static inline void
seg_csv_precision_note(SegCsvPrecision *precision, const SegCsvAxis *axis, SegTicks time,
                       SegDecimal written, SegReader *reader)
{
    if (G_UNLIKELY(time >= precision->decade_end))
        seg_csv_precision_judge(precision, axis, time, reader);
    precision->finest = MIN(precision->finest, written.exponent);
    precision->rows++;
}
