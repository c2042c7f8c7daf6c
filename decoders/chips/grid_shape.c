/* The RAM, modes and keys of a 40 / 80 / C0 part, from its chip file. */
#include "decoders/chips/grid.h"

typedef SegGridVariant Variant;

G_STATIC_ASSERT(sizeof(Variant) <= SEG_VARIANT_MAX);

const SegChipKey seg_grid_file_keys[] = {
    {"cells", SEG_IN_CHIP(ram_cells), SEG_VALUE_NUMBER, 1, 64},
    {"grid-bytes", SEG_IN_VARIANT(grid_bytes), SEG_VALUE_NUMBER, 1, 3},
    {"lines", SEG_IN_VARIANT(lines), SEG_VALUE_LINES},
    {"power-on-mode", SEG_IN_VARIANT(power_on_code), SEG_VALUE_CODES, 0, 0x3F},
    {"wraps", SEG_IN_VARIANT(wraps), SEG_VALUE_FLAG},
    {"transposes", SEG_IN_VARIANT(transposes), SEG_VALUE_FLAG},
    {"key-bytes", SEG_IN_CHIP(key_bytes), SEG_VALUE_NUMBER, 0, 8},
    {"key-bits", SEG_IN_VARIANT(key_bits), SEG_VALUE_LIST,
     .choices = SEG_NAMES("-", "K0", "K1", "K2", "K3", "K4", "K5", "K6", "K7", "K8")},
    {"key-lines", SEG_IN_VARIANT(key_lines), SEG_VALUE_NUMBER, 1, 64},
    {"scan-needs-on", SEG_IN_VARIANT(scan_needs_on), SEG_VALUE_FLAG},
    {"fixed-key-bits", SEG_IN_VARIANT(fixed_key_bits), SEG_VALUE_FLAG},
    {"leds", SEG_IN_VARIANT(leds), SEG_VALUE_NUMBER, 0, 8},
    {"switches", SEG_IN_VARIANT(switches), SEG_VALUE_FLAG},
    {NULL},
};

int
seg_grid_mode(const SegChip *chip, uint32_t code)
{
    for (int mode = 0; mode < chip->mode_count; mode++) {
        if (code >= chip->modes[mode].code && code <= chip->modes[mode].last_code)
            return mode;
    }
    return SEG_UNKNOWN;
}

/* Each time that an input comes round again, it is that of the next scan line. */
SegLabel
seg_grid_key_name(const SegChip *chip, uint32_t key)
{
    const Variant *variant = chip->variant;
    const uint8_t input = variant->key_bits.item[key % 8];
    uint32_t line = 0;

    if (chip->key_bytes == 1)
        return key < 16 ? seg_label("SG%u/K%u", key % 8 + 1, key / 8 + 1) : (SegLabel){""};
    if (input == 0 || key >= chip->key_bytes * 8U)
        return (SegLabel){""};
    for (uint32_t bit = 0; bit <= key; bit++)
        line += variant->key_bits.item[bit % 8] == input;
    if (variant->key_lines != 0 && line > variant->key_lines)
        return (SegLabel){""};
    return seg_label("KS%u/K%u", line, input - 1);
}

static uint8_t
mask_for(uint32_t highest)
{
    return (uint8_t)((1U << g_bit_storage(highest)) - 1);
}

static SegComplaint
complete_modes(SegChip *chip, Variant *variant)
{
    const uint32_t all = (1U << 8 * variant->grid_bytes) - 1;
    uint32_t lines = 0;

    for (const SegMode *mode = chip->modes; mode != NULL && mode < chip->modes + chip->mode_count;
         mode++) {
        if (mode->grids > chip->grids || mode->lines > all)
            return (SegComplaint){"modes",
                                  "[modes] that fit the RAM that cells and grid-bytes give"};
        lines |= mode->lines;
        variant->mode_mask = mask_for(mode->last_code);
    }
    if (chip->mode_count == 0)
        lines = variant->lines = variant->lines != 0 ? variant->lines : all;
    if (lines > all)
        return (SegComplaint){"lines", "at most 8 lines for each of grid-bytes"};
    chip->segments = (uint8_t)g_bit_storage(lines);
    variant->power_on_mode = SEG_UNKNOWN;
    if (variant->power_on_code.count == 0 || chip->mode_count == 0)
        return SEG_NO_COMPLAINT;
    variant->power_on_mode = (int8_t)seg_grid_mode(chip, variant->power_on_code.item[0]);
    if (variant->power_on_mode == SEG_UNKNOWN || variant->power_on_code.count > 1)
        return (SegComplaint){"power-on-mode",
                              "power-on-mode= with a code of [modes], or with nothing"};
    return SEG_NO_COMPLAINT;
}

SegComplaint
seg_grid_complete(SegChip *chip, void *data)
{
    Variant *variant = data;

    variant->grid_bytes = MAX(variant->grid_bytes, 1);
    if (chip->ram_cells == 0 || chip->ram_cells % variant->grid_bytes != 0)
        return (SegComplaint){"cells", "cells= with the bytes of RAM, a multiple of grid-bytes"};
    if (variant->transposes && (variant->grid_bytes != 2 || chip->ram_cells < 14))
        return (SegComplaint){"transposes",
                              "transposes=no, unless there are 7 grids of 2 bytes or more"};
    if (chip->key_bytes > 1 && variant->key_bits.count != 8)
        return (SegComplaint){
            "key-bits", "key-bits= with the input of each of 8 bits, such as K1 K2 - K1 K2 - - -"};
    if (chip->key_bytes == 0 && variant->switches)
        return (SegComplaint){"switches", "switches=no on a part with no keys"};
    chip->cell_bits = chip->brightness_levels = 8;
    chip->grids = chip->ram_cells / variant->grid_bytes;
    chip->digits = variant->grid_bytes == 1 ? SEG_DIGITS_BYTES : SEG_DIGITS_EVEN;
    variant->address_mask = mask_for(chip->ram_cells - 1U) | 0x0F;
    return complete_modes(chip, variant);
}
