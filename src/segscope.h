/*
 * libsegscope: reads a capture of a segment-display driver's bus.
 *
 * Link with `pkg-config --cflags --libs segscope`. A capture must be used by one thread at a time.
 * Strings are UTF-8 and belong to the library unless a comment says otherwise.
 */
#ifndef SEGSCOPE_H
#define SEGSCOPE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

/* Times are nanoseconds on the file's own axis, or this where it has no sample rate. */
#define SEGSCOPE_NO_TIME INT64_MIN
#define SEGSCOPE_UNKNOWN (-1)

typedef struct SegscopeCapture SegscopeCapture;
typedef struct SegscopeFrame SegscopeFrame;
typedef struct SegscopeFinding SegscopeFinding;

typedef enum { SEGSCOPE_NOTE, SEGSCOPE_WARNING, SEGSCOPE_ERROR } SegscopeSeverity;

const char *segscope_version(void);

/*
 * Opens a file in any format that segscope reads, and detects whatever `options` leaves out.
 * `options` is NULL, or ends with NULL and holds any of these, which act as on the command line:
 * "chip=ID", "pins=clk=NAME,dio=NAME", "board=NAME", "samplerate=RATE" and "from-power-on".
 * On failure it returns NULL and, unless `error` is NULL, a message there for the caller to free().
 */
SegscopeCapture *segscope_open(const char *path, const char *const *options, char **error);
void segscope_close(SegscopeCapture *capture); /* accepts NULL */

const char *segscope_chip(const SegscopeCapture *capture); /* "bdp650a" */
const char *segscope_pins(const SegscopeCapture *capture); /* "clk=D1 dio=D0" */

/* The next frame, which lasts until the capture is read further; NULL at the end or on failure. */
const SegscopeFrame *segscope_next_frame(SegscopeCapture *capture);
/* Skips the remaining frames. False on failure. */
bool segscope_read_to_end(SegscopeCapture *capture);
/* Why reading failed, or NULL if it has not. */
const char *segscope_error(const SegscopeCapture *capture);

int64_t segscope_frame_start_ns(const SegscopeFrame *frame);
int64_t segscope_frame_end_ns(const SegscopeFrame *frame);
size_t segscope_frame_size(const SegscopeFrame *frame);
const uint8_t *segscope_frame_bytes(const SegscopeFrame *frame); /* as the chip reads them */
const char *segscope_frame_summary(const SegscopeFrame *frame);

/* The display after the frames read so far. What these return lasts until it is read further. */
const char *segscope_text(const SegscopeCapture *capture); /* "12.34"; "?" is an unwritten digit */
int segscope_is_lit(const SegscopeCapture *capture);       /* 1, 0 or SEGSCOPE_UNKNOWN */
size_t segscope_ram_size(const SegscopeCapture *capture);
const uint8_t *segscope_ram(const SegscopeCapture *capture);       /* unwritten bits read 0 */
const uint8_t *segscope_ram_known(const SegscopeCapture *capture); /* masks of the written bits */

/*
 * Findings are about the whole capture, so this reads to the end first. They come gravest first,
 * and last until the capture is closed. NULL after the last one, or on failure.
 */
const SegscopeFinding *segscope_finding(SegscopeCapture *capture, size_t index);

const char *segscope_finding_rule(const SegscopeFinding *finding); /* "timing.clk-low" */
SegscopeSeverity segscope_finding_severity(const SegscopeFinding *finding);
uint64_t segscope_finding_count(const SegscopeFinding *finding);
int64_t segscope_finding_first_ns(const SegscopeFinding *finding);
const char *segscope_finding_message(const SegscopeFinding *finding);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
