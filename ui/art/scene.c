#include "ui/art/scene.h"

#include <math.h>

#include "ui/art/cells.h"

#define MARGIN 28.0
#define LINE_WIDTH 1300.0
#define DIGIT_WIDTH 44.0
#define DIGIT_HEIGHT 88.0
#define DIGIT_PITCH 76.0
#define SLANT 0.09
#define LAMP_PITCH 18.0
#define CELL_DOT 8.0 /* a character cell is five of these by seven */
#define CELL_PITCH 52.0
#define CELL_FONT_SIZE 60.0
#define LETTER_WIDTH (0.61 * SEG_SCENE_FONT_SIZE)

typedef struct {
    SegScene *scene;
    uint32_t colours[SEG_INK_LABEL + 1];
    double right;
    double top; /* of the next part */
} Painter;

/* The ends of each bar, in halves of the digit's width and height. */
static const uint8_t bar_ends[SEG_SEGMENT_COUNT][4] = {
    [SEG_SEGMENT_A] = {0, 0, 2, 0}, [SEG_SEGMENT_B] = {2, 0, 2, 1},  [SEG_SEGMENT_C] = {2, 1, 2, 2},
    [SEG_SEGMENT_D] = {0, 2, 2, 2}, [SEG_SEGMENT_E] = {0, 1, 0, 2},  [SEG_SEGMENT_F] = {0, 0, 0, 1},
    [SEG_SEGMENT_G] = {0, 1, 2, 1}, [SEG_SEGMENT_G2] = {1, 1, 2, 1}, [SEG_SEGMENT_H] = {0, 0, 1, 1},
    [SEG_SEGMENT_J] = {1, 0, 1, 1}, [SEG_SEGMENT_K] = {2, 0, 1, 1},  [SEG_SEGMENT_L] = {0, 2, 1, 1},
    [SEG_SEGMENT_M] = {1, 1, 1, 2}, [SEG_SEGMENT_N] = {1, 1, 2, 2},
};

static uint32_t
blend(uint32_t from, uint32_t to, double share)
{
    uint32_t colour = 0;

    for (uint32_t shift = 0; shift < 24; shift += 8) {
        const double mixed = (from >> shift & 0xff) * (1 - share) + (to >> shift & 0xff) * share;
        colour |= (uint32_t)lround(mixed) << shift;
    }
    return colour;
}

static void
add(Painter *painter, SegShape shape, SegInk ink, double right)
{
    static const char *const roles[] = {"", "lit", "unlit", "unknown", "label"};

    if (ink == SEG_INK_NONE)
        return;
    shape.role = roles[ink];
    shape.colour = painter->colours[ink];
    shape.dashed = ink == SEG_INK_UNKNOWN;
    g_array_append_val(painter->scene->shapes, shape);
    painter->right = MAX(painter->right, right);
}

static void
add_lamp(Painter *painter, SegPoint centre, double radius, SegInk ink)
{
    add(painter, (SegShape){.kind = SEG_SHAPE_CIRCLE, .points = {centre}, .radius = radius}, ink,
        centre.x + radius);
}

/* Returns where the text ends. */
static double
add_text(Painter *painter, SegPoint start, const char *text)
{
    char *printable = seg_printable(text);
    const double end = start.x + seg_art_text_width(printable) * LETTER_WIDTH;

    add(painter, (SegShape){.kind = SEG_SHAPE_TEXT, .points = {start}, .text = printable},
        SEG_INK_LABEL, end);
    return end;
}

static SegPoint
slanted(SegPoint origin, double x, double y)
{
    return (SegPoint){origin.x + x + (DIGIT_HEIGHT - y) * SLANT, origin.y + y};
}

static void
add_bar(Painter *painter, SegPoint origin, const SegDigit *digit, SegSegment segment)
{
    const uint8_t *ends = bar_ends[segment];
    const bool starburst = seg_digit_is_starburst(digit);
    const double x = ends[0] * DIGIT_WIDTH / 2;
    const double y = ends[1] * DIGIT_HEIGHT / 2;
    const double dx = (starburst && segment == SEG_SEGMENT_G ? 1 : ends[2]) * DIGIT_WIDTH / 2 - x;
    const double dy = ends[3] * DIGIT_HEIGHT / 2 - y;
    const double length = hypot(dx, dy);
    const double half = starburst ? 3 : 5;
    const double gap = segment >= SEG_SEGMENT_H ? 5 : 1.5;
    const double along[] = {gap,          gap + half,          length - gap - half,
                            length - gap, length - gap - half, gap + half};
    const double across[] = {0, half, half, 0, -half, -half};
    SegShape shape = {.kind = SEG_SHAPE_POLYGON, .count = G_N_ELEMENTS(along)};

    for (uint32_t i = 0; i < shape.count; i++)
        shape.points[i] = slanted(origin, x + (along[i] * dx - across[i] * dy) / length,
                                  y + (along[i] * dy + across[i] * dx) / length);
    add(painter, shape, seg_ink_of_segment(digit, segment), origin.x + DIGIT_PITCH - 12);
}

