#include "src/capture/csv/table.h"

#include "decoders/units.h"

#include <stdlib.h>

#define TYPICAL_LINES 32
#define HEADER_REACH 4 /* lines above the first sound row */

typedef struct {
    SegCsvTable *table;
    GArray *lines; /* of SegSpan */
    SegCells cells;
    bool numeric[SEG_CSV_COLUMN_MAX]; /* columns that typically hold a number or a level */
    size_t numeric_count;
    size_t width; /* the usual number of cells */
} Search;

static SegSpan
line_at(const Search *search, size_t index)
{
    return g_array_index(search->lines, SegSpan, index);
}

void
seg_csv_split_row(SegSpan line, char separator, size_t mend_to, SegCells *cells)
{
    seg_csv_split(line, separator, cells);
    if (mend_to == 0 || cells->count != mend_to + 1 || cells->count > SEG_CSV_COLUMN_MAX)
        return;
    cells->at[0].end = cells->at[1].end;
    memmove(&cells->at[1], &cells->at[2], (mend_to - 1) * sizeof *cells->at);
    cells->count--;
}

static bool
is_value(SegSpan cell)
{
    SegDecimal number;
    int unit = 0;
    double volts = 0;

    return cell.start < cell.end &&
           (seg_csv_level(cell) != SEG_CELL_OTHER || seg_csv_time(cell, '.', &number, &unit) ||
            seg_csv_time(cell, ',', &number, &unit) || seg_csv_volts(cell, '.', &volts));
}

static bool
has_digit(SegSpan line)
{
    while (line.start < line.end && !g_ascii_isdigit(*line.start))
        line.start++;
    return line.start < line.end;
}

/* The last lines of the sample are rows, if any are. */
static size_t
pick_typical_lines(const Search *search, SegSpan typical[TYPICAL_LINES])
{
    size_t count = 0;

    for (size_t i = search->lines->len; i > 0 && count < TYPICAL_LINES; i--) {
        const SegSpan line = line_at(search, i - 1);
        if (!seg_csv_is_comment(line, ';') && (has_digit(line) || search->lines->len > 100))
            typical[count++] = line;
    }
    return count;
}

static void
study_typical_lines(Search *search)
{
    SegSpan typical[TYPICAL_LINES] = {0};
    const size_t count = pick_typical_lines(search, typical);
    uint8_t values[SEG_CSV_COLUMN_MAX] = {0};
    uint8_t filled[SEG_CSV_COLUMN_MAX + 1] = {0};
    size_t rows = 0;

    search->table->separator = seg_csv_find_separator(typical, count);
    for (size_t i = 0; i < count; i++) {
        bool any = false;
        seg_csv_split(typical[i], search->table->separator, &search->cells);
        for (size_t column = 0; column < MIN(search->cells.count, SEG_CSV_COLUMN_MAX + 1);
             column++) {
            const bool value = column < SEG_CSV_COLUMN_MAX && is_value(search->cells.at[column]);
            values[column % SEG_CSV_COLUMN_MAX] += value;
            filled[column]++;
            any |= value;
        }
        rows += any;
    }
    for (size_t column = 0; column <= SEG_CSV_COLUMN_MAX; column++) {
        if (filled[column] * 2U > count)
            search->width = column + 1;
        if (column < SEG_CSV_COLUMN_MAX) {
            search->numeric[column] = values[column] > 0 && values[column] * 2U >= rows;
            search->numeric_count += search->numeric[column];
        }
    }
}

/* How many of the columns that should hold a value do, up to the first that does not. */
static size_t
leading_values(Search *search, SegSpan line)
{
    size_t values = 0;

    if (seg_csv_is_comment(line, search->table->separator))
        return 0;
    seg_csv_split(line, search->table->separator, &search->cells);
    for (size_t column = 0; column < MIN(search->cells.count, SEG_CSV_COLUMN_MAX); column++) {
        if (search->numeric[column] && !is_value(search->cells.at[column]))
            break;
        values += search->numeric[column];
    }
    return values;
}

