/* Large digits: half blocks, heavy lines where there is little room, or ASCII strokes. */
#include "ui/art/cells.h"

#define PIXELS_MAX 32

typedef enum { PEN_BLOCKS, PEN_LINES, PEN_ASCII } Pen;

/* In pixels, which are half a cell high for blocks and a whole cell otherwise. */
typedef struct {
    Pen pen;
    uint32_t bar;     /* length of A */
    uint32_t upright; /* length of B */
    uint32_t weight;
    uint32_t gap; /* between the dot and the next digit */
} Size;

/* Largest first; a weight of zero ends each list. */
static const Size plain_sizes[] = {
    {PEN_BLOCKS, 10, 10, 2, 2}, {PEN_BLOCKS, 7, 6, 2, 1},
    {PEN_BLOCKS, 6, 5, 1, 1},   {PEN_BLOCKS, 4, 3, 1, 1},
    {PEN_BLOCKS, 3, 2, 1, 1},   {PEN_LINES, 2, 0, 1, 1},
    {PEN_LINES, 1, 0, 1, 0},    {0},
};
static const Size starburst_sizes[] = {
    {PEN_BLOCKS, 13, 11, 1, 2},
    {PEN_BLOCKS, 9, 7, 1, 1},
    {PEN_BLOCKS, 7, 5, 1, 1},
    {PEN_BLOCKS, 7, 3, 1, 1},
    {PEN_BLOCKS, 7, 3, 1, 0},
    {PEN_ASCII, 3, 1, 1, 0},
    {0},
};
static const Size ascii_sizes[] = {
    {PEN_ASCII, 6, 3, 1, 1},
    {PEN_ASCII, 4, 2, 1, 1},
    {PEN_ASCII, 2, 1, 1, 1},
    {PEN_ASCII, 1, 1, 1, 0},
    {0},
};
static const Size ascii_starburst_sizes[] = {{PEN_ASCII, 5, 2, 1, 1}, {PEN_ASCII, 3, 1, 1, 0}, {0}};

typedef struct {
    Size size;
    bool starburst;
    uint32_t middle; /* the pixel rows of G and D */
    uint32_t bottom;
    uint32_t right; /* the column of B */
    uint32_t rows;  /* in cells */
} Shape;

typedef struct {
    const SegDigit *digit;
    SegArtCell at[PIXELS_MAX][PIXELS_MAX];
} Pixels;

static Shape
shape_of(const Size *size, bool starburst)
{
    /* An underscore lies at the foot of its cell, so it shares a row with the uprights. */
    const bool underscores = size->pen == PEN_ASCII && !starburst;
    const uint32_t step = size->upright + (underscores ? 0 : size->weight);
    const uint32_t height = 2 * step + size->weight;

    return (Shape){
        .size = *size,
        .starburst = starburst,
        .middle = step,
        .bottom = 2 * step,
        .right = size->weight + size->bar,
        .rows = size->pen == PEN_BLOCKS ? (height + 1) / 2 : height,
    };
}

static uint32_t
dot_column(const Shape *shape)
{
    return shape->right + shape->size.weight + (shape->size.pen == PEN_BLOCKS);
}

static uint32_t
advance(const Shape *shape)
{
    return dot_column(shape) + shape->size.weight + shape->size.gap;
}

static void
fill(Pixels *pixels, SegSegment segment, char stroke, uint32_t x, uint32_t y, uint32_t width,
     uint32_t height)
{
    const SegInk ink = seg_ink_of_segment(pixels->digit, segment);

    /* Unlit, the six inner bars would only blur the lit ones. */
    if (ink == SEG_INK_UNLIT && segment >= SEG_SEGMENT_H)
        return;
    for (uint32_t row = y; row < y + height; row++) {
        for (uint32_t column = x; column < x + width; column++) {
            if (pixels->at[row][column].ink != SEG_INK_LIT && ink != SEG_INK_NONE)
                pixels->at[row][column] = (SegArtCell){(gunichar)stroke, ink};
        }
    }
}

