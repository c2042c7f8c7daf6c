#include "src/capture/csv/layout.h"

/* A column's use, before the channels are chosen. */
typedef enum { USE_NONE, USE_TEXT, USE_LEVELS, USE_VOLTS, USE_PACKED } Use;

static const char *
dialect_of(const SegCsvTable *table)
{
    const char *stated = table->preamble.dialect;

    return stated != NULL ? stated : seg_csv_dialect(table->header, table->units);
}

static bool
shows_volts(const SegCsvSurvey *column)
{
    const uint32_t levels = column->lows + column->highs;

    /* A stray number among levels is damage. A line that is high at "3.3" is never at "1". */
    return column->heading.volts || (column->numbers > 0 && levels == 0) ||
           (column->numbers > 1 && column->numbers * 2 > column->highs);
}

static Use
use_of(const SegCsvTable *table, const SegCsvSurvey *column)
{
    const uint32_t levels = column->lows + column->highs;

    if (levels + column->numbers == 0)
        return column->words + column->unknowns > 0 ? USE_TEXT : USE_NONE;
    if (column->words > levels + column->numbers)
        return USE_TEXT;
    if (seg_csv_is_axis_like(column))
        return USE_NONE;
    if (table->preamble.writer != SEG_WRITER_WAVEFORMS_LOGIC)
        return shows_volts(column) ? USE_VOLTS : USE_LEVELS;
    if (table->width <= 2 && (shows_volts(column) || seg_span_is(column->name, "Data")))
        return USE_PACKED;
    return shows_volts(column) ? USE_TEXT : USE_LEVELS;
}

static void
find_uses(const SegCsvTable *table, size_t time_column, bool stream, Use *uses)
{
    /* A script's table that shows nothing but zeros at first could be of either kind. */
    bool undecided = !stream && time_column != SEG_CSV_NO_COLUMN && dialect_of(table) == NULL;
    bool any_volts = false;

    for (size_t i = 0; i < table->width; i++) {
        if (table->form.paired || table->form.radix != 0) {
            uses[i] = i % 2 == 0 ? USE_NONE : table->form.paired ? USE_LEVELS : USE_PACKED;
            undecided = false;
            continue;
        }
        uses[i] = i == time_column ? USE_NONE : use_of(table, &table->columns[i]);
        any_volts |= uses[i] == USE_VOLTS;
        undecided &= uses[i] != USE_LEVELS || table->columns[i].highs == 0;
    }
    /* Beside volts, a column that has shown only zeros may yet go to 3.3. */
    for (size_t i = 0; (any_volts || undecided) && i < table->width; i++) {
        const SegCsvSurvey *column = &table->columns[i];
        if (uses[i] == USE_LEVELS && column->highs == 0 && !seg_span_is(column->name, "logic"))
            uses[i] = USE_VOLTS;
    }
}

/* `position` counts the columns that are not the time. */
static char *
name_of(const SegCsvTable *table, size_t column, size_t position, size_t count)
{
    const SegSpan heading = table->columns[column].name;
    char **listed = table->preamble.names;
    const bool vague =
        heading.start == heading.end || seg_span_is(heading, "logic") ||
        (table->preamble.writer == SEG_WRITER_SIGROK && table->columns[column].heading.only_unit &&
         table->columns[column].heading.volts);

    if (!vague)
        return seg_csv_cell_text(heading);
    if (listed != NULL && g_strv_length(listed) == count)
        return g_strdup(listed[position]);
    return g_strdup_printf("%zu", position);
}

static void
add_packed_channels(SegCsvLayout *layout, const SegCsvTable *table, size_t column,
                    SegReader *reader)
{
    layout->channel_count = table->columns[column].largest > UINT16_MAX ? 32 : 16;
    for (uint32_t i = 0; i < layout->channel_count; i++) {
        g_autofree char *name =
            g_strdup_printf(table->form.radix != 0 ? "Channel %u" : "DIO %u", i);
        seg_reader_add_channel(reader, name);
        layout->channels[i] = (SegCsvChannel){.role = SEG_COLUMN_PACKED, .column = column};
    }
}

