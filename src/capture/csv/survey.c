/* What the headings and the first rows say of each column. */
#include "src/capture/csv/table.h"

#include <math.h>
#include <stdlib.h>

#define SURVEY_CELLS 4096 /* start-up time counts */

static void
survey_point(SegCsvSurvey *column, SegSpan cell)
{
    char shown = seg_csv_point_shown(cell);
    const char mark = memchr(cell.start, ',', seg_span_length(cell)) != NULL ? ',' : '.';

    /* A time of "1,500" after one of "500" has its thousands marked. */
    if (shown == 0 && seg_span_length(cell) == 3 && g_ascii_isdigit(cell.start[2]))
        column->saw_hundreds = column->point == 0 && column->heading.kind != SEG_HEADING_OTHER;
    if (shown == '?' && column->saw_hundreds && strtol(cell.start, NULL, 10) < 100)
        shown = mark == ',' ? '.' : ',';

    if (shown != 0 && (column->point == 0 || column->point_unsure)) {
        column->point = shown != '?' ? shown : mark;
        column->point_unsure = shown == '?';
    }
}

static void
survey_cell(SegCsvSurvey *column, SegSpan cell, double *last)
{
    const SegCellLevel level = seg_csv_level(cell);
    SegDecimal number;
    int unit = SEG_NO_UNIT;
    double value = level == SEG_CELL_HIGH;

    column->lows += level == SEG_CELL_LOW;
    column->highs += level == SEG_CELL_HIGH;
    column->unknowns += level == SEG_CELL_UNKNOWN;
    if (cell.start == cell.end || level == SEG_CELL_UNKNOWN)
        return;
    if (level == SEG_CELL_OTHER) {
        if (seg_csv_time(cell, column->point, &number, &unit)) {
            number.exponent += unit != SEG_NO_UNIT ? unit : 0;
            value = seg_decimal_value(number);
        } else if (!seg_csv_volts(cell, column->point, &value)) {
            column->words++;
            return;
        }
        column->numbers++;
        column->fractions += unit != SEG_NO_UNIT || value != floor(value);
    }
    column->rises += value > *last;
    column->falls += value < *last;
    column->largest = MAX(column->largest, value);
    *last = value;
}

static void
survey_rows(SegCsvTable *table, SegCells *cells)
{
    const size_t mend_to = table->split_time ? table->width : 0;
    const size_t stride = MAX(1, table->rows->len * table->width / SURVEY_CELLS);
    g_autofree double *last = g_new(double, table->width);

    for (size_t i = 0; i < table->rows->len; i += stride) {
        seg_csv_split_row(g_array_index(table->rows, SegSpan, i), table->separator, mend_to, cells);
        for (size_t column = 0; column < table->width; column++)
            survey_point(&table->columns[column], seg_csv_cell(cells, column));
    }
    for (size_t column = 0; column < table->width; column++) {
        table->columns[column].point = table->columns[column].point == ',' ? ',' : '.';
        last[column] = NAN;
    }
    for (size_t i = 0; i < table->rows->len; i += stride) {
        seg_csv_split_row(g_array_index(table->rows, SegSpan, i), table->separator, mend_to, cells);
        for (size_t column = 0; column < table->width; column++)
            survey_cell(&table->columns[column], seg_csv_cell(cells, column), &last[column]);
    }
}

static void
read_headings(SegCsvTable *table, SegCells *cells)
{
    seg_csv_split(table->header, table->separator, cells);
    for (size_t i = 0; i < table->width; i++) {
        table->columns[i].name = seg_csv_cell(cells, i);
        table->columns[i].heading = seg_csv_heading(table->columns[i].name);
    }
    seg_csv_split(table->units, table->separator, cells);
    for (size_t i = 0; i < MIN(table->width, cells->count); i++) {
        SegHeading *heading = &table->columns[i].heading;
        const SegHeading unit = seg_csv_heading(cells->at[i]);
        if (unit.kind != SEG_HEADING_OTHER) {
            heading->kind = unit.kind == SEG_HEADING_SAMPLE ? unit.kind : SEG_HEADING_TIME;
            heading->unit = unit.unit;
        }
        heading->volts |= unit.volts;
        heading->millivolts |= unit.millivolts;
    }
}

void
seg_csv_table_survey(SegCsvTable *table)
{
    g_autofree SegCells *cells = g_new(SegCells, 1);

    table->columns = g_new0(SegCsvSurvey, table->width);
    read_headings(table, cells);
    survey_rows(table, cells);
}
