/* The bytes of a text file in whole words or lines, with a byte-order mark and UTF-16 undone. */
#pragma once

#include "src/capture/input.h"

#define SEG_TEXT_PIECE_MAX (1 << 20) /* the longest word or line */
#define SEG_TEXT_PADDING 32          /* readable zero bytes after `end` */

typedef enum { SEG_TEXT_WORDS, SEG_TEXT_LINES } SegTextUnit;

typedef enum { SEG_TEXT_BYTES, SEG_TEXT_UTF16LE, SEG_TEXT_UTF16BE } SegTextEncoding;

/*
 * A reader takes text from `at`. All of it up to `limit` is whole words or lines, each with its
 * terminator, so that scanning one needs no bounds check.
 */
typedef struct {
    const char *at;
    const char *limit;
    bool unterminated; /* the last word or line lacked its terminator, and was given one */
    size_t cut_length; /* its length, with the terminator */
    char *damage;      /* why the input ended early, or NULL */

    SegInput *input;
    SegTextUnit unit;
    char *buffer;
    char *end;
    bool ended;
    SegTextEncoding encoding;
    size_t mark_left; /* bytes of the byte-order mark still to be skipped */
    uint8_t *wide;    /* UTF-16 that waits for decoding */
    size_t wide_length;
    char line_end;
    const char *counted; /* `lines` counts the line ends before this */
    uint64_t lines;
    uint64_t dropped; /* bytes that came before the buffer's first */
} SegText;

void seg_text_init(SegText *text, SegInput *input, SegTextUnit unit);
void seg_text_clear(SegText *text);

/* Back to the start. The input must have been spooled. */
bool seg_text_rewind(SegText *text, GError **error);

/*
 * Reads once more, and keeps the text from `at` on, which may move. SEG_INPUT_DATA does not
 * promise that `limit` has advanced. An early end is SEG_INPUT_END with `damage` set.
 */
SegInputStatus seg_text_fill(SegText *text, GError **error);

/* Nothing has been read beyond `at`, not even a part of a word or line. */
bool seg_text_drained(const SegText *text);

/* Whether `position` is in a last word or line that lacked its terminator. */
bool seg_text_is_cut(const SegText *text, const char *position);

uint64_t seg_text_line_number(SegText *text); /* of `at`, from 1 */
uint64_t seg_text_offset(const SegText *text);

/* The start of a file as a string, decoded in the same way. NULL if it is not text. */
char *seg_text_preview(const uint8_t *head, size_t length);

/* A name as UTF-8, from UTF-8, GB18030 or Windows-1252, whichever fits. */
char *seg_text_name(const char *name);

static inline bool
seg_text_is_space(char c)
{
    return (uint8_t)c <= ' ';
}

static inline bool
seg_text_is_line_end(char c)
{
    return c == '\n' || c == '\r';
}
