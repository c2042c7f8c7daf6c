/* A source that is AVR firmware: it runs in a simulator, wired to a chip that answers. */
#pragma once

#include "decoders/decoder.h"
#include "src/board/board.h"
#include "src/capture/source.h"

/* How long firmware runs that is neither live nor given a duration. */
#define SEG_FIRMWARE_DEFAULT_NS INT64_C(5000000000)

typedef struct SegFirmware SegFirmware;

/* NULL unless the source is firmware. It lasts as long as the source. */
SegFirmware *seg_source_firmware(const SegSource *source);

/* "ATmega328P at 16 MHz (assumed), for 5 s", with what to give where that is wrong. */
const char *seg_firmware_summary(const SegFirmware *firmware);

/* ---- These may be called from any thread, also while the source is being read. ---- */

/* The next line of serial output, printable, for the caller to free; or NULL. Each comes once. */
char *seg_firmware_take_serial(SegFirmware *firmware);

/* Bit n: the wired chip has key n, which seg_board_key_name() names. */
uint64_t seg_firmware_keys(const SegFirmware *firmware);
uint64_t seg_firmware_keys_down(SegFirmware *firmware);
void seg_firmware_hold(SegFirmware *firmware, uint32_t key, bool down);
/* Holds a key for long enough that the chip's scan and a debouncing driver see it. */
void seg_firmware_tap(SegFirmware *firmware, uint32_t key);

/* Stops simulated time. A paused source hands out empty batches. */
void seg_firmware_pause(SegFirmware *firmware, bool paused);
/* The board's reset button: the processor starts again, the chip keeps its state, time goes on. */
void seg_firmware_reset(SegFirmware *firmware);

/* ---- Wiring, before the first read ---- */

typedef struct {
    const SegChip *chip; /* NULL: nobody answers */
    SegPins pins;
    uint8_t address;
} SegHookup;

typedef enum {
    SEG_TRIAL_TO_LISTENING, /* as a brief one, but no further than seg_firmware_listened() */
    SEG_TRIAL_BRIEF,        /* for SEG_FIRMWARE_DEFAULT_NS at most */
    SEG_TRIAL_WHOLE,
} SegTrialLength;

/* A reader for a separate run that is never live, and that ends quietly if the firmware crashes. */
SegReader *seg_firmware_trial(const SegFirmware *firmware, const SegHookup *hookup,
                              SegTrialLength length);
bool seg_firmware_is_trial(const SegFirmware *firmware);
/* Whether a whole trial is any longer than a brief one. */
bool seg_firmware_runs_long(const SegFirmware *firmware);
/* Whether a trial has listened for an acknowledgement, and if so a chip that gives it every one. */
bool seg_firmware_listened(const SegFirmware *trial, SegHookup *stand_in);

/* Whether `board` has every key that the options press. */
bool seg_firmware_check_keys(const SegFirmware *firmware, const SegBoard *board, GError **error);
/* Puts the chip in. Where it has a data output that `hookup` lacks, it is found and filled in. */
bool seg_firmware_wire(SegFirmware *firmware, SegHookup *hookup, const SegBoard *board,
                       GError **error);
