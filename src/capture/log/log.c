/*
 * Logs of hex bytes and drive scripts: frames with no times. They are played on the chip's bus, so
 * that everything downstream sees edges as usual.
 */
#include <inttypes.h>
#include <string.h>

#include "src/capture/log/guess.h"
#include "src/capture/text/pump.h"
#include "src/chips/files.h"

#define SAMPLE_BYTES 16384
#define SAMPLE_IDLE_MAX 5 /* tenths of a second; then the lines that a pipe has sent must do */

typedef struct {
    SegPump pump;
    SegLogLines lines;
    GStrv frame_labels;
    GArray *edges; /* of the line being handed out */
    guint next_edge;
    uint64_t prose_lines;
    uint64_t first_prose;
} Log;

static void
read_line(Log *log)
{
    SegText *text = &log->pump.text;
    const uint64_t number = seg_text_line_number(text);
    const char *end = text->at;
    g_autoptr(GError) error = NULL;

    while (!seg_text_is_line_end(*end))
        end++;

    g_autofree char *line = g_strndup(text->at, (size_t)(end - text->at));
    g_array_set_size(log->edges, 0);
    log->next_edge = 0;

    const SegHexLine kind = seg_log_lines_play(&log->lines, line, number, log->edges, &error);
    if (kind == SEG_HEX_BROKEN)
        seg_pump_damage_at(&log->pump, number, error->message);
    if (kind == SEG_HEX_PROSE && log->prose_lines++ == 0)
        log->first_prose = number;
    text->at = end + 1;
}

static void
log_consume(SegPump *pump)
{
    Log *log = (Log *)pump;

    while (!seg_changes_due(&pump->changes)) {
        if (log->next_edge < log->edges->len) {
            const SegEdge *edge = &g_array_index(log->edges, SegEdge, log->next_edge++);
            seg_pump_at(pump, edge->time);
            pump->changes.levels = edge->levels;
        } else if (pump->text.at < pump->text.limit) {
            read_line(log);
        } else {
            return;
        }
    }
}

static bool
log_is_complete(const SegPump *pump)
{
    return true;
}

static void
log_finish(SegPump *pump)
{
    const Log *log = (const Log *)pump;

    if (log->prose_lines == 1)
        seg_reader_warn(&pump->reader, "line %" PRIu64 " holds no frame, and is passed over",
                        log->first_prose);
    else if (log->prose_lines > 1)
        seg_reader_warn(&pump->reader,
                        "line %" PRIu64 " and %" PRIu64 " more hold no frame, and are passed over",
                        log->first_prose, log->prose_lines - 1);
}

static void
log_free(SegReader *reader)
{
    Log *log = (Log *)reader;

    seg_pump_clear(&log->pump);
    seg_log_lines_clear(&log->lines);
    g_array_unref(log->edges);
    g_strfreev(log->frame_labels);
    g_free(log);
}

/* The text stays where it is. */
static GStrv
first_lines(SegText *text, GError **error)
{
    SegInputStatus status = SEG_INPUT_DATA;
    const int64_t deadline = g_get_monotonic_time() + SAMPLE_IDLE_MAX * G_TIME_SPAN_SECOND / 10;

    while (status != SEG_INPUT_END && text->limit - text->at < SAMPLE_BYTES &&
           (text->limit == text->at || !seg_input_is_stream(text->input) ||
            g_get_monotonic_time() < deadline)) {
        status = seg_text_fill(text, error);
        if (status == SEG_INPUT_FAILED)
            return NULL;
    }

    size_t size = (size_t)MIN(text->limit - text->at, SAMPLE_BYTES);
    while (size > 0 && !seg_text_is_line_end(text->at[size - 1]))
        size++;

    g_autofree char *copy = g_strndup(text->at, size);
    g_autoptr(GString) sample = g_string_new(copy);
    g_string_replace(sample, "\r\n", "\n", 0);
    return g_strsplit_set(sample->str, "\r\n", -1);
}

/* A script is a program, so a mistake in it is refused as `drive` would refuse it. Its first
 * comment may name the chip. */
