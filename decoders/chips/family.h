/* What a family of chips implements, and the helpers its command interpreter uses. */
#pragma once

#include "decoders/chips/file/form.h"

/* One frame being applied to a state. */
typedef struct {
    const SegChip *chip;
    const SegFrame *frame;
    SegState *state;
    uint8_t address; /* as in SegDecoderConfig */
    SegEffect effect;
    uint32_t acks_due; /* the chip should acknowledge the controller's bytes below this index */
    GArray *fields;    /* NULL unless the frame is being put into words */
    GString *summary;
    void (*flag)(void *user, const SegEvent *event); /* may be NULL */
    void *user;
    double supply_volts; /* as measured; 0 where it is unknown */
    double tick_ns;      /* 0 where the capture has no rate */
} SegRun;

/* A read that the chip is to answer. */
typedef struct {
    const SegState *state; /* with the open frame's whole bytes applied, the chip's own included */
    const SegFrame *frame;
    uint32_t index;     /* how many bytes the chip has sent in this frame */
    uint64_t keys;      /* those that are down */
    uint64_t last_keys; /* the latest that were not none */
} SegQuestion;

/* Byte `index` of a key read that has a bit for each key. */
static inline uint8_t
seg_key_byte(const SegChip *chip, uint64_t keys, uint32_t index)
{
    return index < MIN(chip->key_bytes, 8U) ? (uint8_t)(keys >> 8 * index) : 0;
}

/* Where the bytes after a first byte go, for parts with no I²C address. */
typedef enum { SEG_FIRST_FOREIGN, SEG_FIRST_WRITES, SEG_FIRST_READS } SegFirstByte;

typedef struct {
    int first, last;
} SegRange;

#define SEG_NO_RANGE ((SegRange){0, -1})

struct SegFamily {
    SegFamilyForm form;
    void (*apply)(SegRun *run); /* the frame has a whole byte, and the right I²C address if any */
    void (*power_on)(const SegChip *chip, SegState *state);
    uint32_t (*settings)(const SegChip *chip); /* a bit for each SegSetting that the part has */
    /* What the pins would light with the display on. */
    void (*outputs)(const SegChip *chip, const SegState *state, SegOutputs *outputs);
    void (*encode)(const SegChip *chip, SegStep step, const SegWish *wish, GArray *messages);

    /* The rest may be NULL. */
    void (*init)(const SegChip *chip, SegState *state); /* `own`, while nothing is known */
    SegFirstByte (*first_byte)(const SegChip *chip, uint8_t byte);
    int (*lit)(const SegState *state, SegDark *why); /* its outputs then follow darkness too */
    void (*patterns)(const SegState *state, SegRam *patterns);
    double (*duty)(const SegChip *chip, int level);
    /* False leaves the wording to the common code. */
    bool (*setting_text)(const SegChip *chip, const SegState *state, SegSetting setting,
                         SegLabel *label);
    /* Corrects the values that a driver can give a setting; they start as the usual ones. */
    void (*range)(const SegChip *chip, SegSetting setting, SegRange *range);
    char *(*message)(const SegChip *chip, const SegEvent *event); /* NULL for the usual one */
    uint64_t (*keys)(const SegChip *chip, const uint8_t *bytes, size_t count);
    SegLabel (*key_name)(const SegChip *chip, uint32_t key);
    /* The next byte that the chip sends, as in SegByte. RAM that was never written reads 0. */
    uint8_t (*answer)(const SegChip *chip, const SegQuestion *question);
    /* NULL: it does unless SEG_SET_KEY_SCAN is 0 or SEG_SET_SLEEP is 1. */
    bool (*scans_keys)(const SegChip *chip, const SegState *state);
    /* For chips that chain: a setting of one of them, and all of them out of shutdown. */
    int (*unit_setting)(const SegState *state, uint32_t unit, SegSetting setting);
    void (*switch_on)(SegState *state);
    /* For displays that change with time alone. After `expire`, the deadline is a later one. */
    SegTicks (*deadline)(const SegChip *chip, const SegState *state);
    void (*expire)(const SegChip *chip, SegState *state, SegTicks deadline);
    /* What a frame with no finding still says against this chip or, below 0, what excuses a
     * finding: from -1 to 1. */
    double (*oddity)(const SegRun *run);
    /* The bits of evidence in one command that the chip takes, and in its address. */
    uint8_t command_bits, address_bits;
    bool addressed; /* an I²C part */
    bool takes_read_clock;
    bool requests_keys; /* while unselected, it pulls its output low to ask for a key read */
    bool reads_back;    /* an I²C part that answers its read address */
    bool test_lights_all;
    bool takes_fragments; /* `apply` also gets frames with no whole byte, or no beginning */
};

/* The operations that every family with a display has, by the names that they have above. */
#define SEG_FAMILY_BASICS                                                                          \
    .apply = apply, .power_on = power_on, .settings = settings, .outputs = outputs, .encode = encode

/* Declares own() and own_const(), which give a state's `own` bytes as the family's `Type`. */
#define SEG_FAMILY_STATE(Type)                                                                     \
    typedef Type SegFamilyOwn;                                                                     \
    G_STATIC_ASSERT(sizeof(Type) <= SEG_FAMILY_STATE_MAX);                                         \
    G_GNUC_UNUSED static inline SegFamilyOwn *own(SegState *state)                                 \
    {                                                                                              \
        return (void *)state->own;                                                                 \
    }                                                                                              \
    G_GNUC_UNUSED static inline const SegFamilyOwn *own_const(const SegState *state)               \
    {                                                                                              \
        return (const void *)state->own;                                                           \
    }

