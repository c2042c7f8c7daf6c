/* The reader that .sr, .dsl and .sal share: it merges a ZIP file's strands into one stream. */
#pragma once

#include "src/capture/reader.h"
#include "src/capture/zip/archive.h"

/* The edges of some of the channels, with the first of them in bit 0. */
typedef struct {
    bool (*read)(void *strand, SegBatch *batch); /* false at the end; edges are before `until` */
    void (*watch)(void *strand, uint64_t channels);
    double (*progress)(const void *strand);
    void (*free)(void *strand);
} SegStrandOps;

typedef struct SegMerger SegMerger;

/* Takes the archive. The result is a SegReader too, and is freed as one. */
SegMerger *seg_merger_new(SegZip *zip, const char *format, double samplerate);
SegReader *seg_merger_reader(SegMerger *merger);
void seg_merger_free(SegMerger *merger);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegMerger, seg_merger_free)

/* Takes `state`. The strand has the next `width` channels. */
void seg_merger_add(SegMerger *merger, const SegStrandOps *ops, void *state, uint32_t width);
/* Puts sample 0 at this time. */
void seg_merger_set_origin(SegMerger *merger, SegTicks origin);
/* Damage to report at the end, unless a strand reports its own there. */
void seg_merger_note_damage(SegMerger *merger, const char *text);
/* For a .sr file that segscope wrote: see notes.h. */
bool seg_merger_read_notes(SegMerger *merger, GError **error);
