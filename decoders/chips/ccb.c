/* Sanyo's CCB LCD drivers: no commands, only blocks of segment bits whose last bits number them. */
#include "decoders/chips/family.h"

#define BLOCKS_MAX 4
#define KEY_COUNT 30 /* the sleep flag follows them */

/* What a bit between the first block's segments and its number can be. */
typedef enum { UNUSED, S0, S1, BU, K0, K1, P0, P1, P2, SC, DR } ControlBit;

static const char *const control_names[] = {"-",  "S0", "S1", "BU", "K0", "K1",
                                            "P0", "P1", "P2", "SC", "DR", NULL};

static const SegSetting control_settings[] = {
    [S0] = SEG_SET_SLEEP,     [S1] = SEG_SET_SLEEP, [BU] = SEG_SET_SLEEP, [K0] = SEG_SET_KEY_LINES,
    [K1] = SEG_SET_KEY_LINES, [P0] = SEG_SET_PORTS, [P1] = SEG_SET_PORTS, [P2] = SEG_SET_PORTS,
    [SC] = SEG_SET_DISPLAY,   [DR] = SEG_SET_BIAS,
};

typedef struct {
    uint8_t address; /* for writing; keys are read at the next one */
    uint16_t block_bits;
    SegValueList blocks;  /* how many segment bits each begins with */
    SegValueList control; /* of ControlBit */
} Variant;

static const Variant *
variant_of(const SegChip *chip)
{
    return chip->variant;
}

/* Where a block's number begins: a part with one block sends none. */
static uint32_t
number_at(const Variant *variant)
{
    return variant->block_bits - (variant->blocks.count > 1 ? 2U : 0U);
}

static uint32_t
control_at(const Variant *variant, uint32_t block)
{
    return number_at(variant) - (block == 0 ? variant->control.count : 0);
}

static uint32_t
first_segment(const Variant *variant, uint32_t block)
{
    uint32_t first = 0;

    while (block-- > 0)
        first += variant->blocks.item[block];
    return first;
}

/* How many control bits make up a setting. */
static int
width_of(const Variant *variant, SegSetting setting)
{
    int width = 0;

    for (uint32_t i = 0; i < variant->control.count; i++)
        width += variant->control.item[i] != UNUSED &&
                 control_settings[variant->control.item[i]] == setting;
    return width;
}

static uint32_t
settings(const SegChip *chip)
{
    const SegValueList *control = &variant_of(chip)->control;
    uint32_t all = SEG_BIT(SEG_SET_DISPLAY);

    for (uint32_t i = 0; i < control->count; i++)
        all |= SEG_BIT(control_settings[control->item[i]]);
    return all;
}

/* The parts stay dark until a whole transfer has set their control bits. */
static void
power_on(const SegChip *chip, SegState *state)
{
}

static SegFirstByte
first_byte(const SegChip *chip, uint8_t byte)
{
    if (byte == variant_of(chip)->address)
        return SEG_FIRST_WRITES;
    return byte == variant_of(chip)->address + 1 && chip->key_bytes > 0 ? SEG_FIRST_READS
                                                                        : SEG_FIRST_FOREIGN;
}

/* A block's bit, counted as it was sent after the address. */
static bool
block_bit(const SegRun *run, uint32_t bit)
{
    return (seg_run_byte(run, 1 + bit / 8) >> (bit % 8)) & 1;
}

static void
apply_segments(SegRun *run, uint32_t block)
{
    const Variant *variant = variant_of(run->chip);
    const uint32_t commons = run->chip->grids;
    const uint32_t first = first_segment(variant, block);
    const uint32_t count = variant->blocks.item[block];
    uint32_t lit = 0;

    for (uint32_t bit = 0; bit < count; bit++) {
        const bool on = block_bit(run, bit);
        seg_run_write(run, (first + bit) / commons, on ? 0xFF : 0,
                      SEG_BIT((first + bit) % commons));
        lit += on;
    }
    SEG_SAY_BITS(run, true, 8, count, "D%u to D%u, %u set", first + 1, first + count, lit);
    for (uint32_t bit = count; bit < control_at(variant, block); bit++) {
        if (block_bit(run, bit)) {
            seg_run_flag(run, SEG_RULE_RESERVED_BITS, 1 + bit / 8, seg_run_byte(run, 1 + bit / 8));
            break;
        }
    }
}

