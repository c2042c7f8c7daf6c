/* Finds the changes in packed samples. It calls no library, so that it can be cross-tested. */
#pragma once

#include "decoders/edges.h"

#define SEG_SCAN_UNIT_MAX 8
/* A scan stops when fewer edges than this would still fit. */
#define SEG_SCAN_ROOM 80

typedef enum {
    SEG_SCAN_SCALAR,
    SEG_SCAN_SSE2,
    SEG_SCAN_AVX2,
    SEG_SCAN_NEON,
    SEG_SCAN_KIND_COUNT,
} SegScanKind;

typedef struct {
    SegScanKind kind;
    uint32_t unit;   /* bytes in a sample, which is little-endian */
    uint64_t mask;   /* the bits that matter; the others read 0 */
    SegTicks time;   /* of the next sample */
    uint64_t levels; /* of the sample before it */
    bool started;    /* until then, the next sample is an edge whatever it holds */
} SegScan;

bool seg_scan_supported(SegScanKind kind);
SegScanKind seg_scan_fastest(void);

/* Appends to `edges[*count]`, up to `capacity`. Returns how many samples it went through. */
size_t seg_scan(SegScan *scan, const uint8_t *data, size_t samples, SegEdge *edges, size_t *count,
                size_t capacity);
