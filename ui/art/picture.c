#include "ui/art/picture.h"

#include <string.h>

static bool
ends_in(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');

    return dot != NULL && g_ascii_strcasecmp(dot, extension) == 0;
}

bool
seg_picture_check_path(const char *path, GError **error)
{
    if (ends_in(path, ".svg") || ends_in(path, ".png"))
        return true;
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                "%s: a picture is SVG or PNG. End the name in .svg or .png", path);
    return false;
}

bool
seg_picture_write(const SegPicture *picture, const char *path, GError **error)
{
    if (!seg_picture_check_path(path, error))
        return false;

    g_autoptr(SegScene) scene = seg_scene_new(picture);
    g_autoptr(GBytes) bytes =
        ends_in(path, ".svg") ? seg_scene_svg(scene) : seg_scene_png(scene, error);
    g_autoptr(GError) failure = NULL;

    if (bytes == NULL)
        return false;
    if (!g_file_set_contents(path, g_bytes_get_data(bytes, NULL), (gssize)g_bytes_get_size(bytes),
                             &failure)) {
        const char *reason = strrchr(failure->message, ':');
        g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT,
                    "cannot write %s%s. Check that the folder exists and is writable", path,
                    reason != NULL ? reason : "");
        return false;
    }
    return true;
}
