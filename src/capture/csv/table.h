/* The shape of a CSV file, worked out from its first lines: separator, header and first rows. */
#pragma once

#include "src/capture/csv/headings.h"
#include "src/capture/text/text.h"

/* What the first rows hold in a column. */
typedef struct {
    SegSpan name;
    SegHeading heading; /* with what a row of units adds */
    char point;
    bool point_unsure; /* every mark could be grouping too */
    bool saw_hundreds; /* a number of three digits came before any mark */
    uint32_t lows, highs, unknowns;
    uint32_t numbers;   /* other than 0 and 1 */
    uint32_t fractions; /* numbers that are not whole, or carry a unit */
    uint32_t words;
    uint32_t rises, falls; /* from one number to the next */
    double largest;
} SegCsvSurvey;

/* Its spans point into the text, and last until that is next filled. */
typedef struct {
    char separator;
    bool split_time; /* the time's decimal comma is unquoted, between commas that separate */
    size_t width;
    SegCsvForm form;
    SegCsvPreamble preamble;
    SegSpan header; /* empty if there is none */
    SegSpan units;
    GArray *rows; /* of SegSpan: the first ones, without blanks and comments */
    SegCsvSurvey *columns;
} SegCsvTable;

/* Fills `lines` with a SegSpan for each that is not blank. The text stays where it is. */
bool seg_csv_first_lines(SegText *text, GArray *lines, GError **error);

/* Leaves the text at the first row. Clear the table afterwards, even on failure. */
bool seg_csv_table_read(SegCsvTable *table, SegText *text, GError **error);
void seg_csv_table_survey(SegCsvTable *table); /* fills in `columns` */
void seg_csv_table_clear(SegCsvTable *table);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SegCsvTable, seg_csv_table_clear)

/* Splits a row, and mends a split time. */
void seg_csv_split_row(SegSpan line, char separator, size_t mend_to, SegCells *cells);

void seg_csv_refuse_text(GError **error);
void seg_csv_refuse_decoded_table(GError **error);