static void
apply_control(SegRun *run)
{
    const SegChip *chip = run->chip;
    const Variant *variant = variant_of(chip);
    const uint32_t first = control_at(variant, 0);
    int code[SEG_SET_COUNT] = {0};

    for (uint32_t i = 0; i < variant->control.count; i++) {
        const SegSetting setting = control_settings[variant->control.item[i]];
        if (variant->control.item[i] != UNUSED)
            code[setting] = code[setting] << 1 | block_bit(run, first + i);
    }
    code[SEG_SET_SLEEP] = code[SEG_SET_SLEEP] != 0;
    code[SEG_SET_BIAS] = code[SEG_SET_BIAS] != 0 ? 2 : 3;
    seg_run_switch(run, code[SEG_SET_DISPLAY] == 0, SEG_DARK_SWITCHED_OFF);
    for (uint32_t rest = settings(chip) & ~SEG_BIT(SEG_SET_DISPLAY); rest != 0; rest &= rest - 1)
        seg_run_set(run, (SegSetting)__builtin_ctz(rest), code[__builtin_ctz(rest)]);
    SEG_SAY_BITS(run, true, 8 + first, variant->control.count, "display %s%s%s",
                 code[SEG_SET_DISPLAY] == 0 ? "on" : "off", code[SEG_SET_SLEEP] ? ", sleep" : "",
                 width_of(variant, SEG_SET_BIAS) > 0
                     ? seg_label(", 1/%d bias", code[SEG_SET_BIAS]).text
                     : "");
}

static void
apply_block(SegRun *run)
{
    const Variant *variant = variant_of(run->chip);
    const uint32_t bits = seg_frame_bit_count(run->frame) - 8;
    const uint32_t number = number_at(variant);

    if (run->frame->ending != SEG_END_STOP) {
        SEG_SAY_BITS(run, true, 8, bits, "%u bits, not latched", bits);
        return;
    }
    if (bits != variant->block_bits) {
        run->effect.did |= SEG_DID_DROP;
        seg_run_flag(run, SEG_RULE_FRAME_LENGTH, SEG_WHOLE_FRAME, (int32_t)bits);
        SEG_SAY_BITS(run, true, 8, bits, "%u bits where a block has %u, ignored", bits,
                     variant->block_bits);
        return;
    }

    const uint32_t block =
        number < bits ? block_bit(run, number) * 2U + block_bit(run, number + 1) : 0;
    if (block >= variant->blocks.count) {
        run->effect.did |= SEG_DID_DROP;
        seg_run_flag(run, SEG_RULE_UNKNOWN_COMMAND, bits / 8, (int32_t)block + 1);
        SEG_SAY_BITS(run, true, 8, bits, "block %u, which this chip lacks, ignored", block + 1);
        return;
    }
    if (number < bits)
        SEG_SUMMARY(run, "block %u of %u", block + 1, variant->blocks.count);
    apply_segments(run, block);
    if (block == 0)
        apply_control(run);
    SEG_SAY_BITS(run, false, 8 + number, bits - number, "block %u", block + 1);
}

static void
apply_keys(SegRun *run)
{
    const uint32_t flag = 1 + KEY_COUNT / 8;

    SEG_SAY(run, 0, "read keys");
    seg_run_keys(run, 1);
    if (flag < run->frame->count && run->state->keys_known && block_bit(run, KEY_COUNT))
        SEG_SUMMARY(run, "the chip is asleep");
}

static void
apply(SegRun *run)
{
    const uint8_t address = seg_run_byte(run, 0);
    const SegFirstByte use = first_byte(run->chip, address);

    if (use == SEG_FIRST_FOREIGN) {
        run->effect.did |= SEG_DID_FOREIGN;
        SEG_SAY(run, 0, "another device, CCB address %02X", address);
    } else if (seg_frame_bit_count(run->frame) == 8) {
        run->effect.did |= SEG_DID_PROBE;
        SEG_SAY(run, 0, "address %02X with no data", address);
    } else if (use == SEG_FIRST_READS) {
        apply_keys(run);
    } else {
        SEG_DETAIL(run, 0, "address %02X, write", address);
        apply_block(run);
    }
}