static void
add_box(Painter *painter, SegPoint corner, double width, double height, SegInk ink)
{
    const double right = corner.x + width;
    const double bottom = corner.y + height;

    add(painter,
        (SegShape){.kind = SEG_SHAPE_POLYGON,
                   .count = 4,
                   .points = {corner, {right, corner.y}, {right, bottom}, {corner.x, bottom}}},
        ink, right);
}

static void
add_character(Painter *painter, SegPoint origin, const SegDigit *digit)
{
    const double width = SEG_CHARACTER_COLUMNS * CELL_DOT;
    const double height = SEG_CHARACTER_ROWS * CELL_DOT;
    const double beside = origin.x + (width + CELL_PITCH) / 2;
    const bool unwritten = seg_digit_is_unwritten(digit);

    add_box(painter, origin, width, height, unwritten ? SEG_INK_UNKNOWN : SEG_INK_UNLIT);
    for (uint32_t i = 0; digit->has_dots && i < SEG_CHARACTER_ROWS * SEG_CHARACTER_COLUMNS; i++) {
        const uint32_t x = i % SEG_CHARACTER_COLUMNS, y = i / SEG_CHARACTER_COLUMNS;
        add_box(painter, (SegPoint){origin.x + x * CELL_DOT, origin.y + y * CELL_DOT}, CELL_DOT - 1,
                CELL_DOT - 1, seg_character_dot(digit, x, y) ? SEG_INK_LIT : SEG_INK_NONE);
    }
    if (!unwritten && !digit->has_dots && digit->character != ' ') {
        char *text = g_ucs4_to_utf8(&(gunichar){digit->character != 0 ? digit->character : '*'}, 1,
                                    NULL, NULL, NULL);
        add(painter,
            (SegShape){.kind = SEG_SHAPE_TEXT,
                       .points = {{origin.x + 2, origin.y + height - 6}},
                       .font_size = CELL_FONT_SIZE,
                       .text = text},
            SEG_INK_LIT, origin.x + width);
    }
    add_lamp(painter, (SegPoint){beside, origin.y + height - 4}, 4,
             seg_ink_of_segment(digit, SEG_SEGMENT_DOT));
    for (int third = 1; third <= 2; third++)
        add_lamp(painter, (SegPoint){beside, origin.y + height * third / 3}, 3.5,
                 seg_ink_of_segment(digit, SEG_SEGMENT_COLON));
}

static void
add_characters(Painter *painter, const SegFace *face)
{
    for (uint32_t i = 0; i < seg_face_drawn_digits(face); i++)
        add_character(painter, (SegPoint){MARGIN + i * CELL_PITCH, painter->top}, &face->digits[i]);
    painter->top += SEG_CHARACTER_ROWS * CELL_DOT + MARGIN;
}

static void
add_digits(Painter *painter, const SegFace *face)
{
    const uint32_t most = (uint32_t)(LINE_WIDTH / DIGIT_PITCH);
    const uint32_t lines = (face->digit_count + most - 1) / most;
    const double pitch = DIGIT_HEIGHT + MARGIN + 6;

    if (lines == 0)
        return;

    const uint32_t per_line = (face->digit_count + lines - 1) / lines;
    for (uint32_t i = 0; i < face->digit_count; i++) {
        const SegDigit *digit = &face->digits[i];
        const uint32_t line = i / per_line;
        const SegPoint origin = {MARGIN + 5 + i % per_line * DIGIT_PITCH,
                                 painter->top + 5 + line * pitch};
        const SegInk colon = seg_ink_of_segment(digit, SEG_SEGMENT_COLON);
        const double beside = (DIGIT_WIDTH + DIGIT_PITCH) / 2;

        for (SegSegment segment = SEG_SEGMENT_A; segment < SEG_SEGMENT_COLON; segment++) {
            if (segment != SEG_SEGMENT_DOT)
                add_bar(painter, origin, digit, segment);
        }
        add_lamp(painter, slanted(origin, beside - 1, DIGIT_HEIGHT), 5.5,
                 seg_ink_of_segment(digit, SEG_SEGMENT_DOT));
        add_lamp(painter, slanted(origin, beside, DIGIT_HEIGHT * 0.3), 5, colon);
        add_lamp(painter, slanted(origin, beside, DIGIT_HEIGHT * 0.7), 5, colon);
    }
    painter->top += lines * pitch;
}

