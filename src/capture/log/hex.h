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

/* Replaces `bytes`. For a broken line, `*stray` is the word that is no byte. */
SegHexLine seg_hex_parse_line(const char *line, GByteArray *bytes, const char **stray);

/* Whether text that starts like this is such a log, rather than a table of small numbers. */
bool seg_hex_is_log(const char *text);
