/*
 * Streaming DEFLATE that counts long runs of one sample instead of writing them out. Most of a
 * capture is idle time, and zlib and libdeflate can only spell that out byte by byte.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    const uint8_t *data;
    size_t length;
    /* After the data, its last `unit` bytes come this many times more. */
    uint64_t repeats;
    const uint8_t *repeated; /* those bytes, which may start before `data` */
} SegPiece;

typedef enum {
    SEG_INFLATE_MORE,
    SEG_INFLATE_END,
    SEG_INFLATE_CUT, /* the input ended first; what came out is sound */
    SEG_INFLATE_CORRUPT,
} SegInflateStatus;

/* Returns how many bytes it read, and 0 only at the end. */
typedef size_t (*SegInflateRead)(void *user, uint8_t *buffer, size_t size);

typedef struct SegInflate SegInflate;

/* Pieces stay where they are until about `room` bytes have been written out. */
SegInflate *seg_inflate_new(size_t room);
void seg_inflate_free(SegInflate *inflate);

/* Begins a stream. `unit` is a sample's size, up to 64; with 0, every byte is written out. */
void seg_inflate_start(SegInflate *inflate, bool stored, uint32_t unit, SegInflateRead read,
                       void *user);
/* Gives a piece, perhaps an empty one, with every status. It lasts until the next call. */
SegInflateStatus seg_inflate_next(SegInflate *inflate, SegPiece *piece);
/* Whether all the pieces since the start are still good. */
bool seg_inflate_holds_all(const SegInflate *inflate);
/*
 * Before a stream's first piece: gives the caller `room` bytes of the buffer, until the next start.
 * The stream then holds only its first pieces, and stays in the cache.
 */
void *seg_inflate_lend(SegInflate *inflate);
void seg_inflate_take_back(SegInflate *inflate);
