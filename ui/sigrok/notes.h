/* Annotations on their way to Python, and those that a frame's bits and bytes give. */
#pragma once

#include "decoders/decoder.h"
#include "ui/sigrok/classes.h"

/* Appends a line: start, end, class and the texts, longest first, with tabs between them. */
void seg_note(GString *notes, SegTicks start, SegTicks end, SegClass kind, const char *text,
              const char *brief);

/* The clocks of the open frame. Part of a frame can be noted early, and is not noted twice. */
typedef struct {
    GArray *bits;   /* of SegSlot */
    GArray *ninths; /* likewise */
    uint32_t bits_noted;
    uint32_t bytes_noted;
    uint32_t ninths_noted;
} SegSlots;

void seg_slots_init(SegSlots *slots);
void seg_slots_clear(SegSlots *slots);
void seg_slots_add(SegSlots *slots, const SegMark *mark);

void seg_slots_note_bytes(SegSlots *slots, const SegBus *bus, const SegFrame *frame,
                          GString *notes);
void seg_slots_note_fields(const SegSlots *slots, const SegFrame *frame, const GArray *fields,
                           GString *notes);
void seg_slots_end_frame(SegSlots *slots, const SegFrame *frame);
