/*
 * libsegscope: reads a capture of a segment-display driver's bus, or plays the chip for a driver
 * under test.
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
 * "chip=ID", "pins=clk=NAME,dio=NAME", "board=NAME", "address=0x71", "samplerate=RATE" and
 * "from-power-on"; for AVR firmware also "duration=TIME", "press=KEY@TIME+LENGTH", "mcu=NAME",
 * "mcu-clock=RATE" and "absent".
 * On failure it returns NULL and, unless `error` is NULL, a message there for the caller to free().
 */
SegscopeCapture *segscope_open(const char *path, const char *const *options, char **error);
void segscope_close(SegscopeCapture *capture); /* accepts NULL */

const char *segscope_chip(const SegscopeCapture *capture); /* "bdp650a" */
const char *segscope_pins(const SegscopeCapture *capture); /* "clk=D1 dio=D0" */

/* The next frame, which lasts until the capture is read further; NULL at the end or on failure. */
const SegscopeFrame *segscope_next_frame(SegscopeCapture *capture);
/*
 * Reads on to the next settled reading or change of keys, as "show --changes" lists them, and
 * skips the frames. The display is then that reading's. False at the end or on failure.
 */
bool segscope_next_reading(SegscopeCapture *capture);
/* Skips the remaining frames. False on failure. */
bool segscope_read_to_end(SegscopeCapture *capture);
/* Why reading, a key press or saving failed, or NULL if none has. */
const char *segscope_error(const SegscopeCapture *capture);

int64_t segscope_frame_start_ns(const SegscopeFrame *frame);
int64_t segscope_frame_end_ns(const SegscopeFrame *frame);
size_t segscope_frame_size(const SegscopeFrame *frame);
const uint8_t *segscope_frame_bytes(const SegscopeFrame *frame); /* as the chip reads them */
const char *segscope_frame_summary(const SegscopeFrame *frame);

/* The display after the frames read so far. What these return lasts until it is read further. */
const char *segscope_text(const SegscopeCapture *capture); /* "12.34"; "?" is an unwritten digit */
int segscope_is_lit(const SegscopeCapture *capture);       /* 1, 0 or SEGSCOPE_UNKNOWN */
int segscope_brightness(const SegscopeCapture *capture);   /* from 1, or SEGSCOPE_UNKNOWN */
const char *segscope_keys(const SegscopeCapture *capture); /* down at the last read: "S1, S4" */
int64_t segscope_time_ns(const SegscopeCapture *capture);  /* of that frame or reading */
size_t segscope_ram_size(const SegscopeCapture *capture);
const uint8_t *segscope_ram(const SegscopeCapture *capture);       /* unwritten bits read 0 */
const uint8_t *segscope_ram_known(const SegscopeCapture *capture); /* masks of the written bits */

/*
 * Findings are about the whole capture, so this reads to the end first. They come gravest first,
 * and last until the capture is closed. NULL after the last one, or on failure.
 */
const SegscopeFinding *segscope_finding(SegscopeCapture *capture, size_t index);
/* Likewise, why the display is blank or wrong, likeliest first. A cause is read as a finding. */
const SegscopeFinding *segscope_cause(SegscopeCapture *capture, size_t index);

const char *segscope_finding_rule(const SegscopeFinding *finding); /* "timing.clk-low" */
SegscopeSeverity segscope_finding_severity(const SegscopeFinding *finding);
uint64_t segscope_finding_count(const SegscopeFinding *finding);
int64_t segscope_finding_first_ns(const SegscopeFinding *finding);
const char *segscope_finding_message(const SegscopeFinding *finding);
const char *segscope_finding_advice(const SegscopeFinding *finding);

/* ---- Being the chip, for a driver's tests ---- */

typedef enum { SEGSCOPE_CLK, SEGSCOPE_DIO, SEGSCOPE_STB, SEGSCOPE_DOUT, SEGSCOPE_RD } SegscopePin;
typedef enum { SEGSCOPE_LOW, SEGSCOPE_HIGH, SEGSCOPE_RELEASED } SegscopeLevel;

/*
 * A capture that the caller makes by driving a simulated chip, powered on at time 0, with a
 * pull-up on every line. All functions above work on it at any point and describe the traffic so
 * far; their results last until it is driven further. It fails as segscope_open() does. Options:
 * "board=NAME", "address=0x71", "absent" (nothing answers), "pin-time=TIME" (what setting a pin
 * takes; 1 ns), and for bytes "rate=RATE" (100 kHz), "spi-mode=N" (0), "lsb-first", "ignore-nack".
 */
SegscopeCapture *segscope_simulate(const char *chip, const char *const *options, char **error);

void segscope_wait(SegscopeCapture *capture, int64_t ns);
void segscope_set_pin(SegscopeCapture *capture, SegscopePin pin, SegscopeLevel level);
bool segscope_get_pin(const SegscopeCapture *capture, SegscopePin pin);

/* One transfer to a 7-bit address: a write, a read, or both. False if a byte is not acknowledged.
 */
bool segscope_i2c(SegscopeCapture *capture, uint8_t address, const uint8_t *out, size_t out_size,
                  uint8_t *in, size_t in_size);
/* Clocks bytes both ways; either buffer may be NULL. The caller moves SEGSCOPE_STB. */
void segscope_spi(SegscopeCapture *capture, const uint8_t *out, uint8_t *in, size_t size);

/* `key` is named as segscope_keys() names it. The chip sees it a scan later. False on failure. */
bool segscope_press(SegscopeCapture *capture, const char *key, bool down);
/* Writes the traffic so far as a .vcd or .sr file. False on failure. */
bool segscope_save(SegscopeCapture *capture, const char *path);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
