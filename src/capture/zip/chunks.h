/* The numbered members that one stream of samples is stored in. */
#pragma once

#include "src/capture/zip/archive.h"

typedef struct {
    const SegZipEntry *entry;
    uint64_t number;
    uint64_t missing; /* how many numbers are skipped just before it */
    uint64_t start;   /* in the stream, in bytes; missing chunks count as usual ones */
} SegChunk;

/*
 * A GArray of SegChunk, in order: the members named `prefix` and a number from `first` up. Without
 * any, it holds the member named `whole`, if that is not NULL and there is one.
 */
GArray *seg_chunks_find(const SegZip *zip, const char *prefix, uint64_t first, const char *whole,
                        GError **error);

/* The length of the whole stream in bytes, as far as the directory tells. */
uint64_t seg_chunks_length(const GArray *chunks);