static char *
message(const SegChip *chip, const SegEvent *event)
{
    if (event->rule == SEG_RULE_UNKNOWN_COMMAND)
        return g_strdup_printf("a block ends in the number of block %d, and the %s has %u",
                               event->value, chip->name, variant_of(chip)->blocks.count);
    if (event->rule != SEG_RULE_FRAME_LENGTH)
        return NULL;
    if (event->value == 0)
        return g_strdup("CE rises before 8 address bits have been sent, so the data is for nobody");
    return g_strdup_printf("a block has %d bits after the address, and the %s takes %u",
                           event->value, chip->name, variant_of(chip)->block_bits);
}

static bool
is_code(SegSetting setting)
{
    return setting == SEG_SET_KEY_LINES || setting == SEG_SET_PORTS;
}

/* The K and P bits are given as they are sent, since each part has its own table for them. */
static bool
setting_text(const SegChip *chip, const SegState *state, SegSetting setting, SegLabel *label)
{
    const int width = is_code(setting) ? width_of(variant_of(chip), setting) : 0;

    *label = (SegLabel){""};
    for (int i = 0; i < width; i++)
        label->text[i] = (char)('0' + ((state->setting[setting] >> (width - 1 - i)) & 1));
    return width > 0;
}

static void
range(const SegChip *chip, SegSetting setting, SegRange *values)
{
    if (is_code(setting))
        values->last = (1 << width_of(variant_of(chip), setting)) - 1;
}

static void
outputs(const SegChip *chip, const SegState *state, SegOutputs *result)
{
    for (uint32_t common = 0; common < chip->grids; common++)
        seg_outputs_add_common(result, &state->ram, common, common);
}

static SegLabel
key_name(const SegChip *chip, uint32_t key)
{
    return key < KEY_COUNT ? seg_label("KD%u", key + 1) : (SegLabel){""};
}

static uint8_t
answer(const SegChip *chip, const SegQuestion *question)
{
    const uint64_t asleep = question->state->setting[SEG_SET_SLEEP] == 1;

    return seg_key_byte(chip, question->keys | asleep << KEY_COUNT, question->index);
}

static bool
scans_keys(const SegChip *chip, const SegState *state)
{
    return true;
}

static void
put_bit(SegMessage *block, uint32_t bit, int value)
{
    block->bytes[1 + bit / 8] |= (uint8_t)((value & 1) << (bit % 8));
}

static void
put_control(const Variant *variant, const SegWish *wish, SegMessage *block)
{
    int code[SEG_SET_COUNT] = {
        [SEG_SET_DISPLAY] = !wish->on,
        [SEG_SET_SLEEP] = seg_wish_value(wish, SEG_SET_SLEEP, 0),
        [SEG_SET_BIAS] = seg_wish_value(wish, SEG_SET_BIAS, 3) == 2,
        [SEG_SET_KEY_LINES] = seg_wish_value(wish, SEG_SET_KEY_LINES, 0),
        [SEG_SET_PORTS] = seg_wish_value(wish, SEG_SET_PORTS, 0),
    };

    for (uint32_t i = variant->control.count; i-- > 0;) {
        const SegSetting setting = control_settings[variant->control.item[i]];
        if (variant->control.item[i] == UNUSED)
            continue;
        put_bit(block, control_at(variant, 0) + i, code[setting]);
        code[setting] >>= 1;
    }
}

/* The first block switches the display on, so it goes last, when the others are in place. */
static void
encode(const SegChip *chip, SegStep step, const SegWish *wish, GArray *messages)
{
    const Variant *variant = variant_of(chip);

    if (step == SEG_STEP_READ_KEYS)
        seg_message_new(messages, 1, variant->address + 1)->read_bytes = chip->key_bytes;
    for (uint32_t i = 1; step == SEG_STEP_RAM && i <= variant->blocks.count; i++) {
        const uint32_t number = i % variant->blocks.count;
        const uint32_t first = first_segment(variant, number);
        SegMessage *block = seg_message_new(messages, 1, variant->address);

        block->bits += variant->block_bits;
        for (uint32_t bit = 0; bit < variant->blocks.item[number]; bit++)
            put_bit(block, bit,
                    wish->ram.cell[(first + bit) / chip->grids] >> (first + bit) % chip->grids);
        if (number == 0) {
            put_control(variant, wish, block);
        } else {
            put_bit(block, number_at(variant), (int)number >> 1);
            put_bit(block, number_at(variant) + 1, (int)number);
        }
    }
}

