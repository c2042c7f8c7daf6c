/* Tables of levels or volts, with a row for each sample or for each change. */
#include "src/capture/csv/pairs.h"
#include "src/capture/csv/pattern.h"
#include "src/capture/csv/precision.h"
#include "src/capture/text/pump.h"

#include <inttypes.h>

/* Learning a pattern costs as much as a few rows, so rows that keep differing do without. */
#define ROWS_BETWEEN_LESSONS 32

typedef struct {
    SegPump pump;
    SegCsvLayout layout;
    SegCsvRow row;
    SegCsvPattern pattern;
    unsigned lesson_in;
    SegCsvPrecision precision;
    bool warned_of_merging;
    uint64_t gap_line; /* of a row of X, which is a hole only if a sound row follows; else 0 */
} Csv;

/* Two rows with one time. Where the first only repeats the levels, as for a plot, all is well. */
static void
check_merging(Csv *csv, uint64_t levels)
{
    SegPump *pump = &csv->pump;
    const uint64_t first = (pump->changes.levels ^ pump->changes.sent) & pump->changes.watched;
    const uint64_t second = (levels ^ pump->changes.levels) & pump->changes.watched;

    if (first == 0 || second == 0)
        return;
    if (!csv->warned_of_merging)
        seg_reader_warn(&pump->reader,
                        "line %" PRIu64 ": rows share one time, so their edges merge and their "
                        "order is lost. If the times were rounded, as by a spreadsheet, export the "
                        "capture again with all its digits",
                        seg_text_line_number(&pump->text));
    csv->warned_of_merging = true;
    if ((first & second) != 0)
        seg_pump_damage(pump, "the times are rounded so far that edges merge and a pulse is lost");
}

static void
take_row(Csv *csv)
{
    SegPump *pump = &csv->pump;
    SegChanges *changes = &pump->changes;
    const SegCsvRow *row = &csv->row;
    uint64_t levels = (row->levels & ~row->unknown) | (changes->levels & row->unknown);

    for (uint64_t left = csv->layout.analog; left != 0; left &= left - 1) {
        const unsigned channel = (unsigned)__builtin_ctzll(left);
        levels |= seg_pump_volts(pump, channel, row->time, row->volts[channel]);
    }
    if (row->unknown != 0)
        seg_pump_warn_undefined(pump, (unsigned)__builtin_ctzll(row->unknown));
    if (changes->state == SEG_CHANGES_FLOWING && row->time == changes->time)
        check_merging(csv, levels);
    seg_csv_precision_note(&csv->precision, &csv->layout.axis, row->time, row->written,
                           &pump->reader);
    seg_pump_at(pump, row->time);
    changes->levels = levels;
}

static void
read_any_row(Csv *csv)
{
    SegText *text = &csv->pump.text;
    const char *next = text->at;
    const SegSpan line = seg_csv_next_line(&next, text->limit);

    switch (seg_csv_row_read(&csv->layout, line, &csv->row)) {
    case SEG_ROW_SOUND:
        if (csv->gap_line != 0)
            seg_pump_damage_at(&csv->pump, csv->gap_line,
                               "every level is X, so nothing was recorded here");
        csv->gap_line = 0;
        take_row(csv);
        if (csv->lesson_in-- == 0) {
            csv->lesson_in = ROWS_BETWEEN_LESSONS;
            seg_csv_pattern_learn(&csv->pattern, &csv->layout, &csv->row,
                                  (SegSpan){line.start, next});
        }
        break;
    case SEG_ROW_GAP:
        if (csv->pump.changes.state == SEG_CHANGES_EMPTY || csv->gap_line != 0)
            break;
        csv->gap_line = seg_text_line_number(text);
        if (csv->pump.changes.state != SEG_CHANGES_SKIPPING)
            seg_pump_at(&csv->pump, csv->row.time);
        break;
    case SEG_ROW_BAD:
        seg_pump_damage(&csv->pump, csv->row.fault);
        break;
    case SEG_ROW_NONE:
        break;
    }
    text->at = next;
}

