#include "ui/art/scene.h"

static SegLabel
number(double value)
{
    SegLabel label;

    g_ascii_formatd(label.text, sizeof label.text, "%.1f", value);
    return label;
}

/* XML has no way to hold these two, which seg_printable() lets through. */
static char *
escaped(const char *text)
{
    g_autoptr(GString) copy = g_string_new(text);

    g_string_replace(copy, "\xef\xbf\xbe", "?", 0);
    g_string_replace(copy, "\xef\xbf\xbf", "?", 0);
    return g_markup_escape_text(copy->str, -1);
}

static void
append_shape(GString *svg, const SegShape *shape)
{
    const SegLabel x = number(shape->points[0].x);
    const SegLabel y = number(shape->points[0].y);

    if (shape->kind == SEG_SHAPE_POLYGON) {
        g_string_append(svg, "<polygon points=\"");
        for (uint32_t i = 0; i < shape->count; i++)
            g_string_append_printf(svg, "%s%s,%s", i > 0 ? " " : "",
                                   number(shape->points[i].x).text,
                                   number(shape->points[i].y).text);
        g_string_append_c(svg, '"');
    } else if (shape->kind == SEG_SHAPE_CIRCLE) {
        g_string_append_printf(svg, "<circle cx=\"%s\" cy=\"%s\" r=\"%s\"", x.text, y.text,
                               number(shape->radius).text);
    } else {
        g_string_append_printf(svg, "<text x=\"%s\" y=\"%s\" xml:space=\"preserve\"", x.text,
                               y.text);
    }
    if (shape->font_size > 0)
        g_string_append_printf(svg, " font-size=\"%s\"", number(shape->font_size).text);
    g_string_append_printf(svg, " class=\"%s\" %s=\"#%06x\"", shape->role,
                           shape->dashed ? "fill=\"none\" stroke-dasharray=\"3 2\" stroke" : "fill",
                           shape->colour);
    if (shape->kind == SEG_SHAPE_TEXT) {
        g_autofree char *text = escaped(shape->text);
        g_string_append_printf(svg, ">%s</text>\n", text);
    } else {
        g_string_append(svg, "/>\n");
    }
}

GBytes *
seg_scene_svg(const SegScene *scene)
{
    GString *svg = g_string_new("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");

    g_string_append_printf(svg,
                           "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%u\" height=\"%u\" "
                           "viewBox=\"0 0 %u %u\" font-family=\"monospace\" font-size=\"%d\">\n"
                           "<rect width=\"100%%\" height=\"100%%\" fill=\"#%06x\"/>\n",
                           scene->width, scene->height, scene->width, scene->height,
                           SEG_SCENE_FONT_SIZE, scene->background);
    for (guint i = 0; i < scene->shapes->len; i++)
        append_shape(svg, &g_array_index(scene->shapes, SegShape, i));
    g_string_append(svg, "</svg>\n");
    return g_string_free_to_bytes(svg);
}
