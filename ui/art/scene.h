/* A picture as a list of shapes, which each file format then paints. */
#pragma once

#include "src/board/board.h"

#define SEG_SHAPE_POINTS_MAX 6
#define SEG_SCENE_FONT_SIZE 14

/* What is to be drawn. */
typedef struct {
    const SegFace *face;       /* or NULL */
    const SegOutputs *outputs; /* drawn under the face; or NULL */
    bool lcd;                  /* dark on glass, rather than glowing */
    bool dark;                 /* the display is off, so its RAM is drawn dimmed */
    double duty;               /* from seg_state_duty() */
    const char *caption;       /* one line under the display; or NULL */
} SegPicture;

typedef struct {
    double x;
    double y;
} SegPoint;

typedef enum { SEG_SHAPE_POLYGON, SEG_SHAPE_CIRCLE, SEG_SHAPE_TEXT } SegShapeKind;

typedef struct {
    SegShapeKind kind;
    const char *role; /* "lit", "unlit", "unknown" or "label" */
    uint32_t colour;  /* 0xRRGGBB */
    bool dashed;      /* an outline rather than a fill */
    uint32_t count;
    SegPoint points[SEG_SHAPE_POINTS_MAX]; /* the corners, the centre, or the baseline's start */
    double radius;
    double font_size; /* 0 for SEG_SCENE_FONT_SIZE */
    char *text;
} SegShape;

typedef struct {
    uint32_t width;
    uint32_t height;
    uint32_t background;
    GArray *shapes; /* of SegShape */
} SegScene;

SegScene *seg_scene_new(const SegPicture *picture);
void seg_scene_free(SegScene *scene);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegScene, seg_scene_free)

GBytes *seg_scene_svg(const SegScene *scene);
GBytes *seg_scene_png(const SegScene *scene, GError **error);
