/* The chip table: constant facts about each part, and what its state means. */
#pragma once

#include "decoders/bus/bus.h"
#include "decoders/rules.h"
#include "decoders/state.h"
#include "decoders/units.h"

typedef enum {
    SEG_LIMIT_CLK_HIGH,
    SEG_LIMIT_CLK_LOW,
    SEG_LIMIT_CLK_PERIOD,
    SEG_LIMIT_MEAN_PERIOD, /* rising edge to rising edge, averaged over a frame */
    SEG_LIMIT_READ_PERIOD, /* the clock period while the chip sends */
    SEG_LIMIT_SETUP,
    SEG_LIMIT_HOLD,           /* from the rising clock edge */
    SEG_LIMIT_HOLD_FROM_FALL, /* from the falling clock edge, as in I²C */
    SEG_LIMIT_START_SETUP,
    SEG_LIMIT_START_HOLD,
    SEG_LIMIT_STOP_SETUP,
    SEG_LIMIT_STOP_HOLD,
    SEG_LIMIT_BUS_FREE,
    SEG_LIMIT_STB_HIGH,
    SEG_LIMIT_STB_TO_CLK, /* strobe's fall to the first clock edge */
    SEG_LIMIT_CLK_TO_STB,
    SEG_LIMIT_LOAD_TO_CLK, /* strobe's rise to the next rising clock edge */
    SEG_LIMIT_READ_WAIT,
    SEG_LIMIT_RISE, /* these two are maxima, and need analog data */
    SEG_LIMIT_FALL,
    SEG_LIMIT_COUNT,
} SegLimitKind;

typedef enum {
    SEG_LIMIT_ABSENT,    /* does not apply to this chip */
    SEG_LIMIT_STATED,    /* a source gives it */
    SEG_LIMIT_UNSOURCED, /* measured and shown, but not judged; `ns` is what we drive with */
} SegLimitBasis;

typedef struct {
    SegLimitBasis basis;
    uint32_t ns;
    const char *symbol; /* the datasheet's name for it, or NULL */
} SegLimit;

const char *seg_limit_name(SegLimitKind kind); /* "clock high" */
SegRule seg_limit_rule(SegLimitKind kind);

typedef struct {
    uint8_t grids;
    uint8_t segments;
    uint8_t bias;            /* 3 for 1/3, where the mode fixes it */
    uint8_t code, last_code; /* those that select it */
    uint32_t lines;          /* which of a grid's RAM bits have a segment line */
} SegMode;

/* Where the digits are when no board says otherwise. */
typedef enum {
    SEG_DIGITS_NONE,       /* bare framing: no RAM */
    SEG_DIGITS_BYTES,      /* a cell each; A to G and the dot in bits 0 to 7 */
    SEG_DIGITS_EVEN,       /* likewise, in the first cell of each grid's two or three */
    SEG_DIGITS_NIBBLES,    /* in the same order over narrow cells, from the first one's bit 0 */
    SEG_DIGITS_REVERSED,   /* a cell each, the last leftmost; the dot, then A to G, from bit 7 */
    SEG_DIGITS_CHARACTERS, /* the first `characters` cells hold character codes */
} SegDigitLayout;

/* An input level: `mv`, or else `percent` of the supply. Both are 0 where no source gives it. */
typedef struct {
    uint16_t mv;
    uint8_t percent;
} SegThreshold;

/* In millivolts; 0 where no source gives it. */
typedef struct {
    uint16_t min_mv, max_mv;
    uint16_t reset_min_mv, reset_max_mv; /* the chip resets below a level between these */
    SegThreshold vil;                    /* the most that is a low */
    SegThreshold vih;                    /* the least that is a high */
} SegSupply;

/* In volts, at that supply; 0 where it is not known. */
double seg_threshold_volts(SegThreshold threshold, double supply_volts);

typedef struct SegFamily SegFamily;
typedef struct SegChipFile SegChipFile;

