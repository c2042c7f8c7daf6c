/* What a chip holds: RAM, settings and keys, any of which may be unknown. Plain, copyable data. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define SEG_CHAIN_MAX 32 /* daisy-chained chips */
#define SEG_FAMILY_STATE_MAX 1024
#define SEG_RAM_MAX 256
#define SEG_GRID_MAX 256
#define SEG_UNKNOWN (-1)

typedef struct {
    uint16_t size;
    uint8_t cell[SEG_RAM_MAX];  /* unknown bits read 0 */
    uint8_t known[SEG_RAM_MAX]; /* mask of the bits that were written */
} SegRam;

typedef enum {
    SEG_SET_DISPLAY,    /* 1 on */
    SEG_SET_BRIGHTNESS, /* level, from 1 to the chip's brightness_levels */
    SEG_SET_SLEEP,      /* 1 asleep, or oscillator stopped */
    SEG_SET_TEST,
    SEG_SET_MODE, /* index into the chip's modes */
    SEG_SET_SEVEN_SEGMENT,
    SEG_SET_STRAIGHT_MAP, /* BCT72328's b5 */
    SEG_SET_FIXED_ADDRESS,
    SEG_SET_READ_MODE,
    SEG_SET_POINTER,
    SEG_SET_KEY_SCAN,
    SEG_SET_ALL_ON,
    SEG_SET_ALL_OFF,
    SEG_SET_CONTRAST,
    SEG_SET_FRAME_RATE,
    SEG_SET_POWER_MODE,
    SEG_SET_INVERSION,
    SEG_SET_BIAS,
    SEG_SET_BLINK,
    SEG_SET_LED_PORT,
    SEG_SET_DEVICE,
    SEG_SET_INPUT_BANK,
    SEG_SET_OUTPUT_BANK,
    SEG_SET_DECODE,
    SEG_SET_SCAN_LIMIT,
    SEG_SET_KEY_LINES, /* segment pins that scan keys instead */
    SEG_SET_PORTS,     /* segment pins that are plain outputs instead */
    SEG_SET_LEDS,      /* 1: the LED port is driven */
    SEG_SET_FOLLOWER,  /* 1: another chip gives the scan clock */
    SEG_SET_DRIVE_VOLTAGE,
    SEG_SET_COUNT,
} SegSetting;

G_STATIC_ASSERT(SEG_SET_COUNT < 32); /* sets of them are 32-bit masks */

/* Why a display that may have been lit is dark. */
typedef enum {
    SEG_DARK_NOT,
    SEG_DARK_POWER_ON,
    SEG_DARK_SWITCHED_OFF,
    SEG_DARK_ASLEEP,
    SEG_DARK_RESET,
    SEG_DARK_MODE_CHANGE,
    SEG_DARK_ALL_OFF,
    SEG_DARK_NO_SUPPLY,
} SegDark;

typedef struct {
    SegRam ram;
    int16_t setting[SEG_SET_COUNT]; /* SEG_UNKNOWN until the capture shows it */
    uint32_t assumed;               /* bit per setting whose power-on value decoding relied on */
    SegDark off_cause;              /* what last cleared SEG_SET_DISPLAY */
    bool unpowered;
    bool keys_known;
    uint64_t keys; /* bit n: key n was down at the last read; see seg_chip_key_name() */
    uint8_t units; /* chips in a daisy chain, or 0; the nearest owns the first RAM cells */
    /* What only the chip's family needs, in a layout of its own. It starts as zeros. */
    _Alignas(8) unsigned char own[SEG_FAMILY_STATE_MAX];
} SegState;

/* What the pins light: bit s of lit[g] is segment line s on grid, digit or COM g. */
typedef struct {
    uint16_t grids;
    uint8_t segments;
    uint64_t lit[SEG_GRID_MAX];
    uint64_t unknown[SEG_GRID_MAX];
} SegOutputs;

typedef enum {
    SEG_DID_WRITE = 1 << 0,   /* stored RAM data */
    SEG_DID_SET = 1 << 1,     /* carried a settings command */
    SEG_DID_READ = 1 << 2,    /* read RAM or settings back */
    SEG_DID_KEYS = 1 << 3,    /* read the keys */
    SEG_DID_PROBE = 1 << 4,   /* an address with nothing after it */
    SEG_DID_FOREIGN = 1 << 5, /* meant for another device */
    SEG_DID_DROP = 1 << 6,    /* the chip drops some or all of it */
    SEG_DID_RESET = 1 << 7,
    SEG_DID_WRAP = 1 << 8,      /* data ran past the last cell and on from the first */
    SEG_DID_REMAP = 1 << 9,     /* a BCT72328 changed maps while it may have been lit */
    SEG_DID_CARRY_ON = 1 << 10, /* data went wherever the pointer stood, with no address sent */
} SegDid;

/* What one frame did, whether or not the values changed. */
typedef struct {
    uint32_t did;      /* SegDid flags */
    uint32_t settings; /* bit per SegSetting written */
    uint64_t cells[SEG_RAM_MAX / 64];
} SegEffect;

static inline bool
seg_effect_wrote(const SegEffect *effect, uint32_t cell)
{
    return (effect->cells[cell / 64] >> (cell % 64)) & 1U;
}

const char *seg_setting_name(SegSetting setting); /* "brightness", "key_scan": JSON keys */
const char *seg_dark_text(SegDark dark);          /* "asleep", "switched off" */
