/* What the commands share: their declaration, their arguments, and opening a source. */
#pragma once

#include "src/analysis/session.h"

typedef enum {
    SEG_EXIT_DONE = 0,
    SEG_EXIT_NO = 1,     /* the answer is "no" */
    SEG_EXIT_FAILED = 2, /* the job could not be done; the GError says why */
} SegExit;

/* Help, the man page and shell completion are all made from these declarations. */
typedef struct {
    const char *name;  /* without the dashes; NULL ends a list */
    const char *value; /* "TIME", "FILE", "CHIP", "a|b", ...; NULL for a flag */
    const char *help;
} SegOption;

typedef enum {
    SEG_OPTIONS_JSON = 1 << 0,    /* --json */
    SEG_OPTIONS_SOURCE = 1 << 1,  /* --format, --samplerate, --invert, --duration, ... */
    SEG_OPTIONS_DISPLAY = 1 << 2, /* --chip, --pins, --board, --from-power-on, ... */
    SEG_OPTIONS_RECORD = 1 << 3,  /* --record and its trigger */
    SEG_OPTIONS_WINDOW = 1 << 4,  /* --from and --until */
    /* What a command takes that reads the display off a source. */
    SEG_OPTIONS_READING =
        SEG_OPTIONS_JSON | SEG_OPTIONS_SOURCE | SEG_OPTIONS_DISPLAY | SEG_OPTIONS_WINDOW,
} SegOptionGroup;

typedef struct SegArgs SegArgs;

typedef struct {
    const char *name;
    const char *operands; /* "SOURCE", "[CHIP]" */
    uint32_t min_operands;
    uint32_t max_operands;
    const char *summary;     /* one line, with no full stop */
    const char *description; /* paragraphs, which the help wraps */
    const char *examples;    /* a command on each line */
    uint32_t groups;         /* SegOptionGroup flags */
    const SegOption *options;
    SegExit (*run)(const SegArgs *args, GError **error);
} SegCommand;

/* Ends with NULL. The first is the one that runs when no command is named. */
const SegCommand *const *seg_commands(void);

typedef struct {
    SegOptionGroup group;
    const char *title;
    const SegOption *options;
} SegOptionSet;

const SegOptionSet *seg_option_sets(void); /* ends with a NULL title */

const char *seg_args_operand(const SegArgs *args, uint32_t index); /* or NULL */
bool seg_args_has(const SegArgs *args, const char *option);
/* The last, or NULL. It warns where that overrides another value. */
const char *seg_args_value(const SegArgs *args, const char *option);
const char *const *seg_args_values(const SegArgs *args, const char *option); /* ends with NULL */

/* These leave the result alone when the option was not given. */
bool seg_args_time(const SegArgs *args, const char *option, int64_t *ns, GError **error);
bool seg_args_rate(const SegArgs *args, const char *option, double *hertz, GError **error);
bool seg_args_number(const SegArgs *args, const char *option, uint32_t min, uint32_t max,
                     uint32_t *number, GError **error); /* decimal, or hex after "0x" */

/* The request points into `args`. */
bool seg_cli_request(const SegArgs *args, const char *source, SegRequest *request, GError **error);

/*
 * Opens a source for a batch command: Ctrl-C ends a stream with a complete result, a long load
 * shows progress, standard output is flushed as a stream's batches pass, and --record records.
 * main() closes and frees the session, and prints the source's warnings and damage.
 */
SegSession *seg_cli_open(const SegArgs *args, const char *source, GError **error);
/* For the TUI, which sees to signals and progress itself. */
SegSession *seg_cli_open_quietly(const SegArgs *args, const SegRequest *asked, GError **error);
/* seg_cli_open(), followed by seg_session_identify(). */
SegSession *seg_cli_open_display(const SegArgs *args, const char *source, GError **error);

/* The SEG_OPTIONS_RECORD group, and the taps that carry it out. */
extern const SegOption seg_record_options[];
bool seg_cli_attach_recorder(const SegArgs *args, SegSession *session, GError **error);
