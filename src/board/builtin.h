/* The files under boards/, which the build compiles in. */
#pragma once

typedef struct {
    const char *name;
    const char *text;
} SegBuiltinBoard;

extern const SegBuiltinBoard seg_builtin_boards[]; /* ends with a NULL name */

const char *seg_builtin_board(const char *name); /* its text, or NULL */
