#include "src/replay/walk.h"

#include <string.h>

#include "decoders/chips/settings.h"

/* A stop's place in the walk: digits, then icons, then the matrix, then what the board omits. */
#define ICON_RANK (SEG_DIGIT_MAX * SEG_SEGMENT_COUNT)
#define MATRIX_RANK (ICON_RANK + SEG_ICON_MAX)
#define SPARE_RANK (MATRIX_RANK + SEG_MATRIX_ROWS_MAX * SEG_MATRIX_COLUMNS_MAX)

void
seg_walk_light(SegRam *ram, SegWire wire)
{
    memset(ram->cell, 0, sizeof ram->cell);
    if (wire != SEG_NO_WIRE)
        ram->cell[seg_wire_cell(wire)] = (uint8_t)(1U << seg_wire_bit(wire));
}

/* The chip with the wish's settings and only this bit set. */
static void
state_with(const SegChip *chip, const SegWish *wish, SegWire wire, SegState *state)
{
    SegWish lit = *wish;

    lit.on = true;
    seg_wish_state(chip, &lit, state);
    state->ram.size = wish->ram.size;
    memset(state->ram.known, (int)((1U << chip->cell_bits) - 1), state->ram.size);
    seg_walk_light(&state->ram, wire);
}

static bool
lights_anything(const SegChip *chip, const SegState *state)
{
    g_autofree SegOutputs *outputs = g_new(SegOutputs, 1);

    seg_state_outputs(chip, state, outputs);
    for (uint32_t grid = 0; grid < outputs->grids; grid++) {
        if (outputs->lit[grid] != 0)
            return true;
    }
    return false;
}

bool
seg_walk_can_light(const SegChip *chip, const SegWish *wish, SegWire wire)
{
    SegState state;

    /* A character's cell holds a code, whose bits light nothing of their own. */
    if (seg_wire_bit(wire) >= chip->cell_bits || seg_wire_cell(wire) < chip->characters)
        return false;
    state_with(chip, wish, wire, &state);
    if (lights_anything(chip, &state))
        return true;
    if (seg_wish_has_chosen(wish, SEG_SET_MODE))
        return false;
    for (uint8_t mode = 0; mode < chip->mode_count; mode++) {
        state.setting[SEG_SET_MODE] = mode;
        if (lights_anything(chip, &state))
            return true;
    }
    return false;
}

/* Names the one thing that the face has lit, or returns NULL. */
static char *
name_lit(const SegFace *face, uint32_t *rank)
{
    for (uint32_t digit = 0; digit < face->digit_count; digit++) {
        const gint segment = g_bit_nth_lsf(face->digits[digit].lit, -1);
        if (segment < 0)
            continue;
        *rank = digit * SEG_SEGMENT_COUNT + (uint32_t)segment;
        return g_strdup_printf("digit %u, segment %s", digit + 1,
                               seg_segment_name((SegSegment)segment));
    }
    for (uint32_t icon = 0; icon < face->icon_count; icon++) {
        *rank = ICON_RANK + icon;
        if (face->icons[icon].lit == 1)
            return seg_printable(face->icons[icon].name);
    }
    for (uint32_t dot = 0; dot < (uint32_t)face->rows * face->columns; dot++) {
        *rank = MATRIX_RANK + dot;
        if (face->dots[dot / face->columns][dot % face->columns] == 1)
            return g_strdup_printf("row %u, column %u", dot / face->columns + 1,
                                   dot % face->columns + 1);
    }
    *rank = SPARE_RANK;
    return NULL;
}

static gint
compare_ranks(gconstpointer a, gconstpointer b, gpointer data)
{
    const uint32_t *ranks = data;

    return (gint)ranks[((const SegWalkStop *)a)->wire] -
           (gint)ranks[((const SegWalkStop *)b)->wire];
}

static void
clear_stop(gpointer stop)
{
    g_free(((SegWalkStop *)stop)->name);
}

GArray *
seg_walk_plan(const SegBoard *board, const SegWish *wish)
{
    const SegChip *chip = seg_board_chip(board);
    GArray *stops = g_array_new(FALSE, FALSE, sizeof(SegWalkStop));
    g_autofree uint32_t *ranks = g_new0(uint32_t, SEG_WIRE_COUNT);
    g_autofree SegFace *face = g_new(SegFace, 1);

    g_array_set_clear_func(stops, clear_stop);
    for (uint32_t wire = 0; wire < seg_wire(wish->ram.size, 0); wire++) {
        SegWalkStop stop = {.wire = (SegWire)wire};
        SegState state;

        state_with(chip, wish, stop.wire, &state);
        if (seg_wish_has_chosen(wish, SEG_SET_MODE) && !lights_anything(chip, &state))
            continue;
        seg_board_face(board, &state, face);
        stop.name = name_lit(face, &ranks[wire]);
        if (stop.name == NULL && seg_board_name(board) == NULL &&
            seg_walk_can_light(chip, wish, stop.wire))
            stop.name = g_strdup("outside the plain layout");
        if (stop.name != NULL)
            g_array_append_val(stops, stop);
    }
    g_array_sort_with_data(stops, compare_ranks, ranks);
    return stops;
}
