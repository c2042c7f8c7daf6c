#include "src/capture/csv/axis.h"

#include <math.h>

#define PICO (-12)
#define NANO (-9)
#define PICO_REACH 1e5 /* seconds; later times, such as those since 1970, count in nanoseconds */
#define EVEN_ROWS_MIN 8
#define SIX_DIGITS 1e-5 /* how far off a time of six significant digits can be, relatively */

/* What the first rows' times are like. All are in the column's own unit. */
typedef struct {
    size_t count;
    double first, last;
    double least_step, most_step;
    size_t repeats; /* rows that differ from the one before in their time only */
    int finest;     /* the last decimal place in use */
    bool fixed;     /* every time is written to that place */
    bool whole;
    bool dates;
    bool own_units; /* as in "4.6 ms"; the times are then in seconds */
    int64_t divisor_of;
    bool divisible; /* every time is a multiple of `divisor_of` */
    SegDecimal first_number;
} Times;

static bool
keeps_rising(const SegCsvSurvey *column)
{
    const uint32_t values = column->numbers + column->lows + column->highs;

    return column->numbers > 0 && column->rises > 0 && column->falls * 20 <= column->rises &&
           column->rises * 4 >= values;
}

bool
seg_csv_is_axis_like(const SegCsvSurvey *column)
{
    if (column->heading.volts)
        return false;
    if (column->heading.kind != SEG_HEADING_OTHER)
        return column->numbers > 0 && column->falls * 20 <= column->rises;
    return keeps_rising(column) && column->falls == 0 && column->fractions == 0 &&
           column->rises + 2 >= column->numbers + column->lows + column->highs;
}

/* How likely a column is to be the time; 0 if it is not. */
static int
claim_of(const SegCsvTable *table, size_t index)
{
    const SegCsvSurvey *column = &table->columns[index];
    const bool has_numbers = column->numbers + column->lows + column->highs > 0;
    const bool outer = index == 0 || index + 1 == table->width;

    switch (column->heading.kind) {
    case SEG_HEADING_TIME:
        return has_numbers ? 6 : 0;
    case SEG_HEADING_MAYBE_TIME:
        return column->numbers > 0 && column->falls * 2 <= column->rises ? 5 : 0;
    case SEG_HEADING_SAMPLE:
        return column->numbers > 0 ? 3 : 0;
    default:
        if (column->heading.volts || !keeps_rising(column) || table->width == 1)
            return 0;
        return column->fractions > 0 ? (outer ? 4 : 2) : 1;
    }
}

static size_t
find_column(const SegCsvTable *table)
{
    size_t best = SEG_CSV_NO_COLUMN;
    int best_claim = 0;

    for (size_t i = 0; i < table->width; i++) {
        const int claim = claim_of(table, i);
        if (claim > best_claim) {
            best = i;
            best_claim = claim;
        }
    }
    return best;
}

static bool
same_text(SegSpan a, SegSpan b)
{
    return seg_span_length(a) == seg_span_length(b) &&
           memcmp(a.start, b.start, seg_span_length(a)) == 0;
}

static void
note_time(Times *times, SegDecimal number, int unit)
{
    number.exponent += unit != SEG_NO_UNIT ? unit : 0;
    const double value = seg_decimal_value(number);

    if (times->count++ == 0) {
        times->first = value;
        times->first_number = number;
        times->finest = number.exponent;
    } else {
        times->least_step = MIN(times->least_step, value - times->last);
        times->most_step = MAX(times->most_step, value - times->last);
    }
    times->last = value;
    times->fixed &= number.exponent == times->finest;
    times->finest = MIN(times->finest, number.exponent);
    times->whole &= value == floor(value);
    times->own_units |= unit != SEG_NO_UNIT;
    times->divisible &= times->divisor_of > 0 && fmod(value, (double)times->divisor_of) == 0;
}

