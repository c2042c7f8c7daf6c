/* Another device's I²C traffic, which a chip with no address of its own takes for commands. */
#pragma once

#include "src/analysis/update.h"

#define SEG_I2C_ADDRESSES 128

/* What one frame changed. */
typedef struct {
    bool any;
    SegTicks time;
    uint8_t command; /* the first byte, as the chip reads it */
    int32_t cell;    /* -1 for none */
    uint32_t settings;
} SegHarm;

typedef struct {
    uint64_t frames;
    uint64_t proofs;    /* frames that only an I²C device's driver would send */
    uint64_t overlongs; /* frames that go on after the command, and are acknowledged to the end */
    uint64_t undone;    /* lone writes of no character, which the next refresh takes back */
    SegHarm suspect;    /* by the latest write that stood apart from the refresh */
    SegHarm harm;
    SegHarm overlong_harm;
    SegHarm undone_harm;
    SegHarm stray; /* such a write, while it stands */
} SegAddressUse;

/* Plain data. */
typedef struct {
    const SegChip *chip;
    bool exposed;
    uint64_t plain_writes; /* frames that are the display's own beyond doubt */
    SegTicks last_end;
    bool after_restart;
    uint8_t lone; /* the last frame's address if it was a stray, else 0 */
    SegAddressUse uses[SEG_I2C_ADDRESSES];
} SegClash;

void seg_clash_init(SegClash *clash, const SegChip *chip);
void seg_clash_frame(SegClash *clash, const SegFrameReport *report, const SegUpdate *update);
void seg_clash_judge(const SegClash *clash, SegDecoder *decoder);