/* Reads for as long as the rows fit the pattern and their times rise. */
static void
read_plain_rows(Csv *csv)
{
    SegChanges *changes = &csv->pump.changes;
    SegCsvAxis *axis = &csv->layout.axis;
    const char *const limit = csv->pump.text.limit;
    const char *at = csv->pump.text.at;
    const bool timed = axis->kind != SEG_AXIS_ROWS;

    while (at < limit && !seg_changes_due(changes)) {
        SegDecimal written = {0};
        SegTicks time = 0;
        uint64_t levels = 0;
        const char *tail = timed ? seg_csv_plain_number(at, axis->point, &written) : at;

        if (tail == NULL || (size_t)(limit - tail) < csv->pattern.length ||
            !seg_csv_pattern_match(&csv->pattern, tail, &levels) ||
            !seg_csv_axis_ticks(axis, written, SEG_NO_UNIT, &time) || time <= changes->time)
            break;
        seg_csv_precision_note(&csv->precision, axis, time, written, &csv->pump.reader);
        seg_changes_advance(changes, time);
        changes->levels = levels;
        at = tail + csv->pattern.length;
    }
    csv->pump.text.at = at;
}

static void
csv_consume(SegPump *pump)
{
    Csv *csv = (Csv *)pump;

    for (;;) {
        if (csv->pattern.length > 0 && csv->gap_line == 0 &&
            pump->changes.state == SEG_CHANGES_FLOWING)
            read_plain_rows(csv);
        if (pump->text.at == pump->text.limit || seg_changes_due(&pump->changes))
            return;
        read_any_row(csv);
    }
}

static bool
csv_is_complete(const SegPump *pump)
{
    return true;
}

static void
csv_finish(SegPump *pump)
{
    Csv *csv = (Csv *)pump;

    seg_csv_precision_judge(&csv->precision, &csv->layout.axis, 1, &pump->reader);
    /* The last sample lasts for a period, too. */
    if (pump->reader.counts_samples && pump->changes.state != SEG_CHANGES_SKIPPING &&
        pump->changes.state != SEG_CHANGES_EMPTY)
        seg_changes_at(&pump->changes, pump->changes.time + 1);
}

static void
csv_free(SegReader *reader)
{
    Csv *csv = (Csv *)reader;

    seg_pump_clear(&csv->pump);
    g_free(csv);
}

static bool
start(Csv *csv, const SegSourceOptions *options, GError **error)
{
    const SegCsvAxis fresh = csv->layout.axis;

    seg_csv_precision_init(&csv->precision, &fresh);
    if (!seg_pump_start(&csv->pump, csv->layout.analog, options, error))
        return false;
    csv->layout.axis = fresh;
    csv->gap_line = 0;
    seg_csv_precision_init(&csv->precision, &fresh);
    return true;
}

static SegReader *
csv_open(SegInput *input, const SegSourceOptions *options, GError **error)
{
    static const SegReaderOps ops = {seg_pump_read, seg_pump_watch, NULL, csv_free};
    static const SegPumpOps pump_ops = {csv_consume, csv_is_complete, csv_finish};
    Csv *csv = g_new0(Csv, 1);
    SegReader *reader = &csv->pump.reader;

    seg_reader_init(reader, &ops, "csv");
    csv->pump.ops = &pump_ops;
    seg_text_init(&csv->pump.text, input, SEG_TEXT_LINES);

    const bool known = seg_csv_layout_read(&csv->layout, &csv->pump.text, options, reader, error);
    const bool paired = known && csv->layout.form.paired;
    if (known && !paired && start(csv, options, error))
        return reader;

    SegReader *pairs =
        paired ? seg_csv_read_pairs(&csv->layout, &csv->pump.text, reader, error) : NULL;
    csv_free(reader);
    return pairs;
}

/* Any text that no other format claims is tried as a table. */
static int
csv_sniff(const uint8_t *head, size_t length)
{
    g_autofree char *preview = seg_text_preview(head, length);

    return preview != NULL ? 10 : 0;
}

const SegFormat seg_format_csv = {.id = "csv", .sniff = csv_sniff, .open = csv_open};
