/* PNG through Cairo, which is loaded only here because it brings in a dozen other libraries. */
#include "config.h"
#include "ui/art/scene.h"

#if SEG_HAVE_CAIRO

#include <cairo.h>
#include <dlfcn.h>

#define LIBRARY "libcairo.so.2"

/* clang-format off */
#define CAIRO_FUNCTIONS(X) \
    X(cairo_image_surface_create) X(cairo_surface_destroy) X(cairo_surface_write_to_png_stream) \
    X(cairo_create) X(cairo_destroy) X(cairo_set_source_rgb) X(cairo_paint) X(cairo_new_path) \
    X(cairo_move_to) X(cairo_line_to) X(cairo_close_path) X(cairo_arc) X(cairo_fill) \
    X(cairo_stroke) X(cairo_set_dash) X(cairo_set_line_width) X(cairo_select_font_face) \
    X(cairo_set_font_size) X(cairo_show_text) X(cairo_status_to_string)
/* clang-format on */

typedef struct {
#define DECLARE(name) __typeof__(name) *(name);
    CAIRO_FUNCTIONS(DECLARE)
#undef DECLARE
} Cairo;

static bool
load(Cairo *cairo, GError **error)
{
    void *library = dlopen(LIBRARY, RTLD_NOW | RTLD_NODELETE);
    const struct {
        const char *name;
        void **slot;
    } symbols[] = {
#define LIST(name) {#name, (void **)&cairo->name},
        CAIRO_FUNCTIONS(LIST)
#undef LIST
    };

    for (size_t i = 0; i < G_N_ELEMENTS(symbols); i++) {
        *symbols[i].slot = library != NULL ? dlsym(library, symbols[i].name) : NULL;
        if (*symbols[i].slot == NULL) {
            g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                        "PNG needs Cairo, and " LIBRARY " cannot be loaded. Install it (Debian: "
                        "libcairo2), or name a .svg file");
            return false;
        }
    }
    return true;
}

static void
set_colour(const Cairo *cairo, cairo_t *context, uint32_t colour)
{
    cairo->cairo_set_source_rgb(context, (colour >> 16 & 0xff) / 255.0,
                                (colour >> 8 & 0xff) / 255.0, (colour & 0xff) / 255.0);
}

static void
paint_shape(const Cairo *cairo, cairo_t *context, const SegShape *shape)
{
    const SegPoint first = shape->points[0];

    set_colour(cairo, context, shape->colour);
    cairo->cairo_new_path(context);
    if (shape->kind == SEG_SHAPE_TEXT) {
        cairo->cairo_set_font_size(context,
                                   shape->font_size > 0 ? shape->font_size : SEG_SCENE_FONT_SIZE);
        cairo->cairo_move_to(context, first.x, first.y);
        cairo->cairo_show_text(context, shape->text);
        return;
    }
    if (shape->kind == SEG_SHAPE_CIRCLE)
        cairo->cairo_arc(context, first.x, first.y, shape->radius, 0, 2 * G_PI);
    for (uint32_t i = 0; i < shape->count; i++)
        cairo->cairo_line_to(context, shape->points[i].x, shape->points[i].y);
    cairo->cairo_close_path(context);
    if (shape->dashed)
        cairo->cairo_stroke(context);
    else
        cairo->cairo_fill(context);
}

static cairo_status_t
collect(void *bytes, const unsigned char *data, unsigned int length)
{
    g_byte_array_append(bytes, data, length);
    return CAIRO_STATUS_SUCCESS;
}

GBytes *
seg_scene_png(const SegScene *scene, GError **error)
{
    static const double dashes[] = {3, 2};
    Cairo cairo;

    if (!load(&cairo, error))
        return NULL;

    g_autoptr(GByteArray) bytes = g_byte_array_new();
    cairo_surface_t *surface =
        cairo.cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)scene->width, (int)scene->height);
    cairo_t *context = cairo.cairo_create(surface);

    set_colour(&cairo, context, scene->background);
    cairo.cairo_paint(context);
    cairo.cairo_set_line_width(context, 1);
    cairo.cairo_set_dash(context, dashes, G_N_ELEMENTS(dashes), 0);
    cairo.cairo_select_font_face(context, "monospace", CAIRO_FONT_SLANT_NORMAL,
                                 CAIRO_FONT_WEIGHT_NORMAL);
    for (guint i = 0; i < scene->shapes->len; i++)
        paint_shape(&cairo, context, &g_array_index(scene->shapes, SegShape, i));
    cairo.cairo_destroy(context);

    const cairo_status_t status = cairo.cairo_surface_write_to_png_stream(surface, collect, bytes);
    cairo.cairo_surface_destroy(surface);
    if (status != CAIRO_STATUS_SUCCESS) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT,
                    "Cairo could not make the picture (%s). Name a .svg file instead",
                    cairo.cairo_status_to_string(status));
        return NULL;
    }
    return g_byte_array_free_to_bytes(g_steal_pointer(&bytes));
}

#else

GBytes *
seg_scene_png(const SegScene *scene, GError **error)
{
    g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                "PNG needs Cairo, which this build lacks. Name a .svg file, or build again with "
                "Cairo (Debian: libcairo2-dev)");
    return NULL;
}

#endif
