/* Reads any row, whatever its quoting, spacing and numbers. */
#include "src/capture/csv/layout.h"

#define QUOTED_MAX 24

static SegCsvRowKind
blame(SegCsvRow *row, size_t column, const char *wanted)
{
    SegSpan cell = seg_csv_cell(&row->cells, column);

    if (cell.start == cell.end) {
        g_snprintf(row->fault, sizeof row->fault, "column %zu is empty", column + 1);
        return SEG_ROW_BAD;
    }

    char quoted[QUOTED_MAX + 1] = "";
    for (size_t i = 0; i < MIN(seg_span_length(cell), QUOTED_MAX); i++)
        quoted[i] = g_ascii_isprint(cell.start[i]) ? cell.start[i] : '?';
    g_snprintf(row->fault, sizeof row->fault, "\"%s\" in column %zu is %s", quoted, column + 1,
               wanted);
    return SEG_ROW_BAD;
}

/* "1F", "0x1F" or "0b 0001 1111". */
static bool
read_word(SegSpan cell, uint32_t radix, int64_t most, int64_t *word)
{
    const bool prefixed = seg_span_length(cell) > 2 && cell.start[0] == '0' &&
                          g_ascii_tolower(cell.start[1]) == (radix == 2 ? 'b' : 'x');

    for (const char *at = cell.start + (prefixed ? 2 : 0); at < cell.end; at++) {
        if (*at == ' ')
            continue;
        const int digit = g_ascii_xdigit_value(*at);
        *word = *word * radix + digit;
        if (digit < 0 || (uint32_t)digit >= radix || *word > most)
            return false;
    }
    return cell.start < cell.end;
}

static bool
read_whole_number(SegSpan cell, int64_t most, int64_t *word)
{
    SegDecimal number;
    SegSpan rest;

    return seg_csv_number(cell, '.', &number, &rest) && rest.start == rest.end &&
           seg_decimal_scale(number, 0, most, word) && *word >= 0;
}

static SegCsvRowKind
read_packed(const SegCsvLayout *layout, SegCsvRow *row)
{
    const size_t column = layout->channels[0].column;
    const int64_t most = (INT64_C(1) << layout->channel_count) - 1;
    const SegSpan cell = seg_csv_cell(&row->cells, column);
    int64_t pins = 0;

    if (layout->form.radix != 0 ? !read_word(cell, layout->form.radix, most, &pins)
                                : !read_whole_number(cell, most, &pins))
        return blame(row, column, "no set of pins");
    row->levels = (uint64_t)pins;
    return SEG_ROW_SOUND;
}

static SegCsvRowKind
read_channels(const SegCsvLayout *layout, SegCsvRow *row)
{
    row->levels = row->unknown = 0;
    if (layout->channels[0].role == SEG_COLUMN_PACKED)
        return read_packed(layout, row);

    for (uint32_t i = 0; i < layout->channel_count; i++) {
        const SegCsvChannel *channel = &layout->channels[i];
        const SegSpan cell = seg_csv_cell(&row->cells, channel->column);
        if (channel->role == SEG_COLUMN_VOLTS) {
            double volts = 0;
            if (!seg_csv_volts(cell, channel->point, &volts))
                return blame(row, channel->column, "no voltage");
            row->volts[i] = (float)(volts * channel->scale);
            continue;
        }
        const SegCellLevel level = seg_csv_level(cell);
        if (level == SEG_CELL_OTHER)
            return blame(row, channel->column, "no level");
        row->levels |= (uint64_t)(level == SEG_CELL_HIGH) << i;
        row->unknown |= (uint64_t)(level == SEG_CELL_UNKNOWN) << i;
    }
    return (uint32_t)__builtin_popcountll(row->unknown) < layout->channel_count ? SEG_ROW_SOUND
                                                                                : SEG_ROW_GAP;
}

static SegCsvRowKind
read_time(SegCsvAxis *axis, SegCsvRow *row)
{
    int unit = SEG_NO_UNIT;

    row->written = (SegDecimal){0};
    if (axis->kind != SEG_AXIS_ROWS &&
        !seg_csv_time(seg_csv_cell(&row->cells, axis->column), axis->point, &row->written, &unit))
        return blame(row, axis->column, "no time");
    if (!seg_csv_axis_ticks(axis, row->written, unit, &row->time))
        return blame(row, axis->column,
                     axis->kind == SEG_AXIS_COUNTED ? "no sample's time, or overflows"
                                                    : "a time that overflows");
    return SEG_ROW_SOUND;
}

SegCsvRowKind
seg_csv_row_read(SegCsvLayout *layout, SegSpan line, SegCsvRow *row)
{
    seg_csv_split_row(line, layout->separator, layout->split_time ? layout->width : 0, &row->cells);
    if (row->cells.count == 0)
        return SEG_ROW_NONE;

    /* A spreadsheet's "#N/A" starts like a comment, but has levels beside it. */
    const SegCsvRowKind kind = read_channels(layout, row);
    if (kind == SEG_ROW_BAD && seg_csv_is_comment(line, layout->separator) &&
        !(row->cells.count == layout->width && layout->width > 1 &&
          seg_csv_level(seg_csv_cell(&row->cells, layout->width - 1)) != SEG_CELL_OTHER))
        return SEG_ROW_NONE;
    if (read_time(&layout->axis, row) == SEG_ROW_BAD)
        return SEG_ROW_BAD;
    if (row->cells.count > layout->width) {
        g_snprintf(row->fault, sizeof row->fault, "it has %zu cells, and the others have %zu",
                   row->cells.count, layout->width);
        return SEG_ROW_BAD;
    }
    return kind;
}
