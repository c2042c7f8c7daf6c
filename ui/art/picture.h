/* A display as a picture, for bug reports. */
#pragma once

#include "src/board/board.h"

typedef struct {
    const SegFace *face;       /* or NULL */
    const SegOutputs *outputs; /* drawn under the face; or NULL */
    bool lcd;                  /* dark on glass, rather than glowing */
    bool dark;                 /* the display is off, so its RAM is drawn dimmed */
    double duty;               /* from seg_state_duty() */
    const char *caption;       /* one line under the display; or NULL */
} SegPicture;

/* Refuses a name that ends in neither .svg nor .png. */
bool seg_picture_check_path(const char *path, GError **error);
/* A failed write leaves an existing file as it was. */
bool seg_picture_write(const SegPicture *picture, const char *path, GError **error);
