/* Pictures of the display that share their shapes, so that a reading costs a letter a segment. */
#pragma once

#include <jansson.h>

#include "src/board/board.h"

typedef struct SegFaces SegFaces;

SegFaces *seg_faces_new(const SegBoard *board);
void seg_faces_free(SegFaces *faces);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegFaces, seg_faces_free)

/* Returns the index of the state's face. `paints` gets a letter for each of its shapes. */
uint32_t seg_faces_draw(SegFaces *faces, const SegState *state, char **paints);
/* About how much of a page the faces take. */
size_t seg_faces_bytes(const SegFaces *faces);

/* Each face, in the paints that it was first drawn with. Only the first is shown. */
json_t *seg_faces_view(const SegFaces *faces);
/* What the letters stand for, from "#" on. The faces keep the reference. */
json_t *seg_faces_paints(const SegFaces *faces);