static void
trace_starburst(Pixels *pixels, const Shape *shape)
{
    const uint32_t half = shape->size.bar / 2;
    const uint32_t upright = shape->size.upright;
    const uint32_t lower = shape->middle + 1;

    fill(pixels, SEG_SEGMENT_G, '-', 1, shape->middle, half + 1, 1);
    fill(pixels, SEG_SEGMENT_G2, '-', 1 + half, shape->middle, half + 1, 1);
    fill(pixels, SEG_SEGMENT_J, '|', 1 + half, 1, 1, upright);
    fill(pixels, SEG_SEGMENT_M, '|', 1 + half, lower, 1, upright);
    for (uint32_t y = 0; y < upright; y++) {
        const uint32_t inset = 1 + (2 * y + 1) * half / (2 * upright);
        fill(pixels, SEG_SEGMENT_H, '\\', inset, 1 + y, 1, 1);
        fill(pixels, SEG_SEGMENT_K, '/', shape->right - inset, 1 + y, 1, 1);
        fill(pixels, SEG_SEGMENT_L, '/', inset, shape->bottom - 1 - y, 1, 1);
        fill(pixels, SEG_SEGMENT_N, '\\', shape->right - inset, shape->bottom - 1 - y, 1, 1);
    }
}

/* A heavy segment gets a point at either end, on the side that faces the digit's middle. */
static void
trace_points(Pixels *pixels, const Shape *shape)
{
    const uint32_t right = shape->right;
    const uint32_t middle = shape->middle;

    fill(pixels, SEG_SEGMENT_F, '|', 1, 1, 1, middle);
    fill(pixels, SEG_SEGMENT_B, '|', right, 1, 1, middle);
    fill(pixels, SEG_SEGMENT_E, '|', 1, middle + 1, 1, middle);
    fill(pixels, SEG_SEGMENT_C, '|', right, middle + 1, 1, middle);
}

static void
trace(Pixels *pixels, const Shape *shape)
{
    const uint32_t weight = shape->size.weight;
    const uint32_t bar = shape->size.bar;
    const uint32_t upright = shape->size.upright;
    const char level = shape->starburst ? '-' : '_';

    fill(pixels, SEG_SEGMENT_A, level, weight, 0, bar, weight);
    fill(pixels, SEG_SEGMENT_D, level, weight, shape->bottom, bar, weight);
    fill(pixels, SEG_SEGMENT_F, '|', 0, weight, weight, upright);
    fill(pixels, SEG_SEGMENT_B, '|', shape->right, weight, weight, upright);
    fill(pixels, SEG_SEGMENT_E, '|', 0, shape->middle + weight, weight, upright);
    fill(pixels, SEG_SEGMENT_C, '|', shape->right, shape->middle + weight, weight, upright);
    if (weight > 1)
        trace_points(pixels, shape);
    if (seg_digit_is_starburst(pixels->digit))
        trace_starburst(pixels, shape);
    else
        fill(pixels, SEG_SEGMENT_G, level, weight, shape->middle, bar, weight);

    const uint32_t x = dot_column(shape);
    const uint32_t drop = (shape->middle + 1) / 2;
    fill(pixels, SEG_SEGMENT_DOT, '.', x, shape->bottom, weight, weight);
    if (shape->size.pen == PEN_BLOCKS) {
        fill(pixels, SEG_SEGMENT_COLON, ':', x, drop, weight, weight);
        fill(pixels, SEG_SEGMENT_COLON, ':', x, shape->bottom - drop, weight, weight);
    } else {
        fill(pixels, SEG_SEGMENT_COLON, ':', x, shape->middle, 1, 1);
    }
}

static SegArtCell
stroke_cell(SegArtCell pixel)
{
    if (pixel.ink == SEG_INK_LIT)
        return pixel;
    return pixel.ink == SEG_INK_UNKNOWN ? (SegArtCell){'?', pixel.ink}
                                        : (SegArtCell){' ', SEG_INK_NONE};
}

static void
draw_traced(SegArt *art, uint32_t left, uint32_t top, const SegDigit *digit, const Shape *shape)
{
    Pixels pixels = {.digit = digit};

    trace(&pixels, shape);
    for (size_t y = 0; y < shape->rows; y++) {
        for (uint32_t x = 0; x < advance(shape); x++) {
            /* An unlit decimal point is left out: a faint one would still read as a point. */
            const bool sparse = x >= dot_column(shape);
            const SegArtCell cell =
                shape->size.pen == PEN_BLOCKS
                    ? seg_art_blocks(pixels.at[2 * y][x].ink, pixels.at[2 * y + 1][x].ink, sparse)
                    : stroke_cell(pixels.at[y][x]);
            seg_art_put(art, left + x, top + (uint32_t)y, cell.glyph, cell.ink);
        }
    }
}