/* A driver may leave out the last blocks, but more likely the part has fewer. */
static double
oddity(const SegRun *run)
{
    const SegRam *ram = &run->state->ram;

    return (run->effect.did & SEG_DID_WRITE) && ram->known[ram->size - 1] == 0 ? 0.02 : 0;
}

static SegComplaint
complete(SegChip *chip, void *data)
{
    const Variant *variant = data;
    const uint32_t total = first_segment(variant, variant->blocks.count);
    uint32_t seen = 0;

    for (uint32_t i = 0; i < variant->control.count; i++) {
        if (seen & SEG_BIT(variant->control.item[i]) & ~SEG_BIT(UNUSED))
            return (SegComplaint){"control", "each control bit only once"};
        seen |= SEG_BIT(variant->control.item[i]);
    }
    if (variant->address == 0)
        return (SegComplaint){"ccb-address", "ccb-address=, such as 42"};
    if (variant->block_bits < 24 || variant->block_bits % 8 != 0)
        return (SegComplaint){"block-bits", "block-bits= as a multiple of 8"};
    if (variant->blocks.count < 1 || variant->blocks.count > BLOCKS_MAX)
        return (SegComplaint){"blocks", "blocks= with the segment bits of 1 to 4 blocks"};
    for (uint32_t block = 0; block < variant->blocks.count; block++) {
        if (variant->blocks.item[block] > control_at(variant, block))
            return (SegComplaint){"blocks", "segment bits that fit in block-bits, beside the "
                                            "control bits and the block's number"};
    }
    if (chip->grids == 0 || total % chip->grids != 0 || total / chip->grids > 64)
        return (SegComplaint){"blocks", "segment bits for all commons of up to 64 segment lines"};
    if (chip->key_bytes != 0 && chip->key_bytes != 4)
        return (SegComplaint){"key-bytes", "key-bytes=0 or 4"};
    if (!chip->bus.lsb_first || !chip->bus.strobe_high)
        return (SegComplaint){"bus", "bit-order=lsb and select=high, as CCB has them"};
    chip->lcd = true;
    chip->cell_bits = (uint8_t)chip->grids;
    chip->segments = (uint8_t)(total / chip->grids);
    chip->ram_cells = chip->segments;
    chip->digits = SEG_DIGITS_NIBBLES;
    return total >= 12 ? SEG_NO_COMPLAINT : (SegComplaint){"blocks", "at least 12 segment bits"};
}

static const SegChipKey keys[] = {
    {"ccb-address", SEG_IN_VARIANT(address), SEG_VALUE_HEX, 1, 0xFE},
    {"commons", SEG_IN_CHIP(grids), SEG_VALUE_NUMBER, 1, 4},
    {"block-bits", SEG_IN_VARIANT(block_bits), SEG_VALUE_NUMBER, 24, 256},
    {"blocks", SEG_IN_VARIANT(blocks), SEG_VALUE_LIST, 1, 255},
    {"control", SEG_IN_VARIANT(control), SEG_VALUE_LIST, .choices = control_names},
    {"key-bytes", SEG_IN_CHIP(key_bytes), SEG_VALUE_NUMBER, 0, 4},
    {NULL},
};

const SegFamily seg_ccb_family = {
    .form = {"ccb", &seg_ccb_bus, keys, .complete = complete},
    SEG_FAMILY_BASICS,
    .first_byte = first_byte,
    .setting_text = setting_text,
    .range = range,
    .message = message,
    .key_name = key_name,
    .answer = answer,
    .scans_keys = scans_keys,
    .oddity = oddity,
    .requests_keys = true,
    .command_bits = 3,
    .address_bits = 6,
};
