/* Every value that `chips CHIP` lists can be typed, and the encoder then sets it and the RAM. */
#include <string.h>

#include "decoders/chips/settings.h"

static void
try_value(const SegChip *chip, SegSetting setting, const char *word)
{
    SegWish wish = {.ram.size = chip->ram_cells, .on = true, .brightness = 1};
    g_autoptr(GError) error = NULL;
    SegState state;

    seg_wish_set(chip, &wish, seg_setting_name(setting), word, &error);
    g_assert_no_error(error);
    for (uint32_t cell = 0; cell < chip->ram_cells; cell++)
        wish.ram.cell[cell] = (uint8_t)((cell * 37 + 11) & ((1U << chip->cell_bits) - 1));
    seg_wish_state(chip, &wish, &state);

    g_test_message("%s=%s", seg_setting_name(setting), word);
    /* A PCF8576's device counter moves on as the last cell is filled. */
    if (setting != SEG_SET_DEVICE)
        g_assert_cmpint(state.setting[setting], ==, wish.setting[setting]);
    for (uint32_t cell = 0; cell < chip->ram_cells && setting != SEG_SET_DECODE; cell++)
        g_assert_cmphex(state.ram.cell[cell], ==, wish.ram.cell[cell] & state.ram.known[cell]);
    g_assert_cmphex(state.ram.known[0], !=, 0);
}

static void
test_listed_values(gconstpointer data)
{
    const SegChip *chip = data;

    for (SegSetting setting = 0; setting < SEG_SET_COUNT; setting++) {
        if (!seg_chip_can_set(chip, setting))
            continue;
        g_autofree char *choices = seg_setting_choices(chip, setting);
        g_auto(GStrv) words = g_regex_split_simple(", in hex|, | to ", choices, 0, 0);
        for (char **word = words; *word != NULL && **word != '\0'; word++)
            try_value(chip, setting, *word);
    }
}

typedef struct {
    const char *chip, *name, *value;
    int expected; /* SEG_UNKNOWN where it is refused */
} Typed;

static void
test_spellings(void)
{
    static const Typed cases[] = {
        {"bl55088", "mode", "4 COM, 1/3 bias", 3},
        {"bl55088", "Mode", "4", 3},
        {"bl55088", "mode", "6", SEG_UNKNOWN},
        {"bl55088", "frame-rate", "65.3Hz", 2},
        {"bl55088", "contrast", "16", SEG_UNKNOWN},
        {"bl55088", "contrast", "-1", SEG_UNKNOWN},
        {"bl55088", "contrast", "", SEG_UNKNOWN},
        {"bl55088", "pointer", "0", SEG_UNKNOWN},
        {"pt6312", "mode", "4", 0},
        {"pt6312", "mode", "1", SEG_UNKNOWN},
        {"tm1628", "mode", "7×10", 3},
        {"bdp650a", "sleep", "yes", 1},
        {"max7219", "decode", "0x0f", 15},
    };

    for (const Typed *c = cases; c < cases + G_N_ELEMENTS(cases); c++) {
        SegWish wish = {0};
        const bool taken =
            seg_wish_set(seg_chip_find(c->chip, NULL), &wish, c->name, c->value, NULL);

        g_test_message("%s %s=%s", c->chip, c->name, c->value);
        g_assert_cmpint(taken ? wish.setting[__builtin_ctz(wish.chosen)] : SEG_UNKNOWN, ==,
                        c->expected);
    }
}

int
main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/settings/spellings", test_spellings);
    for (size_t i = 0; i < seg_chip_count(); i++) {
        g_autofree char *path = g_strconcat("/settings/listed-values/", seg_chip_at(i)->id, NULL);
        if (seg_chip_at(i)->ram_cells > 0 && seg_chip_at(i)->file != NULL)
            g_test_add_data_func(path, seg_chip_at(i), test_listed_values);
    }
    return g_test_run();
}
