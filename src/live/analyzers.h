/* The logic analyzers that libsigrok finds. */
#pragma once

#include "decoders/units.h"

#define SEG_NO_LIBSIGROK                                                                           \
    "this build cannot use logic analyzers; rebuild with libsigrok (Debian: libsigrok-dev), or "   \
    "pipe from sigrok-cli"

typedef struct {
    char *source; /* "sigrok:fx2lafw" */
    char *model;
    GStrv channels;
} SegAnalyzer;

/*
 * A GPtrArray of SegAnalyzer. `spec` is what follows "sigrok:" in a source. NULL looks at USB and
 * local devices only, and sends nothing to a serial port or a network address.
 * `complaints` receives what the drivers had to say, such as that firmware is missing.
 */
GPtrArray *seg_analyzers_find(const char *spec, GPtrArray *complaints, GError **error);
