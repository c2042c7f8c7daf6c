#include "src/capture/csv/cells.h"

#include "src/capture/text/text.h"

#include <string.h>

#define TEXT_MAX 4096

bool
seg_span_is(SegSpan span, const char *word)
{
    return seg_span_length(span) == strlen(word) &&
           g_ascii_strncasecmp(span.start, word, strlen(word)) == 0;
}

SegSpan
seg_csv_next_line(const char **at, const char *limit)
{
    SegSpan line = {*at, *at};

    while (!seg_text_is_line_end(*line.end))
        line.end++;
    *at = line.end + (line.end + 1 < limit && line.end[0] == '\r' && line.end[1] == '\n' ? 2 : 1);
    return line;
}

/* Control-Z ends a DOS file. */
static bool
is_padding(char c)
{
    return c == ' ' || c == '\t' || c == '\x1a';
}

static SegSpan
trim(SegSpan span)
{
    while (span.start < span.end && is_padding(*span.start))
        span.start++;
    while (span.end > span.start && is_padding(span.end[-1]))
        span.end--;
    return span;
}

/* The quote that closes the one at `open`, or NULL. */
static const char *
closing_quote(const char *open, const char *end)
{
    for (const char *at = open + 1; at < end; at++) {
        if (*at != *open)
            continue;
        if (at + 1 == end || at[1] != *open)
            return at;
        at++;
    }
    return NULL;
}

/* A spreadsheet that did not know the separator saves each whole row as one quoted cell. */
static SegSpan
unwrap(SegSpan line)
{
    const bool wrapped = seg_span_length(line) > 2 && *line.start == '"' &&
                         memchr(line.start + 1, '"', seg_span_length(line) - 1) == line.end - 1;

    return wrapped ? (SegSpan){line.start + 1, line.end - 1} : line;
}

void
seg_csv_split(SegSpan line, char separator, SegCells *cells)
{
    line = unwrap(line);

    const char *at = line.start;
    cells->count = 0;
    for (size_t column = 0;; column++) {
        while (at < line.end && is_padding(*at) && (*at != separator || separator == ' '))
            at++;
        const char *start = at;
        const char *quote =
            at < line.end && (*at == '"' || *at == '\'') ? closing_quote(at, line.end) : NULL;
        if (quote != NULL)
            at = quote;
        while (at < line.end && *at != separator)
            at++;

        SegSpan cell = trim((SegSpan){start, at});
        if (quote != NULL && cell.end == quote + 1)
            cell = trim((SegSpan){start + 1, quote});
        if (column < SEG_CSV_COLUMN_MAX)
            cells->at[column] = cell;
        if (cell.start < cell.end)
            cells->count = column + 1;
        if (at == line.end)
            return;
        at++;
    }
}

/* Whether `separator` stands between cells, and not in quotes or as padding after another. */
static bool
separates(SegSpan line, char separator)
{
    bool quoted = false;

    line = unwrap(separator == ' ' ? trim(line) : line);
    for (const char *at = line.start; at < line.end; at++) {
        quoted ^= *at == '"';
        const bool pads = separator == '\t' && (at == line.start || at + 1 == line.end ||
                                                at[-1] == ',' || at[-1] == ';');
        if (*at == separator && !quoted && !pads)
            return true;
    }
    return false;
}

/* As in "0,25 1 0", where the comma is a decimal one. */
static bool
spaces_part_numbers(SegSpan line)
{
    const char *comma = memchr(line.start, ',', seg_span_length(line));

    line = trim(line);
    return comma != NULL && memchr(comma + 1, ',', (size_t)MAX(line.end - comma - 1, 0)) == NULL &&
           line.end - comma > 4 && line.end[-2] == ' ' && g_ascii_isdigit(line.end[-3]);
}

char
seg_csv_find_separator(const SegSpan *lines, size_t count)
{
    /* A comma comes late, because beside any of the others it is a decimal comma. */
    for (const char *separator = "\t;|, "; *separator != '\0'; separator++) {
        size_t votes = 0;
        for (size_t i = 0; i < count; i++)
            votes += separates(lines[i], *separator) &&
                     !(*separator == ',' && spaces_part_numbers(lines[i]));
        if (votes * 2 > count)
            return *separator;
    }
    return ',';
}

bool
seg_csv_is_comment(SegSpan line, char separator)
{
    line = trim(line);
    const bool quoted = line.start < line.end && *line.start == '"';
    const char *at = line.start + quoted;

    if (at == line.end)
        return false;
    if (*at == ';' && separator == ';' && !quoted)
        return line.end - at > 2 && at[1] == ' ' && g_ascii_isalpha(at[2]);
    return *at == '#' || *at == ';' || *at == '%' ||
           (line.end - at >= 2 && (memcmp(at, "//", 2) == 0 || memcmp(at, "``", 2) == 0));
}

char *
seg_csv_cell_text(SegSpan cell)
{
    g_autoptr(GString) text = g_string_new(NULL);

    for (const char *at = cell.start; at < cell.end && text->len < TEXT_MAX; at++) {
        if (*at != '\0')
            g_string_append_c(text, *at);
        at += *at == '"' && at + 1 < cell.end && at[1] == '"';
    }
    return seg_text_name(text->str);
}

char *
seg_csv_cell_key(SegSpan cell)
{
    g_autofree char *text = seg_csv_cell_text(cell);

    if (g_str_is_ascii(text))
        return g_ascii_strdown(text, -1);
    g_autofree char *plain = g_utf8_normalize(text, -1, G_NORMALIZE_NFKC);
    return g_strstrip(g_utf8_strdown(plain != NULL ? plain : text, -1));
}