static bool
check_script(char *const *text, const SegChip **chip, GError **error)
{
    g_autoptr(SegScriptParser) parser = seg_script_parser_new(*chip);
    SegScriptAction action;

    for (size_t n = 0; text[n] != NULL; n++) {
        g_autofree char *line = g_strdup(text[n]);
        if (!seg_script_parse_line(parser, line, &action, error)) {
            g_prefix_error(error, "line %zu: ", n + 1);
            return false;
        }
    }
    *chip = seg_script_parser_chip(parser);
    return true;
}

static bool
choose_style(Log *log, SegLogStyle *style, const SegSourceOptions *options, GError **error)
{
    SegReader *reader = &log->pump.reader;
    g_auto(GStrv) lines = first_lines(&log->pump.text, error);

    if (lines == NULL)
        return false;
    style->chip =
        options->chip != NULL ? seg_chip_open(options->chip, error) : seg_log_named_chip(lines);
    if ((options->chip != NULL && style->chip == NULL) ||
        (style->is_script && !check_script(lines, &style->chip, error)))
        return false;

    const SegChip *rival = NULL;
    log->frame_labels = seg_hex_frame_labels(lines);
    style->frame_labels = (const char *const *)log->frame_labels;
    if (seg_log_guess(lines, style, &rival))
        reader->info.chip = style->chip;
    reader->info.chip_has_rival = rival != NULL;
    if (rival != NULL)
        seg_reader_warn(reader,
                        "its bytes are read as the %s's, but fit the %s too. --chip picks one",
                        style->chip->name, rival->name);
    if (style->short_address)
        seg_reader_warn(reader, "each line's first byte is read as a 7-bit I²C address");
    return true;
}

static bool
start(Log *log, bool is_script, const SegSourceOptions *options, GError **error)
{
    SegReader *reader = &log->pump.reader;
    SegLogStyle style = {.is_script = is_script};

    if (options->samplerate > 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "it lists bytes, and has no samples. Leave --samplerate out");
        return false;
    }
    if (!choose_style(log, &style, options, error))
        return false;
    seg_log_lines_init(&log->lines, &style);
    seg_reader_count_samples(reader, 0);
    reader->info.untimed = true;
    reader->info.timebase.line_ticks = SEG_LOG_LINE_TICKS;
    for (SegRole line = 0; line < seg_line_count(style.chip); line++)
        seg_reader_add_channel(reader, seg_role_name(line));
    return seg_pump_start(&log->pump, 0, options, error);
}

static SegReader *
open_as(const char *format, SegInput *input, const SegSourceOptions *options, GError **error)
{
    static const SegReaderOps ops = {seg_pump_read, seg_pump_watch, NULL, log_free};
    static const SegPumpOps pump_ops = {log_consume, log_is_complete, log_finish};
    Log *log = g_new0(Log, 1);

    seg_reader_init(&log->pump.reader, &ops, format);
    seg_text_init(&log->pump.text, input, SEG_TEXT_LINES);
    log->pump.ops = &pump_ops;
    log->edges = g_array_new(FALSE, FALSE, sizeof(SegEdge));
    if (start(log, format == seg_format_script.id, options, error))
        return &log->pump.reader;
    log_free(&log->pump.reader);
    return NULL;
}

static SegReader *
hex_open(SegInput *input, const SegSourceOptions *options, GError **error)
{
    return open_as(seg_format_hex.id, input, options, error);
}

static SegReader *
script_open(SegInput *input, const SegSourceOptions *options, GError **error)
{
    return open_as(seg_format_script.id, input, options, error);
}

static int
hex_sniff(const uint8_t *head, size_t length)
{
    g_autofree char *preview = seg_text_preview(head, length);

    return preview != NULL && seg_hex_is_log(preview) ? 55 : 0;
}

static int
script_sniff(const uint8_t *head, size_t length)
{
    g_autofree char *preview = seg_text_preview(head, length);

    return preview != NULL && seg_script_begins(preview, strlen(preview)) ? 100 : 0;
}

const SegFormat seg_format_hex = {"hex", hex_sniff, hex_open};
const SegFormat seg_format_script = {"script", script_sniff, script_open};
