/* What `decode` prints: frames with their findings, and annotations, in time order. */
#pragma once

#include "ui/cli/decode/format.h"

typedef struct SegListing SegListing;

/* Entries are printed as they come, unless `spooled`: then they wait for a release. */
SegListing *seg_listing_new(const SegListingFormat *format, bool spooled);
void seg_listing_free(SegListing *listing);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegListing, seg_listing_free)

/* The sink that lists a display's frames. */
SegSink seg_listing_sink(SegListing *listing, const SegDecoderConfig *config);
uint64_t seg_listing_frame_count(const SegListing *listing);
/* Lists the findings that no frame has followed. */
void seg_listing_end_frames(SegListing *listing);

void seg_listing_annotate(SegListing *listing, const SegTimebase *timebase, const SegPdRow *row,
                          const SegAnnotation *annotation);

/* Prints what starts up to `time`. */
bool seg_listing_release(SegListing *listing, SegTicks time, GError **error);
