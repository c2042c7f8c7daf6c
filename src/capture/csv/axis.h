/* Which column of a table is its time, and how that becomes ticks. */
#pragma once

#include "src/capture/csv/table.h"
#include "src/capture/reader.h"
#include "src/capture/text/clock.h"

#define SEG_CSV_NO_COLUMN SIZE_MAX

typedef enum {
    SEG_AXIS_ROWS,     /* no time column: a row is a sample */
    SEG_AXIS_COUNTED,  /* whole numbers: sample n is written as (n + `lead`) x `stride` */
    SEG_AXIS_SECONDS,  /* seconds, or a part of one */
    SEG_AXIS_SEQUENCE, /* sample n is at `start` + n x `step` */
    SEG_AXIS_STEPPED,  /* rounded seconds, where rows are known to lie `step` apart */
} SegCsvAxisKind;

typedef struct {
    SegCsvAxisKind kind;
    size_t column;
    char point;
    int unit;       /* the column's, as a power of ten of seconds */
    int resolution; /* the clock's */
    bool own_units; /* each time names its unit */
    SegClock clock;
    double samplerate; /* or 0 */
    int64_t stride, lead;
    int64_t origin;     /* in the clock's units; dates count from the first row */
    double start, step; /* likewise */
    SegWallClock wall;
    int64_t row; /* how many have been read, since `start` where there is one */
} SegCsvAxis;

bool seg_csv_axis_choose(SegCsvAxis *axis, const SegCsvTable *table, double user_rate,
                         SegReader *reader, GError **error);

/* Whether the column holds times or counts rows, and so is no channel. */
bool seg_csv_is_axis_like(const SegCsvSurvey *column);

bool seg_csv_axis_ticks_slowly(SegCsvAxis *axis, SegDecimal number, int unit, SegTicks *ticks);

static inline bool
seg_csv_axis_sample(const SegCsvAxis *axis, int64_t written, SegTicks *ticks)
{
    *ticks = written / axis->stride - axis->lead;
    return written % axis->stride == 0 && ABS(*ticks) < axis->clock.most;
}

/* For each row in turn. `unit` may be SEG_NO_UNIT. False if the number can be no time here. */
static inline bool
seg_csv_axis_ticks(SegCsvAxis *axis, SegDecimal number, int unit, SegTicks *ticks)
{
    int64_t units = 0;

    if (axis->kind == SEG_AXIS_ROWS) {
        *ticks = axis->row++;
        return *ticks < axis->clock.most;
    }
    if (axis->kind == SEG_AXIS_COUNTED && number.exponent == 0 && unit == SEG_NO_UNIT)
        return seg_decimal_scale(number, 0, SEG_TIME_MAX, &units) &&
               seg_csv_axis_sample(axis, units, ticks);
    if (axis->kind != SEG_AXIS_SECONDS || unit != SEG_NO_UNIT)
        return seg_csv_axis_ticks_slowly(axis, number, unit, ticks);
    if (!seg_decimal_scale(number, axis->unit - axis->resolution, axis->clock.most, &units))
        return false;
    *ticks = seg_clock_ticks(&axis->clock, units);
    return true;
}
