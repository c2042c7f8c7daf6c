/* What the text above a table's rows says: its comments, its key/value lines and its headings. */
#pragma once

#include "src/capture/csv/numbers.h"

typedef enum {
    SEG_WRITER_OTHER,
    SEG_WRITER_SIGROK,
    SEG_WRITER_WAVEFORMS_LOGIC,
} SegCsvWriter;

typedef struct {
    SegCsvWriter writer;
    const char *dialect; /* or NULL */
    double samplerate;   /* or 0 */
    GStrv names;         /* sigrok's list of channels, or NULL */
} SegCsvPreamble;

void seg_csv_preamble_add(SegCsvPreamble *preamble, SegSpan line);
void seg_csv_preamble_clear(SegCsvPreamble *preamble);

typedef enum {
    SEG_HEADING_OTHER,
    SEG_HEADING_TIME,
    SEG_HEADING_MAYBE_TIME, /* "X" or "t", which can also name a channel */
    SEG_HEADING_SAMPLE,     /* sample numbers */
} SegHeadingKind;

typedef struct {
    SegHeadingKind kind;
    int unit;      /* of time, or SEG_NO_UNIT */
    bool odd_unit; /* brackets hold something that is no unit we know */
    bool volts;
    bool millivolts;
    bool only_unit; /* such as "Volt" or "logic": it names nothing */
} SegHeading;

SegHeading seg_csv_heading(SegSpan cell);

/* The program that writes this header line, or NULL. */
const char *seg_csv_dialect(SegSpan header, SegSpan units);

/* Two of Saleae Logic 1's exports, which only the header tells from an ordinary table. */
typedef struct {
    bool paired;    /* each channel has a time column of its own before it */
    uint32_t radix; /* of the one column that holds every channel; else 0 */
} SegCsvForm;

SegCsvForm seg_csv_form(const SegCells *header);

/* Whether this header line is that of an analyzer's table of decoded bytes. */
bool seg_csv_heads_decoded_table(const SegCells *cells);
