/*
 * Reads a chip file. A chip that it accepts must then be safe to use: it is saved and read again,
 * driven, and given frames. The bytes after a form feed are those frames, each after its length.
 */
#include <string.h>

#include "decoders/chips/family.h"
#include "decoders/chips/file/file.h"
#include "decoders/chips/settings.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void
look_at(const SegChip *chip, const SegState *state)
{
    SegOutputs outputs;

    seg_state_outputs(chip, state, &outputs);
    seg_state_hidden_segments(chip, state);
    g_strfreev(seg_settings_of_state(chip, state));
    for (uint32_t key = 0; key < 64; key++)
        seg_chip_key_name(chip, key);
}

static void
drive(const SegChip *chip)
{
    SegWish wish = {.ram.size = chip->ram_cells, .on = true};
    SegState state;

    memset(wish.ram.cell, (1 << chip->cell_bits) - 1, chip->ram_cells);
    seg_wish_state(chip, &wish, &state);
    look_at(chip, &state);
    for (SegSetting setting = 0; setting < SEG_SET_COUNT; setting++) {
        if (seg_chip_can_set(chip, setting))
            g_free(seg_setting_choices(chip, setting));
    }
}

static void
apply_frames(const SegChip *chip, const uint8_t *data, const uint8_t *end)
{
    SegState state;

    seg_state_init_unknown(chip, &state);
    while (end - data >= 2) {
        SegByte bytes[32] = {0};
        SegFrame frame = {.bytes = bytes, .spare_bits = *data >> 5};
        SegRun run = {chip, &frame, &state};

        for (const uint32_t count = *data++ % 32U + 1; frame.count < count && data < end;)
            bytes[frame.count++].value = *data++;
        seg_meaning_free(seg_frame_describe(chip, 0, &frame, &state));
        seg_run_frame(&run);
    }
    look_at(chip, &state);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const uint8_t *feed = memchr(data, '\f', size);
    const size_t length = feed != NULL ? (size_t)(feed - data) : size;
    g_autofree char *text = g_strndup(size > 0 ? (const char *)data : "", length);
    g_autoptr(GError) error = NULL;
    g_autoptr(SegChipFile) file = seg_chip_file_parse(text, length, "f", seg_chip_find, &error);

    if (file == NULL) {
        g_assert_true(g_str_has_prefix(error->message, "f: line "));
        g_assert_true(g_utf8_validate(error->message, -1, NULL));
        return 0;
    }

    const SegChip *chip = seg_chip_file_chip(file);
    g_autofree char *saved = seg_chip_file_text(file);
    g_autoptr(SegChipFile) again =
        seg_chip_file_parse(saved, strlen(saved), "saved", seg_chip_find, &error);
    g_assert_no_error(error);
    g_assert_cmpuint(seg_chip_file_chip(again)->ram_cells, ==, chip->ram_cells);
    drive(chip);
    apply_frames(chip, data + MIN(length + 1, size), data + size);
    return 0;
}
