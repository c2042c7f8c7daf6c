/* Tells a file's format by its first bytes. */
#pragma once

#include "src/capture/reader.h"

/* The format that `id` names, or where that is NULL, the one that the input's content shows. */
const SegFormat *seg_format_choose(SegInput *input, const char *id, GError **error);