/* A row may be a cell short, as where a time has a decimal comma only if it has decimals. */
static bool
is_row(Search *search, SegSpan line)
{
    const size_t values = leading_values(search, line);

    return values > 0 &&
           (values == search->numeric_count ||
            (values > 1 && values + 1 == search->numeric_count && values == search->cells.count));
}

/* "0,1,2,3" above rows of levels, or the very names that sigrok's comment lists. */
static bool
is_header_of_digits(Search *search, SegSpan line, SegSpan next)
{
    char **names = search->table->preamble.names;
    SegCells *cells = &search->cells;
    bool named = names != NULL;
    bool counting = true;

    seg_csv_split(next, search->table->separator, cells);
    for (size_t i = 0; i < MIN(cells->count, SEG_CSV_COLUMN_MAX); i++)
        counting &= seg_csv_level(cells->at[i]) != SEG_CELL_OTHER;
    seg_csv_split(line, search->table->separator, cells);
    named = named && g_strv_length(names) == cells->count;
    for (size_t i = 0; i < MIN(cells->count, SEG_CSV_COLUMN_MAX); i++) {
        named = named && seg_span_is(cells->at[i], names[i]);
        counting &= i == 0 ||
                    strtol(cells->at[i].start, NULL, 10) > strtol(cells->at[i - 1].start, NULL, 10);
    }
    return named || (counting && cells->count > 1 &&
                     seg_csv_level(seg_csv_cell(cells, cells->count - 1)) == SEG_CELL_OTHER);
}

typedef struct {
    size_t filled;
    size_t names; /* cells that start with a letter, but for the first */
    bool has_time;
    bool only_units;
} Impression;

static Impression
look_at(Search *search, SegSpan line)
{
    Impression result = {0};
    size_t units = 0;

    seg_csv_split(line, search->table->separator, &search->cells);
    for (size_t i = 0; i < MIN(search->cells.count, SEG_CSV_COLUMN_MAX); i++) {
        const SegSpan cell = search->cells.at[i];
        const SegHeading heading = seg_csv_heading(cell);
        result.filled += cell.start < cell.end;
        result.names += i > 0 && cell.start < cell.end && g_ascii_isalpha(*cell.start);
        if (search->numeric[i]) {
            result.has_time |= heading.kind != SEG_HEADING_OTHER && !is_value(cell);
            units += heading.only_unit;
        }
    }
    result.only_units = units > 0 && units >= MIN(search->numeric_count, search->cells.count);
    return result;
}

/* A title can be all numbers, as a date is. The header that follows it gives it away. */
static bool
starts_rows(Search *search, size_t index)
{
    if (!is_row(search, line_at(search, index)))
        return false;
    for (size_t i = index + 1; i < MIN(index + HEADER_REACH, search->lines->len); i++) {
        const SegSpan line = line_at(search, i);
        if (!seg_csv_is_comment(line, search->table->separator) && !is_row(search, line) &&
            look_at(search, line).has_time)
            return false;
    }
    return true;
}

/* NumPy writes the header as a comment. */
static SegSpan
uncomment(SegSpan line)
{
    while (line.start < line.end && strchr("#% ", *line.start) != NULL)
        line.start++;
    return line;
}

/* Whether a line above the rows has the cells to be their header, or their row of units. */
static bool
could_head(const Search *search, SegSpan line, Impression seen, bool comment)
{
    if (comment)
        return seen.has_time && seen.filled == search->width &&
               memchr(line.start, ':', seg_span_length(line)) == NULL;
    if (seen.has_time && (seen.only_units || seen.names > 0))
        return true;
    return seen.filled + 1 >= search->numeric_count && seen.filled >= MIN(search->numeric_count, 2);
}

/* The line at `index` names the time or units. If only units, the names may stand above it. */
static void
take_header(Search *search, size_t index, SegSpan line, Impression seen)
{
    SegCsvTable *table = search->table;

    table->header = line;
    if (!seen.only_units || index == 0)
        return;

    const SegSpan above = line_at(search, index - 1);
    if (!seg_csv_is_comment(above, table->separator) &&
        look_at(search, above).filled >= MAX(search->numeric_count, 2)) {
        table->header = above;
        table->units = line;
    }
}

