/* The reader that .sr and .dsl share: it merges a ZIP file's lanes into one stream of edges. */
#pragma once

#include "src/capture/zip/lane.h"

typedef struct SegMerger SegMerger;

/* Takes the archive. The result is a SegReader too, and is freed as one. */
SegMerger *seg_merger_new(SegZip *zip, const char *format, double samplerate);
SegReader *seg_merger_reader(SegMerger *merger);
void seg_merger_free(SegMerger *merger);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegMerger, seg_merger_free)

/* The lane's bit 0 is channel `first_channel`. */
void seg_merger_add(SegMerger *merger, const SegLaneSpec *spec, uint32_t first_channel);
/* Damage to report at the end, unless a lane reports its own there. */
void seg_merger_note_damage(SegMerger *merger, const char *text);
/* For a .sr file that segscope wrote: see notes.h. */
bool seg_merger_read_notes(SegMerger *merger, GError **error);