#define SEG_BIT(n) (1U << (n))

/* Rows of a limit table that is not in a chip file. */
#define SEG_STATED(ns, symbol)                                                                     \
    {                                                                                              \
        SEG_LIMIT_STATED, ns, symbol                                                               \
    }
#define SEG_UNSOURCED(ns)                                                                          \
    {                                                                                              \
        SEG_LIMIT_UNSOURCED, ns, NULL                                                              \
    }
#define SEG_NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Applies `run->frame`, which may be anything that a bus delivers. */
void seg_run_frame(SegRun *run);
bool seg_chip_answers_to(const SegChip *chip, uint8_t address, uint8_t first_byte);
/* Every setting that the chip has, for a power_on() to start from. */
void seg_state_zero_settings(const SegChip *chip, SegState *state);

static inline uint8_t
seg_run_byte(const SegRun *run, uint32_t index)
{
    return run->frame->bytes[index].value;
}

static inline void
seg_run_write(SegRun *run, uint32_t cell, uint32_t value, uint32_t mask)
{
    SegRam *ram = &run->state->ram;

    ram->cell[cell] = (uint8_t)((ram->cell[cell] & ~mask) | (value & mask));
    ram->known[cell] |= (uint8_t)mask;
    run->effect.cells[cell / 64] |= UINT64_C(1) << (cell % 64);
    run->effect.did |= SEG_DID_WRITE;
}

void seg_run_forget(SegRun *run, uint32_t cell, uint32_t mask);
/* A byte that the chip sent from this cell: it is learnt, or compared with what is known. */
void seg_run_read_back(SegRun *run, uint32_t index, uint32_t cell, uint32_t value, uint32_t mask);

void seg_run_set(SegRun *run, SegSetting setting, int value);
void seg_run_switch(SegRun *run, bool on, SegDark cause);
/* The setting, or where it is unknown its power-on value, which is then noted as assumed. */
int seg_run_need(SegRun *run, SegSetting setting);
/* Takes the keys from the bytes after the first `first`, if the chip could have sent them. */
void seg_run_keys(SegRun *run, uint32_t first);

/*
 * For I²C parts whose commands are chained by their top bit: applies each, with that bit cleared,
 * and returns the index of the first data byte, or 0 if the frame ends among the commands.
 */
uint32_t seg_run_chained_commands(SegRun *run, void (*apply)(SegRun *, uint32_t index, uint8_t));

/* Raises a rule on byte `index`, or on the whole frame for SEG_WHOLE_FRAME. */
#define SEG_WHOLE_FRAME UINT32_MAX
void seg_run_flag(SegRun *run, SegRule rule, uint32_t index, int32_t value);
/* For a first byte whose top two bits are its class: notes any other that is set but not `used`. */
void seg_run_note_unused_bits(SegRun *run, uint8_t used);
/* The chip drops the byte at `index`, if there is one, and all after it. */
void seg_run_drop(SegRun *run, SegRule rule, uint32_t index);

/* Words for a byte. SEG_SAY also adds them to the summary. Arguments are evaluated only then. */
#define SEG_SAY(run, index, ...) SEG_SAY_BITS(run, true, (index)*8, 8, __VA_ARGS__)
#define SEG_DETAIL(run, index, ...) SEG_SAY_BITS(run, false, (index)*8, 8, __VA_ARGS__)
#define SEG_SUMMARY(run, ...) SEG_SAY_BITS(run, true, 0, 0, __VA_ARGS__)
#define SEG_SAY_BITS(run, in_summary, first, count, ...)                                           \
    ((run)->fields != NULL ? seg_run_say(run, in_summary, first, count, __VA_ARGS__) : (void)0)

void seg_run_say(SegRun *run, bool in_summary, uint32_t first_bit, uint32_t bit_count,
                 const char *format, ...) G_GNUC_PRINTF(5, 6);
/* Sums up `count` data bytes from `index` on, which were stored from `cell` on. */
void seg_run_say_burst(SegRun *run, uint32_t index, uint32_t count, uint32_t cell);
/* A pattern with A to G and the dot in bits 0 to 7, with the character it draws: `DB "2."`. */
SegLabel seg_pattern_text(uint8_t pattern);
SegLabel seg_label(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* The `mask` bits of a cell drive the segment lines from `first_segment` up on `grid`. */
void seg_outputs_add(SegOutputs *outputs, const SegRam *ram, uint32_t cell, uint32_t mask,
                     uint32_t grid, uint32_t first_segment);
/* For LCDs: bit `bit` of each cell drives that cell's segment line on `common`. */
void seg_outputs_add_common(SegOutputs *outputs, const SegRam *ram, uint32_t common, uint32_t bit);

/* Appends a message of `count` bytes, given as ints, and returns it for more. */
SegMessage *seg_message_new(GArray *messages, uint32_t count, ...);
void seg_message_add(SegMessage *message, uint32_t value, uint32_t bits);

static inline int
seg_wish_value(const SegWish *wish, SegSetting setting, int usual)
{
    return seg_wish_has_chosen(wish, setting) ? wish->setting[setting] : usual;
}

uint8_t seg_wish_address_byte(const SegChip *chip, const SegWish *wish);

/* Those that a chip file can name. It ends with NULL. */
extern const SegFamily *const seg_families[];