static Times
study_times(const SegCsvAxis *axis, const SegCsvTable *table, int64_t divisor)
{
    g_autofree SegCells *cells = g_new(SegCells, 1);
    Times times = {.least_step = INFINITY, .fixed = true, .whole = true};
    SegSpan before[2] = {table->header, table->header};

    times.divisor_of = divisor;
    times.divisible = true;
    for (size_t i = 0; i < MIN(table->rows->len, 1000); i++) {
        const SegSpan line = g_array_index(table->rows, SegSpan, i);
        SegDecimal number;
        int unit = SEG_NO_UNIT;
        seg_csv_split_row(line, table->separator, table->split_time ? table->width : 0, cells);
        const SegSpan cell = seg_csv_cell(cells, axis->column);
        if (cells->count < 2 || !seg_csv_time(cell, axis->point, &number, &unit))
            continue;
        times.dates |= times.count == 0 && seg_span_length(cell) > 18 && cell.start[4] == '-';
        note_time(&times, number, unit);

        const SegSpan around[2] = {{line.start, cell.start}, {cell.end, line.end}};
        times.repeats += same_text(around[0], before[0]) && same_text(around[1], before[1]);
        memcpy(before, around, sizeof before);
    }
    return times;
}

static double
round_to_digits(double value, int digits)
{
    const int places = digits - 1 - (int)floor(log10(value));
    const double scale = pow(10, ABS(places));

    return places >= 0 ? round(value * scale) / scale : round(value / scale) * scale;
}

static bool
has_volts(const SegCsvTable *table, size_t time_column)
{
    for (size_t i = 0; i < table->width; i++) {
        if (i != time_column && table->columns[i].fractions > 0)
            return true;
    }
    return false;
}

/* The rate of a table with a row for every sample, or 0. It is the simplest that fits. */
static double
rate_of_rows(const SegCsvAxis *axis, const SegCsvTable *table, const Times *times)
{
    const double span = times->last - times->first;
    const bool every_sample = times->repeats * 4 >= times->count || has_volts(table, axis->column);

    if (times->count < EVEN_ROWS_MIN || !every_sample || times->least_step <= 0 ||
        times->most_step > 1.5 * times->least_step)
        return 0;

    const double seconds = times->own_units ? 1 : pow(10, axis->unit);
    const double period = span / (double)(times->count - 1) * seconds;
    const double doubt = MAX((times->most_step - times->least_step) / span, 1e-9);
    if (!(period >= 1e-12 && period <= 1))
        return 0;
    for (int digits = 1; digits <= 9; digits++) {
        if (fabs(round_to_digits(1 / period, digits) * period - 1) <= doubt)
            return round_to_digits(1 / period, digits);
        if (fabs(round_to_digits(period, digits) / period - 1) <= doubt)
            return 1 / round_to_digits(period, digits);
    }
    return 1 / period;
}

static void
count_samples(SegCsvAxis *axis, SegCsvAxisKind kind, double rate)
{
    axis->kind = kind;
    axis->samplerate = rate;
    axis->clock = seg_clock_of_samples(rate);
}

static void
count_seconds(SegCsvAxis *axis, const SegCsvTable *table, const Times *times, double user_rate)
{
    const int unit = times->own_units ? 0 : axis->unit;
    const double stated = table->preamble.samplerate;
    const double spaced = rate_of_rows(axis, table, times);
    /* Rows can have been thinned out since the rate was written above them. */
    const double own_rate = stated > 0 && (spaced == 0 || spaced > stated / 1.5) ? stated : spaced;
    const bool stepped = own_rate == stated && stated > 0 && has_volts(table, axis->column);

    axis->kind = stepped ? SEG_AXIS_STEPPED : SEG_AXIS_SECONDS;
    axis->own_units = times->own_units;
    axis->resolution = fabs(times->first) * pow(10, unit) > PICO_REACH ? NANO : PICO;
    axis->samplerate = user_rate > 0 ? user_rate : own_rate;
    axis->step = stepped ? pow(10, -axis->resolution) / stated : 0;

    const int places = times->fixed && !stepped ? times->finest + unit - axis->resolution : 0;
    axis->clock = seg_clock_new(axis->resolution == PICO ? 1000 : 1000000,
                                (int64_t)seg_powers_of_ten[CLAMP(places, 0, 12)], axis->samplerate);
    /* Seconds since 1970 stay on their own axis. */
    axis->wall.known =
        seg_wall_clock_from_ms((int64_t)fmin(fabs(times->first) * pow(10, unit + 3), 1e18)).known;
    if (!times->dates)
        return;
    seg_decimal_scale(times->first_number, -axis->resolution, SEG_TIME_MAX, &axis->origin);
    axis->wall.known =
        seg_decimal_scale(times->first_number, -NANO, INT64_MAX, &axis->wall.zero_ns);
}

