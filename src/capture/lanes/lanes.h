/* For binary formats that list each channel's edges apart: merges the lists in order of time. */
#pragma once

#include "src/capture/little_endian.h"
#include "src/capture/reader.h"
#include "src/capture/text/clock.h"

typedef enum {
    SEG_LANE_SECONDS, /* doubles; the clock's unit is a picosecond */
    SEG_LANE_SAMPLES, /* sample numbers of five bytes */
    SEG_LANE_TICKS,   /* signed, of eight bytes */
} SegLaneEncoding;

/* A stretch of one channel's record. Nothing is known between two of them. */
typedef struct {
    int64_t begin, end; /* in the clock's units */
    bool level;
    uint64_t offset; /* of the edges' times */
    uint64_t count;
} SegStretch;

typedef struct SegLanes SegLanes;

SegLanes *seg_lanes_new(const char *format, SegLaneEncoding encoding);
SegReader *seg_lanes_reader(SegLanes *lanes); /* freeing it frees the lanes */

/*
 * Adds a channel, of which there may be SEG_CHANNEL_MAX. Takes `fd`, and `stretches`, of which
 * there is at least one. With `cut`, the last stretch holds only the edges that were left.
 */
void seg_lanes_add(SegLanes *lanes, const char *name, int fd, GArray *stretches, bool cut);

/* Damage that is reported at the end, such as a whole channel that is missing. */
void seg_lanes_note_damage(SegLanes *lanes, const char *what);

/* After the last channel is added. */
void seg_lanes_start(SegLanes *lanes, const SegClock *clock);

/* False if the time is not finite, or overflows. */
bool seg_lanes_picoseconds(double seconds, int64_t *ps);

/* False unless the file has all `size` bytes. */
bool seg_read_at(int fd, void *buffer, size_t size, uint64_t offset);
