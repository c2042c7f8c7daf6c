/* Lines of hex bytes, as people print them from a sketch and paste them from a serial monitor. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef enum {
    SEG_HEX_BLANK, /* or only a comment */
    SEG_HEX_BYTES,
    SEG_HEX_PROSE,  /* something else that the program printed */
    SEG_HEX_BROKEN, /* bytes, and then something that is none */
} SegHexLine;

/* The words, as in "LED: C0 06", that stand before several bytes. `lines` ends with NULL. */
GStrv seg_hex_frame_labels(char *const *lines);

/*
 * Replaces `bytes`. One byte after a word that is no frame's label, as in "Humidity: 81", is prose.
 * For a broken line, `*stray` is where the word that is no byte begins.
 */
SegHexLine seg_hex_parse_line(const char *line, const char *const *frame_labels, GByteArray *bytes,
                              size_t *stray);

/* Whether text that starts like this is such a log, rather than a table of small numbers. */
bool seg_hex_is_log(const char *text);
