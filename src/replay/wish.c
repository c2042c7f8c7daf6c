#include "src/replay/wish.h"

#include <string.h>

#include "decoders/chips/settings.h"

static bool
choose_one(SegWish *wish, const SegChip *chip, char *choice, GError **error)
{
    char *equals = strchr(choice, '=');

    if (equals == NULL) {
        g_set_error(
            error, SEG_ERROR, SEG_ERROR_USAGE,
            "\"%s\" gives no value. Write NAME=VALUE; \"segscope chips %s\" lists the settings",
            choice, chip->id);
        return false;
    }
    *equals = '\0';
    return seg_wish_set(chip, wish, g_strstrip(choice), g_strstrip(equals + 1), error);
}

/* The mode goes first, since other settings have values that are worded by it. */
static bool
choose_all(SegWish *wish, const SegChip *chip, const char *const *choices, GError **error)
{
    g_autoptr(GPtrArray) list = g_ptr_array_new_with_free_func(g_free);
    int modes = 0;

    for (; *choices != NULL; choices++) {
        /* A value can have a comma of its own: "4 COM, 1/3 bias". */
        g_auto(GStrv) parts = g_regex_split_simple(",(?=[^,]*=)", *choices, G_REGEX_RAW, 0);
        for (char **part = parts; *part != NULL; part++) {
            const bool is_mode = g_ascii_strncasecmp(g_strchug(*part), "mode", strlen("mode")) == 0;
            g_ptr_array_insert(list, is_mode ? modes++ : -1, g_strdup(*part));
        }
    }
    for (guint i = 0; i < list->len; i++) {
        if (!choose_one(wish, chip, list->pdata[i], error))
            return false;
    }
    return true;
}

bool
seg_wish_choose(SegWish *wish, const SegBoard *board, const char *const *choices, GError **error)
{
    const SegChip *chip = seg_board_chip(board);

    if (choose_all(wish, chip, seg_board_settings(board), error))
        return choose_all(wish, chip, choices, error);
    g_prefix_error(error, "%s, [settings]: ", seg_board_name(board));
    return false;
}

const SegBoard *
seg_wish_board(const SegWish *wish, const SegBoard *board)
{
    SegState state;

    seg_wish_state(seg_board_chip(board), wish, &state);
    /* What is to be shown must not sway where it is put. */
    memset(state.ram.cell, 0, sizeof state.ram.cell);
    return seg_board_for_state(board, &state);
}

bool
seg_wish_lights_all(const SegWish *wish, const SegChip *chip)
{
    SegState state;
    SegRam lit;
    uint8_t dark = 0;

    seg_wish_state(chip, wish, &state);
    if (!chip->lcd || seg_state_lit(chip, &state, NULL) != 1)
        return seg_state_hidden_segments(chip, &state) == 0;
    seg_lit_patterns(chip, &state, &lit);
    for (uint32_t cell = 0; cell < lit.size; cell++)
        dark |= wish->ram.cell[cell] & ~lit.cell[cell];
    return dark == 0;
}

void
seg_wish_from_state(SegWish *wish, const SegChip *chip, const SegState *state)
{
    const int brightness = state->setting[SEG_SET_BRIGHTNESS];

    /* A capture that began after the display was switched on does not show that it was. */
    *wish =
        (SegWish){.on = seg_state_lit(chip, state, NULL) != 0,
                  .brightness = (uint8_t)(brightness > 0 ? brightness : chip->brightness_levels)};
    seg_state_patterns(chip, state, &wish->ram);
    for (SegSetting setting = 0; setting < SEG_SET_COUNT; setting++) {
        if (seg_chip_can_set(chip, setting) && state->setting[setting] != SEG_UNKNOWN) {
            wish->chosen |= 1U << setting;
            wish->setting[setting] = state->setting[setting];
        }
    }
}
