#include "src/board/words.h"

#include "decoders/chips/shift.h"
#include "src/board/fields.h"

char *
seg_display_status(const SegChip *chip, const SegState *state)
{
    SegDark why = SEG_DARK_NOT;
    const int lit = seg_state_lit(chip, state, &why);
    const int level = state->setting[SEG_SET_BRIGHTNESS];

    if (lit == 0)
        return g_strdup_printf("dark: %s", seg_dark_text(why));

    GString *text = g_string_new(lit == 1 ? "on" : "not known to be on");
    if (chip->brightness_levels > 0 && level != SEG_UNKNOWN)
        g_string_append_printf(text, ", brightness %d/%u", level, chip->brightness_levels);
    if (state->setting[SEG_SET_TEST] > 0)
        g_string_append(text, ", in test mode");
    if (state->setting[SEG_SET_ALL_ON] > 0)
        g_string_append(text, ", every segment forced on");
    if (state->setting[SEG_SET_BLINK] > 0)
        g_string_append(text, ", blinking");
    return g_string_free(text, false);
}

SegLabel
seg_cell_label(const SegChip *chip, const SegRam *ram, uint32_t cell)
{
    SegLabel label = {{0}};
    size_t length = 0;

    for (int shift = (chip->cell_bits - 1) / 4 * 4; shift >= 0; shift -= 4) {
        const uint32_t bits = (((1U << chip->cell_bits) - 1) >> shift) & 0xF;
        const bool known = ((ram->known[cell] >> shift) & bits) == bits;
        label.text[length++] = "0123456789ABCDEF?"[known ? (ram->cell[cell] >> shift) & 0xF : 16];
    }
    return label;
}

static void
append_item(GString *list, const char *separator, const char *item)
{
    g_string_append_printf(list, "%s%s", list->len > 0 ? separator : "", item);
}

char *
seg_lit_icons(const SegFace *face, const char *separator)
{
    GString *names = g_string_new(NULL);
    for (uint32_t i = 0; i < face->icon_count; i++) {
        if (face->icons[i].lit == 1)
            append_item(names, separator, face->icons[i].name);
    }
    return g_string_free(names, false);
}

char *
seg_key_names(const SegBoard *board, uint64_t keys, const char *separator)
{
    GString *names = g_string_new(NULL);
    for (; keys != 0; keys &= keys - 1)
        append_item(names, separator,
                    seg_board_key_name(board, (uint32_t)__builtin_ctzll(keys)).text);
    return g_string_free(names, false);
}

char *
seg_fields_text(const SegBoard *board, const SegFace *face)
{
    GString *list = g_string_new(NULL);

    for (uint32_t i = 0; i < seg_board_field_count(board); i++) {
        const SegFieldName field = seg_board_field_name(board, i);
        SegNumber number;
        g_autofree char *text = seg_board_field_text(board, face, i, &number);

        append_item(list, ", ", field.name);
        g_string_append_printf(list, number.valid ? " %s" : " \"%s\"",
                               number.valid ? number.decimal.text : text);
        if (number.valid && field.unit != NULL)
            append_item(list, " ", field.unit);
    }
    return g_string_free(list, false);
}

const char *
seg_wiring_assumption(const SegBoard *board)
{
    if (!seg_board_is_assumed(board))
        return NULL;
    return seg_chip_is_shift(seg_board_chip(board))
               ? "A shift register is wired freely, and this reading is a guess from its data. "
                 "`segscope map` works out the real wiring, for --board"
               : "LCD glass is wired freely, and this reading assumes segments A to G and the dot "
                 "in bit order. `segscope map` works out the real wiring, for --board";
}

GPtrArray *
seg_assumptions(const SegBoard *board, const SegState *state)
{
    GPtrArray *assumptions = g_ptr_array_new_with_free_func(g_free);

    if (seg_board_is_assumed(board))
        g_ptr_array_add(assumptions, g_strdup(seg_wiring_assumption(board)));
    for (SegSetting setting = 0; setting < SEG_SET_COUNT; setting++) {
        if (((state->assumed >> setting) & 1U) == 0)
            continue;
        g_ptr_array_add(assumptions,
                        g_strdup_printf("The %s setting is at its power-on value wherever "
                                        "the capture does not show it",
                                        seg_setting_label(setting).text));
    }
    return assumptions;
}
