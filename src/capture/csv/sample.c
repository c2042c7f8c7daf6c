/* The first lines of a table, on which its layout is judged. */
#include "src/capture/csv/table.h"

/* A fixed amount, so that a pipe and a file give the same result. */
#define SAMPLE_BYTES (64 << 10)
#define SAMPLE_BYTES_MAX (512 << 10)
#define SAMPLE_LINES 200
#define PATIENCE_US G_TIME_SPAN_SECOND /* after that, the rows that a pipe has sent must do */

static bool
has_content(SegSpan line)
{
    for (const char *at = line.start; at < line.end; at++) {
        if (!seg_text_is_space(*at) && strchr(",;|\"", *at) == NULL)
            return true;
    }
    return false;
}

/* Returns how many of them are no comments. */
static size_t
list_lines(const SegText *text, GArray *lines)
{
    size_t count = 0;

    g_array_set_size(lines, 0);
    for (const char *at = text->at; at < text->limit;) {
        if (at - text->at >= (count >= SAMPLE_LINES ? SAMPLE_BYTES : SAMPLE_BYTES_MAX))
            break;
        const SegSpan line = seg_csv_next_line(&at, text->limit);
        if (!has_content(line))
            continue;
        g_array_append_val(lines, line);
        count += !seg_csv_is_comment(line, ';');
    }
    return count;
}

static bool
starts_with_number(SegSpan line)
{
    return g_ascii_isdigit(line.start[strspn(line.start, " \t\"+-.")]);
}

static bool
ends_in_rows(const GArray *lines)
{
    for (size_t i = 1; i <= 3; i++) {
        if (lines->len < i)
            return false;
        if (!starts_with_number(g_array_index(lines, SegSpan, lines->len - i)))
            return false;
    }
    return true;
}

static bool
check_preamble(const SegText *text, const GArray *lines, GError **error)
{
    for (guint i = 0; i < lines->len; i++) {
        if (starts_with_number(g_array_index(lines, SegSpan, i)))
            return true;
    }
    if (text->limit - text->at < SAMPLE_BYTES_MAX ||
        (lines->len == 1 && !seg_csv_is_comment(g_array_index(lines, SegSpan, 0), ';')))
        return true;
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                "no row of data comes within the limit of 512 KiB for comments "
                "and headings. If this is a capture, delete the text above its rows");
    return false;
}

bool
seg_csv_first_lines(SegText *text, GArray *lines, GError **error)
{
    const int64_t deadline = g_get_monotonic_time() + PATIENCE_US;
    const bool stream = seg_input_is_stream(text->input);
    ptrdiff_t wanted = SAMPLE_BYTES;

    for (;;) {
        const SegInputStatus status = seg_text_fill(text, error);
        const ptrdiff_t size = text->limit - text->at;
        const bool overdue = stream && g_get_monotonic_time() > deadline;
        if (status == SEG_INPUT_FAILED)
            return false;
        if (status != SEG_INPUT_END && size < wanted && !overdue)
            continue;

        const size_t uncommented = list_lines(text, lines);
        if (status == SEG_INPUT_END || size >= SAMPLE_BYTES_MAX ||
            (overdue && ends_in_rows(lines)) || (size >= wanted && uncommented >= SAMPLE_LINES))
            return check_preamble(text, lines, error);
        wanted = size >= wanted ? SAMPLE_BYTES_MAX : wanted;
    }
}
