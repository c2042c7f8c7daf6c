/* Lines of text from a file, a pipe or a terminal, without ever blocking for long. */
#pragma once

#include <stdatomic.h>

#include "decoders/units.h"

typedef struct SegLineReader SegLineReader;

typedef enum { SEG_LINE_READ, SEG_LINE_NOT_YET, SEG_LINE_END, SEG_LINE_FAILED } SegLineStatus;

/* `path` may be "-". Once `*stop` is set, the input ends. */
SegLineReader *seg_line_reader_open(const char *path, const atomic_bool *stop, GError **error);
void seg_line_reader_free(SegLineReader *reader);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegLineReader, seg_line_reader_free)

/* The line, without its ending, lasts until the next call. Unless `wait`, it may be NOT_YET. */
SegLineStatus seg_line_reader_next(SegLineReader *reader, bool wait, char **line, GError **error);

/* Puts "FILE:LINE: " for the last line before the error's message. */
void seg_line_reader_blame(const SegLineReader *reader, GError **error);
