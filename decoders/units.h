/* Times, rates and names as people write and read them. */
#pragma once

#include "decoders/edges.h"

#define SEG_ERROR (seg_error_quark())
GQuark seg_error_quark(void);

typedef enum {
    SEG_ERROR_USAGE,       /* the request makes no sense */
    SEG_ERROR_INPUT,       /* a file or device cannot be read */
    SEG_ERROR_OUTPUT,      /* a file or device cannot be written */
    SEG_ERROR_NO_CHIP,     /* detection found no display chip */
    SEG_ERROR_UNSUPPORTED, /* this build or this chip lacks the feature */
} SegError;

/* Short text returned by value, so that it can stand in a printf argument list. */
typedef struct {
    char text[40];
} SegLabel;

SegLabel seg_label_duration(double ns); /* "42 ns", "1.25 µs": three significant digits */
SegLabel seg_label_time(int64_t ns);    /* "12.480125 ms": a moment, as --at takes it */
SegLabel seg_label_moment(const SegTimebase *timebase, SegTicks time); /* or "sample 1248" */
SegLabel seg_label_rate(double hertz);                                 /* "24 MHz" */

bool seg_parse_time(const char *text, int64_t *ns, GError **error);   /* "12.5ms", "-3us" */
bool seg_parse_rate(const char *text, double *hertz, GError **error); /* "24MHz", "500k" */

/* Valid UTF-8 in which control characters and stray bytes are spelled out, as in "\x1b". */
char *seg_printable(const char *text);

/* The choice that `word` most likely misspells, or NULL. `choices` ends with NULL. */
const char *seg_suggest(const char *word, const char *const *choices);
/* `Unknown KIND "word". Did you mean "..."? HINT`, as a usage error. */
void seg_set_unknown_error(GError **error, const char *kind, const char *word,
                           const char *const *choices, const char *hint);
