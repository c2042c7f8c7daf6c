/* What sets apart the parts that take the 40 / 80 / C0 commands. */
#pragma once

#include "decoders/chips/family.h"

typedef struct {
    uint8_t grid_bytes;
    uint32_t lines;             /* without modes: which of a grid's RAM bits have a segment line */
    SegValueList power_on_code; /* empty where no source gives it */
    SegValueList key_bits; /* for each bit of a key byte, 1 more than its K input; 0 for none */
    uint8_t key_lines;     /* how many scan lines there are */
    uint8_t leds;          /* bits of the LED port */
    bool switches;         /* it has a switch port */
    bool wraps;            /* auto-increment goes on at 00, rather than off the end */
    bool transposes;       /* b5 of the data command chooses the map */
    bool scan_needs_on;    /* key scan starts with the first display-on */
    bool fixed_key_bits;   /* the datasheet promises zeros after the last key */

    /* These follow from the rest. */
    uint8_t address_mask;
    uint8_t mode_mask;
    int8_t power_on_mode;
} SegGridVariant;

/* The index of the mode that a code selects, or SEG_UNKNOWN. */
int seg_grid_mode(const SegChip *chip, uint32_t code);
SegLabel seg_grid_key_name(const SegChip *chip, uint32_t key);

extern const SegChipKey seg_grid_file_keys[];
SegComplaint seg_grid_complete(SegChip *chip, void *data);
