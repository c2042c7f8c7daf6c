/* The forms of a decode listing. Each function appends whole lines. */
#pragma once

#include "src/sigrok/host.h"
#include "ui/cli/output.h"

/* The occurrences of one rule since the previous frame. */
typedef struct {
    SegEvent first;
    uint64_t count;
} SegRepeat;

typedef struct {
    const SegDecoderConfig *config;
    uint64_t number; /* from 1 */
    const SegFrameReport *report;
    const SegMeaning *meaning;
    const SegRepeat *findings;
    size_t finding_count;
} SegListedFrame;

typedef struct {
    const char *header; /* or NULL */
    void (*frame)(GString *out, const SegListedFrame *frame);
    /* One that belongs to no frame. Where this is NULL, it goes with the next frame. */
    void (*finding)(GString *out, const SegDecoderConfig *config, const SegRepeat *finding);
    void (*annotation)(GString *out, const SegTimebase *timebase, const SegPdRow *row,
                       const SegAnnotation *annotation);
    void (*print)(const char *out, size_t size);
} SegListingFormat;

extern const SegListingFormat seg_listing_text;
extern const SegListingFormat seg_listing_json;
extern const SegListingFormat seg_listing_csv;