/* As "NaN,1,1": a row but for its first cell. Names that are numbers rise, as in "t,0,1". */
static bool
lacks_only_its_time(Search *search, SegSpan line)
{
    static const char *const lost[] = {"nan",  "-nan",    "inf",  "-inf",
                                       "#n/a", "#value!", "null", NULL};
    SegCells *cells = &search->cells;
    bool rising = true;

    seg_csv_split(line, search->table->separator, cells);
    if (cells->count < 2 || cells->count != search->width || cells->count > SEG_CSV_COLUMN_MAX)
        return false;
    for (size_t i = 1; i < cells->count; i++) {
        if (search->numeric[i] && !is_value(cells->at[i]))
            return false;
        rising &= i == 1 ||
                  strtol(cells->at[i].start, NULL, 10) > strtol(cells->at[i - 1].start, NULL, 10);
    }

    g_autofree char *first = seg_csv_cell_key(cells->at[0]);
    return g_strv_contains(lost, first) ||
           (!rising && search->numeric[0] && search->numeric_count > 2 &&
            seg_csv_heading(cells->at[0]).kind == SEG_HEADING_OTHER &&
            !seg_csv_is_comment(line, search->table->separator));
}

/* Returns the first line after the header, which is `first_row` or a damaged row before it. */
static size_t
find_header(Search *search, size_t first_row)
{
    size_t plain = SIZE_MAX; /* the nearest line that could be a header, though it names no time */
    size_t damaged = first_row;

    for (size_t i = first_row; i-- > 0 && first_row - i <= HEADER_REACH;) {
        if (i + 1 == damaged && lacks_only_its_time(search, line_at(search, i))) {
            damaged = i;
            continue;
        }

        const bool comment = seg_csv_is_comment(line_at(search, i), search->table->separator);
        const SegSpan line = comment ? uncomment(line_at(search, i)) : line_at(search, i);
        const Impression seen = look_at(search, line);

        if (!could_head(search, line, seen, comment))
            continue;
        if (seen.has_time || seen.only_units) {
            if (plain != SIZE_MAX && seen.filled < search->numeric_count)
                break;
            take_header(search, i, line, seen);
            return i + 1;
        }
        if (plain == SIZE_MAX && leading_values(search, line) > 0)
            damaged = i + 1 == damaged ? i : damaged;
        else if (plain == SIZE_MAX)
            plain = i;
    }
    if (plain == SIZE_MAX)
        return damaged;
    search->table->header = line_at(search, plain);
    return plain + 1;
}

/* Whether the rows begin like "0,0125": a whole number, and then what can only be its decimals. */
static bool
rows_split_their_time(Search *search)
{
    for (size_t i = 1; i <= MIN(search->lines->len, TYPICAL_LINES); i++) {
        seg_csv_split(line_at(search, search->lines->len - i), ',', &search->cells);
        const SegSpan decimals = seg_csv_cell(&search->cells, 1);
        if (seg_csv_point_shown(seg_csv_cell(&search->cells, 0)) == 0 &&
            seg_is_digit(decimals.start[0]) && seg_is_digit(decimals.start[1]))
            return true;
    }
    return false;
}

static bool
fits_width(size_t columns, GError **error)
{
    if (columns > SEG_CSV_COLUMN_MAX)
        g_set_error(
            error, SEG_ERROR, SEG_ERROR_INPUT,
            "the table has more than the limit of %d columns. Export only the bus's channels",
            SEG_CSV_COLUMN_MAX);
    return columns <= SEG_CSV_COLUMN_MAX;
}

