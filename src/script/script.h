/* The lines of a drive script, read and written. docs/replay.md describes the format. */
#pragma once

#include "decoders/bus/encoder.h"

#define SEG_SCRIPT_HEADER "segscope-script"
#define SEG_SCRIPT_VERSION "1"

/* What a line asks for: a transfer or a wait. Comments and the header ask for a wait of 0. */
typedef struct {
    bool sends;
    int64_t wait_ns;
    SegTransfer transfer; /* `stop` is one that is `continued` and has no bits */
} SegScriptAction;

typedef struct SegScriptParser SegScriptParser;

/* With no chip, and none named in the script, bits fill a byte from the top and all is allowed. */
SegScriptParser *seg_script_parser_new(const SegChip *chip);
void seg_script_parser_free(SegScriptParser *parser);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegScriptParser, seg_script_parser_free)

/* Takes the line apart in place. The transfer's bytes last until the next call. */
bool seg_script_parse_line(SegScriptParser *parser, char *line, SegScriptAction *action,
                           GError **error);
/* The chip that was given, or else the one in a "# TM1637 on TARGET" comment so far, or NULL. */
const SegChip *seg_script_parser_chip(const SegScriptParser *parser);

/* Whether a file that begins with this text is a script. */
bool seg_script_begins(const char *text, size_t size);

/* The lines of a script that do the same. A transfer that sends nothing has none: NULL. */
char *seg_script_transfer_line(const SegChip *chip, const SegTransfer *transfer);
char *seg_script_wait_line(int64_t ns);
void seg_script_append_bytes(GString *line, const uint8_t *bytes, size_t count); /* " 48 01" */
