/* One row's annotations, kept in time order for looking up. */
#pragma once

#include "src/sigrok/annotation.h"

typedef struct SegPdShelf SegPdShelf;

SegPdShelf *seg_pd_shelf_new(void);
void seg_pd_shelf_free(SegPdShelf *shelf);

size_t seg_pd_shelf_count(const SegPdShelf *shelf);
void seg_pd_shelf_add(SegPdShelf *shelf, const SegAnnotation *annotation);
void seg_pd_shelf_drop_oldest(SegPdShelf *shelf, size_t count);

/* As seg_pd_track_find(). */
bool seg_pd_shelf_find(const SegPdShelf *shelf, SegTicks time, SegPdSpan *span);
