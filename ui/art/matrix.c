/* Grids of lamps: a board's dot matrix, and what the chip's pins light. */
#include "ui/art/cells.h"

SegArt *
seg_art_dots(const SegFace *face, const SegArtRoom *room)
{
    if (face->rows == 0 || face->columns == 0)
        return seg_art_new(0, 0);

    const bool roomy = 2U * face->columns - 1 <= room->width;
    const bool halved = !room->ascii && (!roomy || face->rows > room->height);
    const uint32_t pitch = roomy && !halved ? 2 : 1;
    const uint32_t rows = halved ? (face->rows + 1U) / 2 : face->rows;
    const uint32_t per_band = roomy ? face->columns : CLAMP(room->width / 8 * 8, 8, face->columns);
    const uint32_t bands = (face->columns + per_band - 1) / per_band;
    SegArt *art = seg_art_new((per_band - 1) * pitch + 1, bands * (rows + 1) - 1);

    for (uint32_t x = 0; x < face->columns; x++) {
        for (uint32_t y = 0; y < rows; y++) {
            const uint32_t row = halved ? 2 * y : y;
            const SegInk ink = seg_ink_of(face->dots[row][x]);
            const SegInk below =
                row + 1 < face->rows ? seg_ink_of(face->dots[row + 1][x]) : SEG_INK_NONE;
            const SegArtCell cell = halved ? seg_art_blocks(ink, below, false)
                                           : (SegArtCell){seg_art_lamp(ink, room->ascii), ink};
            seg_art_put(art, x % per_band * pitch, x / per_band * (rows + 1) + y, cell.glyph,
                        cell.ink);
        }
    }
    return art;
}

#define LABEL_WIDTH 8

typedef struct {
    const SegOutputs *outputs;
    bool grids_down; /* the shorter side runs down the screen */
    uint32_t rows;
    uint32_t columns;
    uint32_t pitch;
    uint32_t per_band;
} Table;

static SegInk
output_ink(const Table *table, uint32_t row, uint32_t column)
{
    const uint32_t grid = table->grids_down ? row : column;
    const uint64_t bit = UINT64_C(1) << (table->grids_down ? column : row);

    if ((table->outputs->unknown[grid] & bit) != 0)
        return SEG_INK_UNKNOWN;
    return seg_ink_of((table->outputs->lit[grid] & bit) != 0);
}

static void
draw_column(SegArt *art, const Table *table, uint32_t column, bool ascii)
{
    const uint32_t x = LABEL_WIDTH + column % table->per_band * table->pitch;
    const uint32_t top = column / table->per_band * (table->rows + 1);
    const uint32_t digits = table->columns > 100 ? 3 : 1 + (table->columns > 10);
    char number[12];

    g_snprintf(number, sizeof number, "%u", column);
    if (table->pitch > digits || column % 4 == 0)
        seg_art_write(art, x, top, number, SEG_INK_LABEL);
    for (uint32_t row = 0; row < table->rows; row++) {
        const SegInk ink = output_ink(table, row, column);
        seg_art_put(art, x, top + 1 + row, seg_art_lamp(ink, ascii), ink);
    }
}

SegArt *
seg_art_outputs(const SegOutputs *outputs, bool lcd, const SegArtRoom *room)
{
    Table table = {
        .outputs = outputs,
        .grids_down = outputs->grids <= outputs->segments,
        .rows = MIN(outputs->grids, outputs->segments),
        .columns = MAX(outputs->grids, outputs->segments),
    };
    if (table.rows == 0)
        return seg_art_new(0, 0);

    const uint32_t space = MAX(room->width, LABEL_WIDTH + 9) - LABEL_WIDTH - 1;
    table.pitch = CLAMP((space - 1) / MAX(table.columns - 1, 1), 1, 3);
    table.per_band = table.columns <= space ? table.columns : space / 8 * 8;

    const uint32_t bands = (table.columns + table.per_band - 1) / table.per_band;
    const char *common = lcd ? "com" : "grid";
    SegArt *art =
        seg_art_new(LABEL_WIDTH + (table.per_band - 1) * table.pitch + 2, bands * (table.rows + 1));

    for (uint32_t y = 0; y < art->height; y++) {
        const uint32_t row = y % (table.rows + 1);
        char label[16];
        if (row == 0)
            g_snprintf(label, sizeof label, "%7s", table.grids_down ? "seg" : common);
        else
            g_snprintf(label, sizeof label, "%s %u", table.grids_down ? common : "seg", row - 1);
        seg_art_write(art, 0, y, label, SEG_INK_LABEL);
    }
    for (uint32_t column = 0; column < table.columns; column++)
        draw_column(art, &table, column, room->ascii);
    return art;
}