/* Rigol: "X,CH1,Start,Increment" above "Sequence,Volt,-1.2e-03,4e-08". */
static bool
count_sequence(SegCsvAxis *axis, const SegCsvTable *table, double user_rate)
{
    g_autofree SegCells *cells = g_new(SegCells, 1);
    double start = 0;
    double step = 0;

    seg_csv_split(table->units, table->separator, cells);
    for (size_t i = 0; i < table->width; i++) {
        if (seg_span_is(table->columns[i].name, "Start"))
            seg_csv_volts(seg_csv_cell(cells, i), '.', &start);
        if (seg_span_is(table->columns[i].name, "Increment"))
            seg_csv_volts(seg_csv_cell(cells, i), '.', &step);
    }
    if (step < 1e-12 || step > 1)
        return false;
    axis->kind = SEG_AXIS_SEQUENCE;
    axis->start = start * 1e12;
    axis->step = user_rate > 0 ? 1e12 / user_rate : step * 1e12;
    axis->samplerate = user_rate > 0 ? user_rate : round_to_digits(1 / step, 12);
    axis->clock = seg_clock_new(1000, 1, axis->samplerate);
    return true;
}

static bool
is_sigrok(const SegCsvTable *table)
{
    return table->preamble.writer == SEG_WRITER_SIGROK ||
           seg_span_is(table->columns[table->width - 1].name, "logic");
}

/*
 * libsigrok 0.5 counts in the coarsest of s, ms, us... that a period fills, cuts the period to a
 * whole number of them, and gives the first sample one period. False if these times are not such.
 */
static bool
count_as_sigrok(SegCsvAxis *axis, const SegCsvTable *table, double user_rate, SegReader *reader)
{
    const double rate = table->preamble.samplerate > 0 ? table->preamble.samplerate : user_rate;
    const Times plain = study_times(axis, table, 0);

    if (!plain.whole || plain.own_units || plain.first > 1e15)
        return false;
    if (axis->unit == SEG_NO_UNIT && rate > 0)
        axis->unit = -3 * (int)ceil(log10(rate) / 3 - 1e-12);
    if (axis->unit == SEG_NO_UNIT || plain.first <= 0)
        return false;

    const double per_second = pow(10, -axis->unit);
    const int64_t stride = (int64_t)(rate > 0 ? per_second / rate : plain.first);
    if (!study_times(axis, table, stride).divisible)
        return false;
    axis->stride = stride;
    axis->lead = 1;
    count_samples(axis, SEG_AXIS_COUNTED,
                  user_rate > 0 ? user_rate
                  : rate > 0    ? rate
                                : MAX(per_second / (double)stride, 1));
    if (rate == 0 && fmod(per_second, (double)stride) != 0)
        seg_reader_warn(reader,
                        "sigrok cuts the sample period short, so these times may be up to "
                        "%.2g %% too small. Give the true rate with --samplerate",
                        100.0 / (double)stride);
    return true;
}

static bool
refuse_unit(const SegCsvSurvey *column, GError **error)
{
    g_autofree char *name = seg_csv_cell_text(column->name);
    g_autofree char *printable = seg_printable(name);

    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                "the unit of the time column \"%.60s\" is unknown. Name it like \"Time [s]\", with "
                "s, ms, us, ns, ps or samples",
                printable);
    return false;
}

static void
warn_of_guesses(const SegCsvAxis *axis, const SegCsvTable *table, const Times *times,
                SegReader *reader)
{
    const bool unitless = axis->unit == SEG_NO_UNIT && !times->own_units;
    const SegCsvSurvey *column = &table->columns[axis->column];

    if (column->point_unsure && (column->point == ',' || table->separator == ';'))
        seg_reader_warn(reader,
                        "times such as 1%c234 are ambiguous: the mark was read as a decimal one. "
                        "If it marks thousands, save the file without it",
                        column->point);
    if (unitless && times->whole && axis->samplerate == 0 &&
        column->heading.kind != SEG_HEADING_SAMPLE)
        seg_reader_warn(reader, "the time column holds whole numbers and names no unit. Head it "
                                "like \"Time [us]\", or give --samplerate: 1MHz for microseconds");
    if (unitless && !times->whole &&
        (column->heading.kind == SEG_HEADING_OTHER || times->least_step >= 1e-2))
        seg_reader_warn(reader,
                        "the time column names no unit, and was read as seconds. If that is "
                        "wrong, head it like \"Time [ms]\"");
}

