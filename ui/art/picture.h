/* A display as a picture, for bug reports. */
#pragma once

#include "ui/art/scene.h"

/* Refuses a name that ends in neither .svg nor .png. */
bool seg_picture_check_path(const char *path, GError **error);
/* A failed write leaves an existing file as it was. */
bool seg_picture_write(const SegPicture *picture, const char *path, GError **error);
