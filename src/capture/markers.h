/*
 * sigrok-cli prints FRAME-BEGIN and FRAME-END lines into its output, whatever the format, where a
 * driver sends frames. This takes them out of a stream of bytes that may be cut anywhere.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define SEG_MARKER_MAX 16

/* The end of the bytes so far, where that could be the start of a marker. */
typedef struct {
    uint8_t bytes[SEG_MARKER_MAX];
    size_t length;
} SegMarkerTail;

/* Returns the new length. The caller puts `tail` before the next bytes. */
size_t seg_markers_drop(uint8_t *data, size_t length, SegMarkerTail *tail);
