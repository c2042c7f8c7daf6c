/* Scripts of raw frames and waits. docs/replay.md describes the format. */
#pragma once

#include "src/replay/target.h"

#define SEG_SCRIPT_HEADER "segscope-script"
#define SEG_SCRIPT_VERSION "1"

typedef struct SegScript SegScript;

/* Reads all of it, so that a mistake is found before any line is driven. `path` may be "-". */
SegScript *seg_script_load(const char *path, const SegChip *chip, GError **error);
void seg_script_free(SegScript *script);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegScript, seg_script_free)

bool seg_script_play(const SegScript *script, SegTarget *target, GError **error);

/* The lines of a script that do the same. */
char *seg_script_transfer_line(const SegChip *chip, const SegTransfer *transfer);
char *seg_script_wait_line(int64_t ns);
void seg_script_append_bytes(GString *line, const uint8_t *bytes, size_t count); /* " 48 01" */
