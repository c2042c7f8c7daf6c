/* Lines and cells of a table. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stddef.h>

#define SEG_CSV_COLUMN_MAX 1024

/* A piece of a line. The line's end always follows somewhere after it. */
typedef struct {
    const char *start;
    const char *end;
} SegSpan;

typedef struct {
    size_t count; /* without the empty ones at the end; it can be past what `at` holds */
    SegSpan at[SEG_CSV_COLUMN_MAX];
} SegCells;

/* The line at `*at`, which moves past its end. A line end must come before `limit`. */
SegSpan seg_csv_next_line(const char **at, const char *limit);

/* Cells lose their quotes and the spaces round them. A space as separator means any run of them. */
void seg_csv_split(SegSpan line, char separator, SegCells *cells);

/* The one that most of these lines use. */
char seg_csv_find_separator(const SegSpan *lines, size_t count);

bool seg_csv_is_comment(SegSpan line, char separator);

/* A cell's text as UTF-8. */
char *seg_csv_cell_text(SegSpan cell);

/* The same in lower case, with look-alikes such as full-width brackets made plain. */
char *seg_csv_cell_key(SegSpan cell);

static inline SegSpan
seg_csv_cell(const SegCells *cells, size_t column)
{
    static const char nothing[16] = "\n";

    return column < MIN(cells->count, SEG_CSV_COLUMN_MAX) ? cells->at[column]
                                                          : (SegSpan){nothing, nothing};
}

static inline size_t
seg_span_length(SegSpan span)
{
    return (size_t)(span.end - span.start);
}

bool seg_span_is(SegSpan span, const char *word); /* in any letter case */
