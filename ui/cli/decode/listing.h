/* What `decode` prints: frames with their findings, and annotations, in time order. */
#pragma once

#include "ui/cli/decode/format.h"

typedef struct SegListing SegListing;

/* What --only can ask for. A frame is listed if it is of any kind that was asked for. */
typedef enum {
    SEG_ONLY_FAULTS = 1 << 0,  /* it raised a warning or an error */
    SEG_ONLY_CHANGES = 1 << 1, /* it changed the RAM, a setting or the keys */
    SEG_ONLY_DISPLAY = 1 << 2, /* it has a whole byte, and is not another device's */
} SegOnly;

typedef struct {
    uint32_t only; /* SegOnly flags; 0 lists all */
    SegTicks from;
    SegTicks until;
} SegListingFilter;

typedef struct {
    uint64_t all;
    uint64_t inside; /* the window */
    uint64_t listed; /* with the findings that got a line of their own */
} SegFrameCounts;

/* Entries are printed as they come, unless `spooled`: then they wait for a release. */
SegListing *seg_listing_new(const SegListingFormat *format, const SegListingFilter *filter,
                            bool spooled);
void seg_listing_free(SegListing *listing);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegListing, seg_listing_free)

/* The sink that lists a display's frames. */
SegSink seg_listing_sink(SegListing *listing, const SegDecoderConfig *config);
SegFrameCounts seg_listing_counts(const SegListing *listing);
/* The rule of a fault that was left without a frame to be listed with, or SEG_RULE_COUNT. */
SegRule seg_listing_unlisted_fault(const SegListing *listing);
/* Lists the findings that no frame has followed. */
void seg_listing_end_frames(SegListing *listing);

void seg_listing_annotate(SegListing *listing, const SegTimebase *timebase, const SegPdRow *row,
                          const SegAnnotation *annotation);

/* Prints what starts up to `time`. */
bool seg_listing_release(SegListing *listing, SegTicks time, GError **error);
