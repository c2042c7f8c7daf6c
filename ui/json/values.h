/* The values that the JSON of several commands shares. */
#pragma once

#include <jansson.h>

#include "decoders/decoder.h"
#include "src/capture/source.h"

G_DEFINE_AUTOPTR_CLEANUP_FUNC(json_t, json_decref)

json_t *seg_json_text(const char *text);                           /* null for NULL */
json_t *seg_json_time(const SegTimebase *timebase, SegTicks time); /* null with no sample rate */
json_t *seg_json_ns(double ns); /* a duration, as a whole number */
json_t *seg_json_pins(const SegPins *pins, const SegSourceInfo *info);
json_t *seg_json_findings(const GArray *findings, const SegTimebase *timebase);
json_t *seg_json_limits(const GArray *limits, const SegTimebase *timebase);