/* Rows wider than their header have decimal commas. Only a leading time's can be told apart. */
static bool
settle_width(Search *search, GError **error)
{
    const size_t typical = search->width;
    SegCsvTable *table = search->table;

    seg_csv_split(table->header, table->separator, &search->cells);
    const size_t named = search->cells.count;
    const bool timed = seg_csv_heading(seg_csv_cell(&search->cells, 0)).kind != SEG_HEADING_OTHER;

    table->width = MAX(typical, named);
    if (!fits_width(table->width, error))
        return false;
    if (named == 0 || typical <= named || (table->separator != ',' && table->separator != ' '))
        return true;
    table->split_time =
        table->separator == ',' && timed && typical == named + 1 && rows_split_their_time(search);
    table->width = named;
    if (!table->split_time)
        g_set_error(
            error, SEG_ERROR, SEG_ERROR_INPUT,
            "the rows have %zu cells but the header has %zu, so the columns are ambiguous. "
            "If the numbers have decimal commas, save the file with semicolons between cells",
            typical, named);
    return table->split_time;
}

void
seg_csv_refuse_decoded_table(GError **error)
{
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                "this is a table of decoded data, which holds no signal levels. Export the raw "
                "data instead: File > Export Raw Data in Saleae Logic 2, Options > Export Data in "
                "Logic 1, and in other programs the export of samples or channels, as CSV or VCD");
}

void
seg_csv_refuse_text(GError **error)
{
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                "this text has no rows of levels or volts, so it is not a capture, or an empty "
                "one. Export the raw data as CSV, VCD or a sigrok .sr file. A log of hex bytes "
                "needs a frame on each line, and perhaps --format hex");
}

/* Such rows need not look like rows: cells are empty, or hold letters. */
static bool
has_own_form(Search *search)
{
    SegCsvTable *table = search->table;

    if (search->lines->len < 2)
        return false;
    seg_csv_split(line_at(search, 0), table->separator, &search->cells);
    table->form = seg_csv_form(&search->cells);
    seg_csv_split(line_at(search, 1), table->separator, &search->cells);
    for (size_t i = 1; i < MIN(search->cells.count, SEG_CSV_COLUMN_MAX); i += 2)
        table->form.paired &= seg_csv_level(search->cells.at[i]) != SEG_CELL_OTHER;
    return table->form.paired || table->form.radix != 0;
}

static bool
find_rows(Search *search, size_t *start, GError **error)
{
    SegCsvTable *table = search->table;
    size_t first = 0;

    study_typical_lines(search);
    if (has_own_form(search)) {
        table->header = line_at(search, 0);
        *start = 1;
        return settle_width(search, error);
    }
    for (; first < search->lines->len && !starts_rows(search, first); first++) {
        seg_csv_split(line_at(search, first), table->separator, &search->cells);
        if (seg_csv_heads_decoded_table(&search->cells)) {
            seg_csv_refuse_decoded_table(error);
            return false;
        }
        seg_csv_preamble_add(&table->preamble, line_at(search, first));
    }
    if (first == search->lines->len) {
        /* A very wide header fills the whole sample. */
        if (fits_width(search->width, error))
            seg_csv_refuse_text(error);
        return false;
    }
    if (first + 1 < search->lines->len &&
        is_header_of_digits(search, line_at(search, first), line_at(search, first + 1))) {
        table->header = line_at(search, first);
        *start = first + 1;
    } else {
        *start = find_header(search, first);
    }
    return settle_width(search, error);
}

bool
seg_csv_table_read(SegCsvTable *table, SegText *text, GError **error)
{
    g_autoptr(GArray) lines = g_array_new(FALSE, FALSE, sizeof(SegSpan));
    g_autofree Search *search = g_new0(Search, 1);
    size_t start = 0;

    *table = (SegCsvTable){.rows = g_array_new(FALSE, FALSE, sizeof(SegSpan))};
    search->table = table;
    search->lines = lines;
    if (!seg_csv_first_lines(text, lines, error))
        return false;
    table->header = table->units = (SegSpan){text->at, text->at};
    if (!find_rows(search, &start, error))
        return false;

    for (size_t i = start; i < lines->len; i++) {
        const SegSpan line = line_at(search, i);
        if (!seg_csv_is_comment(line, table->separator))
            g_array_append_val(table->rows, line);
    }
    text->at = line_at(search, start).start;
    return true;
}

void
seg_csv_table_clear(SegCsvTable *table)
{
    seg_csv_preamble_clear(&table->preamble);
    g_clear_pointer(&table->rows, g_array_unref);
    g_clear_pointer(&table->columns, g_free);
}