typedef struct {
    const char *id;             /* "bdp650a" */
    const char *name;           /* "BDP650A" */
    const char *drives;         /* "LED 8×4" */
    const char *const *aliases; /* lower case, ends with NULL; may be NULL */
    const char *pin_names[SEG_ROLE_COUNT];
    bool core;
    bool lcd;
    bool chains; /* several can be daisy-chained: see SegState.units */
    SegBus bus;
    uint8_t address; /* first 7-bit I²C address, or 0 where the first byte is a command */
    uint8_t address_count;
    bool rare_address;  /* few other devices use it, so the address alone is evidence */
    uint16_t ram_cells; /* of one chip */
    uint8_t cell_bits;
    uint16_t grids;
    uint8_t segments;
    SegDigitLayout digits;
    uint8_t characters;
    uint8_t brightness_levels; /* 0: no brightness control */
    uint8_t key_bytes;         /* length of a key read; 0: no keys */
    uint32_t reset_ns;         /* traffic this soon after power-on may be lost */
    bool ram_before_on;        /* the datasheet wants the RAM written before the first display-on */
    uint32_t pull_ns, release_ns; /* from the clock's fall to the chip's output; 0: no source */
    uint32_t key_scan_ns;         /* until a read sees a key; 0: no source */
    SegSupply supply;
    const SegMode *modes;
    uint8_t mode_count;
    const SegLimit *limits; /* SEG_LIMIT_COUNT entries */
    const SegFamily *family;
    const void *variant;     /* the family's own facts about this part */
    const SegChipFile *file; /* its description; NULL for a display with no driver chip */
} SegChip;

/*
 * In order of rank: the core chips, the others as they were released, the bare "i2c" and "spi"
 * framings, which have no RAM, and then the user's own. seg_chip_open() also takes a chip file.
 */
size_t seg_chip_count(void);
const SegChip *seg_chip_at(size_t index);
const SegChip *seg_chip_find(const char *id_or_alias, GError **error);
bool seg_chip_has_role(const SegChip *chip, SegRole role);
/* clk and dio, and stb if the bus has one. */
uint32_t seg_line_count(const SegChip *chip);
/* "I²C, address 3E", "strobed, LSB first". */
char *seg_chip_bus_text(const SegChip *chip);
/* "4.5 to 5.5 V; a low is at most 0.3 VDD; ...", or NULL where nothing is known. */
char *seg_chip_supply_text(const SegChip *chip);

/* The digits that one chip has with no board, and where each keeps A to G (0 to 6) and its dot. */
uint32_t seg_chip_digit_count(const SegChip *chip);
void seg_chip_digit_bit(const SegChip *chip, uint32_t digit, uint32_t segment, uint32_t *cell,
                        uint32_t *bit);
/* From one digit's first cell to the next one's: negative where they run backwards. */
int32_t seg_chip_digit_step(const SegChip *chip);

void seg_state_init_unknown(const SegChip *chip, SegState *state);
void seg_state_init_power_on(const SegChip *chip, SegState *state);
/* Makes a state one of `units` chained chips. */
void seg_state_set_units(const SegChip *chip, SegState *state, uint32_t units);
/* A setting of one chip of a chain. Unit 0's are also in `state->setting`. */
int seg_state_unit_setting(const SegChip *chip, const SegState *state, uint32_t unit,
                           SegSetting setting);
/* The first chip of a chain, after unit 0, that is set differently in the two; 0 if none is. */
uint32_t seg_state_differing_unit(const SegChip *chip, const SegState *a, const SegState *b);

/* When the state will next change with no frame, as a multiplexed digit fades; or INT64_MAX. */
SegTicks seg_state_deadline(const SegChip *chip, const SegState *state);
/* Makes the change that is due at that deadline. */
void seg_state_expire(const SegChip *chip, SegState *state, SegTicks deadline);

