/* Turns a stream of packed samples, cut anywhere, into the edges of chosen bits. */
#pragma once

#include "src/capture/scan.h"

#define SEG_UNITSIZE_MAX 64

typedef struct {
    SegScan scan; /* `scan.time` counts the samples */
    uint32_t unit;
    uint32_t channel_count;
    uint32_t bits[SEG_CHANNEL_MAX]; /* where each channel is in a sample, in rising order */
    bool in_place;                  /* channel n is bit n */
    bool bitstream;                 /* one channel, eight samples to a byte, the earliest lowest */
    uint32_t partial_length;
    uint8_t partial[SEG_UNITSIZE_MAX];
} SegSamples;

/* With `bits` NULL, channel n is bit n. */
void seg_samples_init(SegSamples *samples, uint32_t unit, const uint32_t *bits,
                      uint32_t channel_count);
void seg_samples_init_bitstream(SegSamples *samples);
void seg_samples_watch(SegSamples *samples, uint64_t channels);

/* Goes on after a hole, `offset` bytes into the stream. Returns the bytes to skip to a sample. */
uint32_t seg_samples_seek(SegSamples *samples, uint64_t offset);

/*
 * Appends to `edges[*count]`, and returns how many bytes it took: all of them, unless fewer than
 * SEG_SCAN_ROOM edges would still fit.
 */
size_t seg_samples_feed(SegSamples *samples, const uint8_t *data, size_t length, SegEdge *edges,
                        size_t *count, size_t capacity);

/* The last `unit` bytes, at `repeated`, come `times` more. Returns how many of those it took. */
uint64_t seg_samples_repeat(SegSamples *samples, const uint8_t *repeated, uint64_t times,
                            SegEdge *edges, size_t *count, size_t capacity);