bool
seg_csv_axis_choose(SegCsvAxis *axis, const SegCsvTable *table, double user_rate, SegReader *reader,
                    GError **error)
{
    const double rate = user_rate > 0 ? user_rate : table->preamble.samplerate;

    *axis = (SegCsvAxis){.column = find_column(table), .stride = 1};
    if (axis->column == SEG_CSV_NO_COLUMN) {
        count_samples(axis, SEG_AXIS_ROWS, rate);
        return true;
    }

    const SegCsvSurvey *column = &table->columns[axis->column];
    const bool counts = column->heading.kind == SEG_HEADING_SAMPLE;
    axis->point = column->point;
    axis->unit = column->heading.unit;
    if (column->heading.odd_unit)
        return refuse_unit(column, error);
    if (column->falls > column->rises && column->falls > 3) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "the rows are not in order of time. Sort them with the earliest first");
        return false;
    }
    if (counts && count_sequence(axis, table, user_rate))
        return true;
    if (is_sigrok(table) && count_as_sigrok(axis, table, user_rate, reader))
        return true;

    const Times times = study_times(axis, table, 0);
    axis->samplerate = counts ? rate : user_rate;
    warn_of_guesses(axis, table, &times, reader);
    if (axis->unit == SEG_NO_UNIT && times.whole && !times.own_units) {
        count_samples(axis, SEG_AXIS_COUNTED, axis->samplerate);
        return true;
    }
    axis->unit = axis->unit != SEG_NO_UNIT ? axis->unit : 0;
    count_seconds(axis, table, &times, user_rate);
    return true;
}

/* The row's own time only confirms the one that the step gives, unless they disagree. */
static double
follow_steps(SegCsvAxis *axis, double written)
{
    const double expected = axis->start + (double)axis->row * axis->step;
    const double doubt = axis->step / 2 + SIX_DIGITS * MAX(fabs(written), fabs(axis->start));

    if (axis->row++ > 0 && fabs(written - expected) <= doubt)
        return expected;
    axis->start = written;
    axis->row = 1;
    return written;
}

static bool
is_whole(SegDecimal number)
{
    return number.exponent >= 0 || number.digits == 0 ||
           (number.exponent >= -SEG_DIGITS_MAX &&
            number.digits % seg_powers_of_ten[-number.exponent] == 0);
}

bool
seg_csv_axis_ticks_slowly(SegCsvAxis *axis, SegDecimal number, int unit, SegTicks *ticks)
{
    const int64_t most = axis->clock.most;
    const int shift = (unit != SEG_NO_UNIT ? unit : axis->unit) - axis->resolution;
    int64_t units = 0;
    double exact = 0;

    switch (axis->kind) {
    case SEG_AXIS_ROWS:
    case SEG_AXIS_COUNTED:
        return unit == SEG_NO_UNIT && is_whole(number) &&
               seg_decimal_scale(number, 0, SEG_TIME_MAX, &units) &&
               seg_csv_axis_sample(axis, units, ticks);
    case SEG_AXIS_SECONDS:
        if (!seg_decimal_scale(number, shift, most, &units) || ABS(units - axis->origin) > most)
            return false;
        *ticks = seg_clock_ticks(&axis->clock, units - axis->origin);
        return true;
    case SEG_AXIS_SEQUENCE:
        exact = axis->start + seg_decimal_value(number) * axis->step;
        break;
    case SEG_AXIS_STEPPED:
        if (!seg_decimal_scale(number, shift, most, &units))
            return false;
        exact = follow_steps(axis, (double)(units - axis->origin));
    }
    if (!(fabs(exact) < (double)most * 0.99))
        return false;
    *ticks = seg_clock_ticks(&axis->clock, llround(exact));
    return true;
}
