/* Edges and time: what every source hands out and every decoder takes in. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SEG_CHANNEL_MAX 64

/* A time on the capture's own axis. It can be negative. */
typedef int64_t SegTicks;

typedef enum {
    SEG_TIMES_SAMPLED,   /* the file or the user states the sample period */
    SEG_TIMES_ESTIMATED, /* the period is the coarsest grid that the timestamps fit */
    SEG_TIMES_EXACT,     /* a simulator's times: the period is zero */
    SEG_TIMES_UNKNOWN,   /* no sample rate: a tick is a sample, and no timing claim is made */
} SegTimesKind;

typedef struct {
    /* One tick lasts ns_num / ns_den nanoseconds. Both are 1 for SEG_TIMES_UNKNOWN. */
    uint64_t ns_num;
    uint64_t ns_den;
    SegTimesKind kind;
    double period_ns;    /* how far off a measured time can be; an estimate only ever shrinks */
    uint32_t line_ticks; /* a log of bytes: line n of the file starts at n times this; else 0 */
} SegTimebase;

/* The levels of all channels from `time` on: bit n is channel n. */
typedef struct {
    SegTicks time;
    uint64_t levels;
} SegEdge;

typedef enum {
    SEG_GAP_NONE,
    SEG_GAP_DAMAGED,   /* a hole in a file: everything known so far becomes unknown */
    SEG_GAP_LOST,      /* a live source dropped or merged edges: likewise */
    SEG_GAP_TRUNCATED, /* damage at the very end: the last state stands */
} SegGap;

/*
 * Edge times rise strictly, within a batch and across batches. The first edge of a capture, and
 * the first after a hole, gives the starting levels and is no change. An edge may repeat the
 * levels of the channels that a decoder watches. A batch may be empty.
 */
typedef struct {
    const SegEdge *edges;
    size_t count;
    SegTicks until;       /* the record is complete up to here; at the end, the capture's end */
    SegGap gap;           /* what lies between the previous batch and this one's edges */
    const char *gap_text; /* where and what, such as "chunk logic-1-7 has a bad CRC" */
    double period_ns;     /* the timebase's period, with these edges taken into account */
} SegBatch;

SegTimebase seg_timebase_from_rate(double hertz);

/* Both round to the nearest and saturate. */
int64_t seg_ticks_to_ns(const SegTimebase *timebase, SegTicks ticks);
SegTicks seg_ns_to_ticks(const SegTimebase *timebase, int64_t ns);

double seg_tick_ns(const SegTimebase *timebase);

uint64_t seg_common_divisor(uint64_t a, uint64_t b);
int seg_compare_doubles(const void *a, const void *b); /* for qsort() */
