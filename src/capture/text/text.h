/* The bytes of a text file in whole words or lines, with a byte-order mark and UTF-16 undone. */
#pragma once

#include "src/capture/input.h"
#include "src/capture/text/encoding.h"

#define SEG_TEXT_PIECE_MAX (1 << 20) /* the longest word or line */
#define SEG_TEXT_PADDING 32          /* readable zero bytes after `end` */

typedef enum { SEG_TEXT_WORDS, SEG_TEXT_LINES } SegTextUnit;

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
    size_t capacity;
    char *end;
    bool ended;
    SegTextEncoding encoding;
    size_t bom_left; /* bytes of the byte-order mark still to be skipped */
    uint8_t *wide;   /* UTF-16 that waits for decoding */
    size_t wide_length;
    char line_end;
    const char *counted; /* `lines` counts the line ends before this */
    uint64_t lines;
    uint64_t dropped; /* bytes that came before the buffer's first */

    uint64_t marked;       /* as from seg_text_offset() */
    SegInput *copy;        /* of a pipe's text; then also `input` */
    uint64_t lines_before; /* the copy's start */
    char *copy_damage;
} SegText;

void seg_text_init(SegText *text, SegInput *input, SegTextUnit unit);
void seg_text_clear(SegText *text);

/* For reading twice. On a pipe, the mark first copies all the rest to a temporary file. */
bool seg_text_mark(SegText *text, GError **error);
bool seg_text_return_to_mark(SegText *text, GError **error);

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
