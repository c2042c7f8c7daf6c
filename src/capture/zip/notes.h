/*
 * What a .sr file has no place for, kept in a member of its own that sigrok passes over: a start
 * other than time zero, times coarser than the sample rate, holes, and where it comes from.
 */
#pragma once

#include "decoders/edges.h"
#include "src/capture/zip/archive.h"

#define SEG_NOTES_MEMBER "segscope"

typedef struct {
    int64_t origin;   /* the first sample's number on the capture's own axis */
    double period_ns; /* 0: the sample period */
    GArray *holes;    /* of int64_t, rising: for each, its first sample and the one after it */
    char *provenance; /* see provenance.h; or NULL */

    /* While reading. */
    guint next; /* in `holes` */
    SegBatch rest;
    bool has_rest;
    uint64_t levels;
    GArray *edges;
} SegNotes;

void seg_notes_init(SegNotes *notes);
void seg_notes_clear(SegNotes *notes);

/* These take the two ends of a hole in turn. When there are too many, the last hole grows. */
void seg_notes_begin_hole(SegNotes *notes, int64_t sample);
void seg_notes_end_hole(SegNotes *notes, int64_t sample);

bool seg_notes_are_needed(const SegNotes *notes);
char *seg_notes_text(const SegNotes *notes);
/* Leaves them empty if the file has none. */
bool seg_notes_read(SegNotes *notes, const SegZip *zip, GError **error);

/* Moves a batch to the capture's axis, and cuts it at a hole. */
void seg_notes_apply(SegNotes *notes, SegBatch *batch);
/* Gives the next part of a batch that was cut. False if there is none. */
bool seg_notes_resume(SegNotes *notes, SegBatch *batch);
