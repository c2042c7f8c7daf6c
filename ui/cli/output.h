/* Printing that the commands share. */
#pragma once

#include "src/analysis/session.h"
#include "ui/json/values.h"

typedef enum {
    SEG_STYLE_PLAIN,
    SEG_STYLE_BOLD,
    SEG_STYLE_DIM,
    SEG_STYLE_GOOD,
    SEG_STYLE_WARNING,
    SEG_STYLE_BAD,
    SEG_STYLE_LIT,
} SegStyle;

/*
 * To standard output. C1 controls and bidirectional overrides are spelled out as in JSON. Outside a
 * UTF-8 locale, signs such as µ and × are spelled in ASCII.
 */
void seg_print(const char *format, ...) G_GNUC_PRINTF(1, 2);
/* In colour on a terminal, unless NO_COLOR is set. */
void seg_print_styled(SegStyle style, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Wraps to the terminal's width. The cursor is at column `indent`, where later lines start too. */
void seg_print_wrapped(uint32_t indent, const char *text);
/* Pads to `width` columns, counting characters rather than bytes; negative aligns left. */
void seg_print_cell(SegStyle style, int width, const char *text);
/* "segscope: ..." and a newline, to standard error, made printable. */
void seg_message(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* A line on standard error, if that is a terminal and the job takes a while. Printing clears it. */
void seg_progress(const char *label, double share);
void seg_progress_clear(void);

bool seg_output_is_utf8(void);
uint32_t seg_output_width(void);
SegStyle seg_severity_style(SegSeverity severity);

/* A moment for people: "12.48 ms", or "sample 1248" where there is no sample rate. */
SegLabel seg_moment(const SegTimebase *timebase, SegTicks time);

/* "scale.sr: BDP650A, clk=D1 dio=D0 (detected)", with twins and other displays named. */
void seg_print_heading(const SegSession *session);
void seg_print_choice(const SegSession *session);              /* its first line alone */
void seg_print_tally(uint64_t frames, const GArray *findings); /* "42 frames, 1 error, 2 notes" */
void seg_print_findings(const GArray *findings, const SegTimebase *timebase);

void seg_print_json(json_t *value); /* as one line; takes the reference */
