/* A whole drive script, ready to play. */
#pragma once

#include "src/replay/target.h"

typedef struct SegScript SegScript;

/* Reads all of it, so that a mistake is found before any line is driven. `path` may be "-". */
SegScript *seg_script_load(const char *path, const SegChip *chip, GError **error);
void seg_script_free(SegScript *script);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegScript, seg_script_free)

bool seg_script_play(const SegScript *script, SegTarget *target, GError **error);
