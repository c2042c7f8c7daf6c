/* The files under boards/, which the build compiles in. */
#pragma once

#include "decoders/embedded.h"

extern const SegEmbedded seg_builtin_boards[]; /* ends with a NULL name */

const char *seg_builtin_board(const char *name); /* its text, or NULL */