/* Whether a setting lights every segment, whatever the RAM holds. */
bool seg_state_forces_all_on(const SegChip *chip, const SegState *state);
/* 1 lit, 0 dark, or SEG_UNKNOWN. `why`, which may be NULL, gets the reason for darkness. */
int seg_state_lit(const SegChip *chip, const SegState *state, SegDark *why);
void seg_state_outputs(const SegChip *chip, const SegState *state, SegOutputs *outputs);
/* How many segments of the digits in RAM no pin would light in this mode. */
uint32_t seg_state_hidden_segments(const SegChip *chip, const SegState *state);
/* How many cells that were never written the pins show. */
uint32_t seg_state_unwritten_on_show(const SegChip *chip, const SegState *state);

/* The RAM as segment patterns, which is what a board reads: Code B is looked up, banks chosen. */
void seg_state_patterns(const SegChip *chip, const SegState *state, SegRam *patterns);
bool seg_state_is_drawn(const SegChip *chip, const SegState *state); /* some pattern is not blank */

/* The share of full brightness, from 0 to 1; 1 where it is unknown or fixed. */
double seg_state_duty(const SegChip *chip, const SegState *state);

bool seg_chip_has_setting(const SegChip *chip, SegSetting setting);
SegLabel seg_setting_label(SegSetting setting); /* "key scan": its name in prose */
SegLabel seg_setting_text(const SegChip *chip, const SegState *state, SegSetting setting);

/* Key n is bit n % 8 of key byte n / 8; on chips that send a key code, it is the code's index. */
SegLabel seg_chip_key_name(const SegChip *chip, uint32_t key); /* "KS3/K2"; "" if no such key */

/* ---- A frame's meaning in words ---- */

typedef struct {
    uint32_t first_bit; /* counted in data bits from the frame's start, eight to a byte */
    uint32_t bit_count;
    char *text; /* "display on, brightness 5/8" */
} SegField;

typedef struct {
    char *summary;  /* one line */
    GArray *fields; /* of SegField */
} SegMeaning;

/* `address` is the display's 7-bit I²C address, or 0 for any that the chip can have. */
SegMeaning *seg_frame_describe(const SegChip *chip, uint8_t address, const SegFrame *frame,
                               const SegState *before);
void seg_meaning_free(SegMeaning *meaning);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegMeaning, seg_meaning_free)

/* An event of a rule that the chip's family words itself; otherwise NULL. */
char *seg_chip_event_message(const SegChip *chip, const SegEvent *event);

/* ---- The table read backwards: frames that make a chip show something ---- */

#define SEG_MESSAGE_BYTES_MAX 80

/* A frame to send. The chip's answer, if any, follows the last bit. */
typedef struct {
    uint8_t bytes[SEG_MESSAGE_BYTES_MAX]; /* as the chip reads them */
    uint16_t bits;                        /* a last partial byte holds its bits from bit 7 down */
    uint8_t read_bytes;
} SegMessage;

typedef struct {
    SegRam ram; /* segment patterns; `size` above the chip's ram_cells means a daisy chain */
    bool on;
    uint8_t brightness; /* from 1 to brightness_levels */
    uint8_t address;    /* 0 for the chip's first */
    uint32_t chosen;    /* a bit for each entry of `setting` that is not left to the encoder */
    int16_t setting[SEG_SET_COUNT];
} SegWish;

static inline bool
seg_wish_has_chosen(const SegWish *wish, SegSetting setting)
{
    return (wish->chosen >> setting) & 1U;
}

/* The datasheet's start-up order is: wait reset_ns, then SETUP, RAM and CONTROL. */
typedef enum { SEG_STEP_SETUP, SEG_STEP_RAM, SEG_STEP_CONTROL, SEG_STEP_READ_KEYS } SegStep;

/* Appends to a GArray of SegMessage; nothing where the chip has no such step. */
void seg_chip_encode(const SegChip *chip, SegStep step, const SegWish *wish, GArray *messages);

/* The keys that the bytes of a key read report, as in SegState. */
uint64_t seg_chip_keys(const SegChip *chip, const uint8_t *bytes, size_t count);

/* On a chip with no address: whether this first byte could be another I²C device's address. */
bool seg_chip_may_be_neighbour(const SegChip *chip, uint8_t first_byte);

/* Whether the bytes after this first one come from the chip. */
bool seg_chip_reads_after(const SegChip *chip, uint8_t first_byte);