static void
add_dots(Painter *painter, const SegFace *face)
{
    for (uint32_t y = 0; y < face->rows; y++) {
        for (uint32_t x = 0; x < face->columns; x++)
            add_lamp(
                painter,
                (SegPoint){MARGIN + (x + 0.5) * LAMP_PITCH, painter->top + (y + 0.5) * LAMP_PITCH},
                7, seg_ink_of(face->dots[y][x]));
    }
    if (face->rows > 0)
        painter->top += face->rows * LAMP_PITCH + MARGIN;
}

static void
add_icons(Painter *painter, const SegFace *face)
{
    const double wrap = MAX(painter->right - 60, 300);
    double x = MARGIN;

    for (uint32_t i = 0; i < face->icon_count; i++) {
        if (x > wrap) {
            x = MARGIN;
            painter->top += MARGIN;
        }
        add_lamp(painter, (SegPoint){x + 7, painter->top}, 7, seg_ink_of(face->icons[i].lit));
        x = add_text(painter, (SegPoint){x + 20, painter->top + 5}, face->icons[i].name) + 18;
    }
    if (face->icon_count > 0)
        painter->top += MARGIN;
}

/* The character art already has the table's layout and labels. */
static void
add_outputs(Painter *painter, const SegOutputs *outputs, bool lcd)
{
    const SegArtRoom room = {.width = (uint32_t)(LINE_WIDTH / LETTER_WIDTH), .ascii = true};
    g_autoptr(SegArt) art = seg_art_outputs(outputs, lcd, &room);

    for (uint32_t y = 0; y < art->height; y++) {
        for (uint32_t x = 0; x < art->width; x++) {
            const SegArtCell cell = art->cells[(size_t)y * art->width + x];
            const SegPoint at = {MARGIN + x * LETTER_WIDTH, painter->top + y * 22.0};
            const char letter[] = {(char)cell.glyph, '\0'};

            if (cell.ink != SEG_INK_LABEL)
                add_lamp(painter, (SegPoint){at.x + LETTER_WIDTH / 2, at.y}, 7, cell.ink);
            else if (cell.glyph != ' ')
                add_text(painter, (SegPoint){at.x, at.y + 5}, letter);
        }
    }
    painter->top += art->height * 22.0 + 8;
}

static void
clear_shape(gpointer shape)
{
    g_free(((SegShape *)shape)->text);
}

SegScene *
seg_scene_new(const SegPicture *picture)
{
    SegScene *scene = g_new0(SegScene, 1);
    const uint32_t ground = picture->lcd ? 0xb9c4a4 : 0x121214;
    const uint32_t glow = picture->lcd ? 0x161a14 : 0xff3b28;
    const uint32_t label = picture->lcd ? 0x3d4636 : 0xa9a9b2;
    const double strength = picture->dark ? 0.34 : 0.62 + 0.38 * CLAMP(picture->duty, 0, 1);
    Painter painter = {
        .scene = scene,
        .colours = {[SEG_INK_LIT] = blend(ground, picture->dark ? label : glow, strength),
                    [SEG_INK_UNLIT] = blend(ground, glow, 0.08),
                    [SEG_INK_UNKNOWN] = blend(ground, label, 0.6),
                    [SEG_INK_LABEL] = label},
        .right = MARGIN,
        .top = MARGIN,
    };

    scene->background = ground;
    scene->shapes = g_array_new(FALSE, FALSE, sizeof(SegShape));
    g_array_set_clear_func(scene->shapes, clear_shape);
    if (picture->face != NULL) {
        const bool characters =
            picture->face->digit_count > 0 && picture->face->digits[0].is_character;
        (characters ? add_characters : add_digits)(&painter, picture->face);
        add_dots(&painter, picture->face);
        add_icons(&painter, picture->face);
    }
    if (picture->outputs != NULL)
        add_outputs(&painter, picture->outputs, picture->lcd);
    if (picture->caption != NULL) {
        add_text(&painter, (SegPoint){MARGIN, painter.top + 6}, picture->caption);
        painter.top += MARGIN;
    }
    scene->width = (uint32_t)ceil(painter.right + MARGIN);
    scene->height = (uint32_t)ceil(painter.top);
    return scene;
}

void
seg_scene_free(SegScene *scene)
{
    if (scene == NULL)
        return;
    g_array_unref(scene->shapes);
    g_free(scene);
}
