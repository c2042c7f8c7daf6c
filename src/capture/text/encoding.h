/* Text that is not plain UTF-8: byte-order marks, UTF-16, and names in a legacy encoding. */
#pragma once

#include <glib.h>
#include <stdint.h>

typedef enum { SEG_TEXT_BYTES, SEG_TEXT_UTF16LE, SEG_TEXT_UTF16BE } SegTextEncoding;

/* `*mark` becomes the length of the byte-order mark, or 0. */
SegTextEncoding seg_text_encoding(const uint8_t *head, size_t length, size_t *mark);

/*
 * Writes at most one and a half times `length` bytes, and returns how many it used. Unlike iconv,
 * it carries on past a bad surrogate, so that damage costs one line and not the rest of the file.
 */
size_t seg_text_decode_utf16(const uint8_t *wide, size_t length, SegTextEncoding encoding,
                             char **out);

/* The start of a file as a decoded string. NULL if it is not text. */
char *seg_text_preview(const uint8_t *head, size_t length);

/* A name as UTF-8, from UTF-8, GB18030 or Windows-1252, whichever fits. */
char *seg_text_name(const char *name);
