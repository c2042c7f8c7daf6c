/* A number over time, in bounded memory. Thinning keeps every peak. */
#pragma once

#include <jansson.h>

#include "decoders/decoder.h"

typedef struct SegSeries SegSeries;

SegSeries *seg_series_new(const char *name, const char *unit); /* `unit` may be NULL */
void seg_series_free(SegSeries *series);
void seg_series_clear(SegSeries *series);

/* The value from `time` on. NAN is a stretch with no number. */
void seg_series_add(SegSeries *series, SegTicks time, double value);

/* The chart over the whole record, or NULL where the number never changes. */
json_t *seg_series_chart(const SegSeries *series, const SegTotals *record);
