/* A wiring's frames, made once for each kind of bus and shared by all its chips. */
#pragma once

#include "src/search/wiring.h"

/* A shift register counts bits, but its driver still sends whole bytes. */
static inline bool
seg_bus_takes_bytes(const SegBus *bus)
{
    return !bus->counts_bits || bus->free_running;
}

/* Bytes are as on a bus that sends the most significant bit first. */
typedef struct {
    SegBus bus;
    GArray *frames;     /* of SegFrame: those of seven bits or more */
    GArray *bytes[2];   /* of SegByte, in the order of the frames; the second has them reversed */
    uint32_t whole;     /* frames with a byte */
    uint32_t lone;      /* of exactly one */
    uint32_t fragments; /* of two to seven bits */
    uint32_t ragged;    /* with bits left over after a byte */
    /* By first byte, on a bus with a ninth clock. */
    uint32_t answered[256];
    uint32_t unanswered[256];
    uint32_t unanswered_kinds; /* how many first bytes are never answered */
    uint32_t unanswered_frames;
} SegFraming;

/* One reading of a strand's edges, with the framings that it has needed so far. */
typedef struct {
    const SegStrand *strand;
    uint32_t lines;
    uint32_t edge_count; /* how many of the strand's edges it reads */
    SegMends mends;      /* of edges; role n is on channel n */
    GPtrArray *framings;
} SegView;

void seg_view_init(SegView *view, const SegStrand *strand, uint32_t lines, const SegMends *mends,
                   uint32_t edges_max);
void seg_view_clear(SegView *view);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SegView, seg_view_clear)

const SegFraming *seg_view_frame(SegView *view, const SegChip *chip, SegNinth ninth);

/* The first byte that goes unanswered most often, and is never answered. */
uint32_t seg_framing_most_ignored(const SegFraming *framing);

/* A driver's loop that sends `bits` bits for a byte. */
typedef struct {
    uint32_t bits;
    bool at_start; /* the bit that is missing or extra is the byte's first */
    bool fill;     /* what a missing one would have been */
} SegMiscount;

/* The frames of an eight-clock framing as they were meant; NULL where their lengths disagree. */
SegFraming *seg_framing_recount(const SegFraming *framing, const SegMiscount *miscount, bool ninth);
void seg_framing_free(SegFraming *framing);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegFraming, seg_framing_free)
