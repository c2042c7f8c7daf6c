/* Finds the channel that a user means. */
#pragma once

#include "src/capture/source_types.h"

/* A name matches first, then an alias, then a number. The error lists the channels there are. */
bool seg_source_find_channel(const SegSourceInfo *info, const char *name, uint32_t *channel,
                             GError **error);
