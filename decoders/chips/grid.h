/* What sets apart the parts that take the 40 / 80 / C0 commands. */
#pragma once

#include "decoders/chips/family.h"

typedef enum {
    SEG_KEYS_NONE,
    SEG_KEYS_CODE,     /* TM1637: one byte, which names one key */
    SEG_KEYS_PACKED_2, /* two keys for each scan line, with no gaps */
    SEG_KEYS_PACKED_4,
    SEG_KEYS_TM1638, /* two scan lines a byte: K3, K2, K1 from b0 and from b4 */
    SEG_KEYS_TM1628, /* K1, K2 from b0 and from b3 */
    SEG_KEYS_TM1618, /* K2 alone, at b1 and b4 */
} SegKeyLayout;

typedef struct {
    uint8_t address_mask;
    uint8_t mode_mask;
    int8_t power_on_mode;  /* SEG_UNKNOWN where no source gives it */
    const uint16_t *lines; /* for each mode, which of a grid's 16 RAM bits have a segment line */
    SegKeyLayout keys;
    bool wraps;          /* auto-increment goes on at 00, rather than off the end */
    bool transposes;     /* b5 of the data command chooses the map */
    bool scan_needs_on;  /* key scan starts with the first display-on */
    bool fixed_key_bits; /* the datasheet promises zeros after the last key */
    bool has_ports;      /* LED and switch ports */
} SegGridVariant;

extern const SegFamily seg_grid_family;
