#include "src/capture/csv/precision.h"

#include <math.h>

/* With fewer, a decade's times may all end in zeros by chance. */
#define ROWS_MIN 20
#define NO_DECADE INT_MIN

void
seg_csv_precision_init(SegCsvPrecision *precision, const SegCsvAxis *axis)
{
    *precision = (SegCsvPrecision){
        .decade_end = axis->kind == SEG_AXIS_SECONDS && !axis->own_units ? 1 : INT64_MAX,
        .decade = NO_DECADE,
        .finest = INT_MAX,
    };
}

void
seg_csv_precision_judge(SegCsvPrecision *precision, const SegCsvAxis *axis, SegTicks time,
                        SegReader *reader)
{
    const double tick_ns = seg_tick_ns(&axis->clock.timebase);

    if (precision->decade != NO_DECADE && precision->rows >= ROWS_MIN) {
        const int place = precision->finest + axis->unit;
        const int digits = precision->decade + 1 - place;
        const double step_ns = pow(10, place + 9);
        const bool matters = step_ns > 1 && step_ns > axis->clock.timebase.period_ns / 2;
        if (digits == precision->digits_before && matters && !precision->warned) {
            precision->warned = true;
            seg_reader_warn(reader,
                            "the times are rounded to %d digits, so from %s on they are good to %s "
                            "at best, and timing findings may be wrong. Export the capture again "
                            "with all its digits",
                            digits, seg_label_duration(pow(10, precision->decade + 9)).text,
                            seg_label_duration(step_ns).text);
        }
        precision->digits_before = digits;
    }

    precision->decade = (int)floor(log10((double)MAX(time, 1) * tick_ns) + 1e-12) - 9;
    const double end = pow(10, precision->decade + 10) / tick_ns;
    precision->decade_end = end < (double)SEG_TIME_MAX ? llround(end) : INT64_MAX;
    precision->finest = INT_MAX;
    precision->rows = 0;
}