/* The cell where up to three segments meet. SEG_SEGMENT_COUNT stands for none. */
static SegArtCell
joint(const SegDigit *digit, SegSegment up, SegSegment down, SegSegment across,
      const gunichar glyphs[8])
{
    const SegSegment arms[] = {up, down, across};
    uint32_t lit = 0;
    SegArtCell dark = {' ', SEG_INK_NONE};

    for (uint32_t i = 0; i < G_N_ELEMENTS(arms); i++) {
        const SegInk ink = seg_ink_of_segment(digit, arms[i]);
        if (ink == SEG_INK_LIT)
            lit |= 1U << i;
        else if (ink == SEG_INK_UNKNOWN)
            dark = (SegArtCell){U'░', ink};
        else if (ink == SEG_INK_UNLIT && dark.ink == SEG_INK_NONE)
            dark = (SegArtCell){U'·', ink};
    }
    return lit != 0 ? (SegArtCell){glyphs[lit], SEG_INK_LIT} : dark;
}

static void
draw_lines(SegArt *art, uint32_t left, uint32_t top, const SegDigit *digit, const Shape *shape)
{
    const SegSegment none = SEG_SEGMENT_COUNT;
    const SegSegment bars[] = {SEG_SEGMENT_A, SEG_SEGMENT_G, SEG_SEGMENT_D};
    const SegSegment lefts[] = {none, SEG_SEGMENT_F, SEG_SEGMENT_E, none};
    const SegSegment rights[] = {none, SEG_SEGMENT_B, SEG_SEGMENT_C, none};
    const SegSegment points[] = {none, SEG_SEGMENT_COLON, SEG_SEGMENT_DOT};

    for (uint32_t y = 0; y < 3; y++) {
        for (uint32_t x = 0; x <= shape->right; x++) {
            SegArtCell cell = joint(digit, none, none, bars[y], U"    ━   ");
            if (x == 0)
                cell = joint(digit, lefts[y], lefts[y + 1], bars[y], U" ╹╻┃╺┗┏┣");
            else if (x == shape->right)
                cell = joint(digit, rights[y], rights[y + 1], bars[y], U" ╹╻┃╸┛┓┫");
            seg_art_put(art, left + x, top + y, cell.glyph, cell.ink);
        }

        const SegInk ink = seg_ink_of_segment(digit, points[y]);
        const gunichar point = y == 1 ? ':' : U'•';
        if (ink == SEG_INK_LIT || ink == SEG_INK_UNKNOWN)
            seg_art_put(art, left + dot_column(shape), top + y, ink == SEG_INK_LIT ? point : '?',
                        ink);
    }
}

typedef struct {
    Shape shape;
    uint32_t per_line;
    uint32_t pitch; /* rows from one line of digits to the next */
    uint32_t height;
} Plan;

static Plan
plan_of(const Size *size, bool starburst, uint32_t count, uint32_t width)
{
    Plan plan = {.shape = shape_of(size, starburst)};
    const uint32_t most = MAX(1, (width + size->gap) / advance(&plan.shape));
    const uint32_t lines = (count + most - 1) / most;

    plan.per_line = (count + lines - 1) / lines;
    plan.pitch = plan.shape.rows + (size->pen == PEN_BLOCKS);
    plan.height = (lines - 1) * plan.pitch + plan.shape.rows;
    return plan;
}

/* A reading is easiest to take in on one line, so wrapping is kept for long ones. */
static Plan
choose_plan(const SegFace *face, const SegArtRoom *room)
{
    const uint32_t count = face->digit_count;
    bool starburst = false;

    for (uint32_t i = 0; i < count; i++)
        starburst |= seg_digit_is_starburst(&face->digits[i]);

    const Size *size = room->ascii ? ascii_sizes : plain_sizes;
    if (starburst)
        size = room->ascii ? ascii_starburst_sizes : starburst_sizes;
    for (;; size++) {
        const Plan plan = plan_of(size, starburst, count, room->width);
        const uint32_t least = MIN(count, size->pen == PEN_BLOCKS ? 8 : 16);
        const bool fits = plan.height <= room->height && plan.per_line >= least;
        if (fits || size[1].weight == 0)
            return plan;
    }
}

SegArt *
seg_art_digits(const SegFace *face, const SegArtRoom *room)
{
    if (face->digit_count == 0)
        return seg_art_new(0, 0);

    const Plan plan = choose_plan(face, room);
    const uint32_t step = advance(&plan.shape);
    SegArt *art = seg_art_new(plan.per_line * step - plan.shape.size.gap, plan.height);

    for (uint32_t i = 0; i < face->digit_count; i++) {
        const uint32_t left = i % plan.per_line * step;
        const uint32_t top = i / plan.per_line * plan.pitch;
        if (plan.shape.size.pen == PEN_LINES)
            draw_lines(art, left, top, &face->digits[i], &plan.shape);
        else
            draw_traced(art, left, top, &face->digits[i], &plan.shape);
    }
    return art;
}