static void
warn_of_text(const SegCsvTable *table, size_t column, const char *name, SegReader *reader)
{
    g_autofree char *printable = seg_printable(name);

    seg_reader_warn(reader, "column %zu (%s) holds %s, and is left out", column + 1, printable,
                    table->columns[column].words > 0 ? "no levels" : "nothing but X at first");
}

static void
add_channels(SegCsvLayout *layout, const SegCsvTable *table, const SegSourceOptions *options,
             SegReader *reader)
{
    g_autofree Use *uses = g_new(Use, table->width);
    g_autofree size_t *columns = g_new(size_t, table->width);
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    const size_t time_column = layout->axis.column;
    const size_t others = table->width - (time_column != SEG_CSV_NO_COLUMN);
    uint32_t kept[SEG_CHANNEL_MAX];

    find_uses(table, time_column, reader->info.stream, uses);
    for (size_t i = 0; i < table->width; i++) {
        if (uses[i] == USE_PACKED) {
            add_packed_channels(layout, table, i, reader);
            return;
        }
        if (uses[i] == USE_NONE)
            continue;
        g_autofree char *name = name_of(table, i, i - (i > time_column), others);
        if (uses[i] == USE_TEXT) {
            warn_of_text(table, i, name, reader);
        } else {
            columns[names->len] = i;
            g_ptr_array_add(names, g_steal_pointer(&name));
        }
    }

    layout->channel_count = seg_reader_choose_channels(reader, (const char *const *)names->pdata,
                                                       names->len, options, kept);
    for (uint32_t i = 0; i < layout->channel_count; i++) {
        const size_t column = columns[kept[i]];
        const bool analog = uses[column] == USE_VOLTS;
        seg_reader_add_channel(reader, names->pdata[kept[i]]);
        layout->analog |= (uint64_t)analog << i;
        layout->channels[i] = (SegCsvChannel){
            .role = analog ? SEG_COLUMN_VOLTS : SEG_COLUMN_LEVELS,
            .column = column,
            .point = table->columns[column].point,
            .scale = table->columns[column].heading.millivolts ? 1e-3 : 1,
        };
    }
}

/* Scopes repeat the time too, but alike in each row. Only the first column says what time is. */
static void
settle_form(SegCsvTable *table)
{
    for (size_t i = 1; i < table->width; i += 2)
        table->form.paired &= !shows_volts(&table->columns[i]);
    for (size_t i = 1; i < table->width && (table->form.paired || table->form.radix != 0); i++)
        table->columns[i] = (SegCsvSurvey){.name = table->columns[i].name};
}

bool
seg_csv_layout_read(SegCsvLayout *layout, SegText *text, const SegSourceOptions *options,
                    SegReader *reader, GError **error)
{
    g_auto(SegCsvTable) table = {0};

    if (!seg_csv_table_read(&table, text, error)) {
        if (text->damage != NULL)
            g_prefix_error(error, "%s: ", text->damage);
        return false;
    }
    seg_csv_table_survey(&table);
    settle_form(&table);
    reader->info.stream = seg_input_is_stream(text->input);
    if (!seg_csv_axis_choose(&layout->axis, &table, options->samplerate, reader, error))
        return false;
    layout->separator = table.separator;
    layout->width = table.width;
    layout->form = table.form;
    layout->split_time = table.split_time;
    add_channels(layout, &table, options, reader);
    if (layout->channel_count == 0) {
        if (layout->axis.column != SEG_CSV_NO_COLUMN && table.width > 1)
            seg_csv_refuse_decoded_table(error);
        else
            seg_csv_refuse_text(error);
        return false;
    }

    reader->info.dialect = g_strdup(dialect_of(&table));
    reader->info.timebase = layout->axis.clock.timebase;
    reader->info.samplerate = layout->axis.samplerate;
    reader->info.wall = layout->axis.wall;
    reader->counts_samples =
        layout->axis.kind == SEG_AXIS_ROWS || layout->axis.kind == SEG_AXIS_COUNTED;
    return true;
}
