#include "ui/html/faces.h"

#include <math.h>
#include <string.h>

#include "ui/art/scene.h"

#define FIRST_PAINT '#'
#define PAINTS_MAX ('~' - FIRST_PAINT + 1U)
#define SHAPE_BYTES 130
#define MAGNIFIED_MAX 1.5

struct SegFaces {
    const SegBoard *board;
    GPtrArray *scenes; /* one for each arrangement of shapes: a chain can grow, or a mode change */
    GArray *inks;      /* of SegShape: the role and colour of each paint */
    json_t *paints;
    size_t bytes;
    SegFace face;
};

SegFaces *
seg_faces_new(const SegBoard *board)
{
    SegFaces *faces = g_new0(SegFaces, 1);

    faces->board = board;
    faces->scenes = g_ptr_array_new_with_free_func((GDestroyNotify)seg_scene_free);
    faces->inks = g_array_new(FALSE, FALSE, sizeof(SegShape));
    faces->paints = json_array();
    return faces;
}

void
seg_faces_free(SegFaces *faces)
{
    g_ptr_array_unref(faces->scenes);
    g_array_unref(faces->inks);
    json_decref(faces->paints);
    g_free(faces);
}

static bool
same_shapes(const SegScene *a, const SegScene *b)
{
    if (a->shapes->len != b->shapes->len)
        return false;
    for (uint32_t i = 0; i < a->shapes->len; i++) {
        const SegShape *one = &g_array_index(a->shapes, SegShape, i);
        const SegShape *other = &g_array_index(b->shapes, SegShape, i);

        if (one->kind != other->kind || one->points[0].x != other->points[0].x ||
            one->points[0].y != other->points[0].y || g_strcmp0(one->text, other->text) != 0)
            return false;
    }
    return true;
}

static json_t *
colour_text(uint32_t colour)
{
    return json_sprintf("#%06x", colour);
}

static json_t *
paint_view(const SegFaces *faces, const SegShape *shape)
{
    const bool glows = strcmp(shape->role, "lit") == 0 && !seg_board_chip(faces->board)->lcd;

    return json_pack("{ss so}", "ink", glows ? "lit glowing" : shape->role, "colour",
                     colour_text(shape->colour));
}

/* Once the letters run out, another brightness of the same role stands in. */
static char
paint_letter(SegFaces *faces, const SegShape *shape)
{
    uint32_t alike = 0;

    for (uint32_t i = 0; i < faces->inks->len; i++) {
        const SegShape *ink = &g_array_index(faces->inks, SegShape, i);
        if (strcmp(ink->role, shape->role) != 0)
            continue;
        if (ink->colour == shape->colour)
            return (char)(FIRST_PAINT + i);
        alike = i;
    }
    if (faces->inks->len == PAINTS_MAX)
        return (char)(FIRST_PAINT + alike);
    g_array_append_vals(faces->inks, shape, 1);
    json_array_append_new(faces->paints, paint_view(faces, shape));
    return (char)(FIRST_PAINT + faces->inks->len - 1);
}

uint32_t
seg_faces_draw(SegFaces *faces, const SegState *state, char **paints)
{
    const SegChip *chip = seg_board_chip(faces->board);
    const SegPicture picture = {
        .face = &faces->face, .lcd = chip->lcd, .duty = seg_state_duty(chip, state)};

    seg_board_lit_face(faces->board, state, &faces->face);

    g_autoptr(SegScene) scene = seg_scene_new(&picture);
    *paints = g_malloc0(scene->shapes->len + 1);
    for (uint32_t i = 0; i < scene->shapes->len; i++)
        (*paints)[i] = paint_letter(faces, &g_array_index(scene->shapes, SegShape, i));
    for (uint32_t i = 0; i < faces->scenes->len; i++) {
        if (same_shapes(faces->scenes->pdata[i], scene))
            return i;
    }
    faces->bytes += (size_t)scene->shapes->len * SHAPE_BYTES;
    g_ptr_array_add(faces->scenes, g_steal_pointer(&scene));
    return faces->scenes->len - 1;
}

size_t
seg_faces_bytes(const SegFaces *faces)
{
    return faces->bytes;
}

static json_t *
shape_view(const SegFaces *faces, const SegShape *shape)
{
    json_t *view = paint_view(faces, shape);
    g_autoptr(GString) points = g_string_new(NULL);
    char number[G_ASCII_DTOSTR_BUF_SIZE];

    for (uint32_t i = 0; i < 2 * shape->count; i++) {
        const SegPoint *point = &shape->points[i / 2];
        g_string_append_printf(
            points, "%s%s", i > 0 ? " " : "",
            g_ascii_formatd(number, sizeof number, "%.1f", i % 2 == 0 ? point->x : point->y));
    }
    json_object_set_new(view, "x", json_real(shape->points[0].x));
    json_object_set_new(view, "y", json_real(shape->points[0].y));
    if (shape->kind == SEG_SHAPE_POLYGON)
        json_object_set_new(view, "points", json_string(points->str));
    else if (shape->kind == SEG_SHAPE_CIRCLE)
        json_object_set_new(view, "r", json_real(shape->radius));
    else
        json_object_set_new(view, "label", json_string(shape->text));
    return view;
}

json_t *
seg_faces_view(const SegFaces *faces)
{
    json_t *list = json_array();

    for (uint32_t i = 0; i < faces->scenes->len; i++) {
        const SegScene *scene = faces->scenes->pdata[i];
        json_t *shapes = json_array();

        for (uint32_t j = 0; j < scene->shapes->len; j++)
            json_array_append_new(shapes,
                                  shape_view(faces, &g_array_index(scene->shapes, SegShape, j)));
        json_array_append_new(list, json_pack("{si si si so sb so}", "width", (int)scene->width,
                                              "height", (int)scene->height, "most_width",
                                              (int)(scene->width * MAGNIFIED_MAX), "background",
                                              colour_text(scene->background), "shown", i == 0,
                                              "shapes", shapes));
    }
    return list;
}

json_t *
seg_faces_paints(const SegFaces *faces)
{
    return faces->paints;
}
