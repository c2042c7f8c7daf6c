/* The sigrok decoders of `decode --pd`: runs them on a session and lists what they say. */
#pragma once

#include "ui/cli/decode/listing.h"

typedef struct SegGuests SegGuests;

/* Call it before the session reads. The session owns the result. */
SegGuests *seg_guests_new(SegSession *session, const char *const *stacks, SegListing *listing);

/* A file is decoded here and now; a stream is followed while the session reads it. */
bool seg_guests_start(SegGuests *guests, GError **error);
bool seg_guests_running(const SegGuests *guests);
void seg_guests_finish(SegGuests *guests);

/* Prints the messages that were kept until after the listing. False if a stack failed. */
bool seg_guests_report(SegGuests *guests, GError **error);
