/* The latest edges of each channel, in bounded memory. A busy channel crowds out no other. */
#pragma once

#include "src/search/beat.h"

#define SEG_LANE_EDGES_MAX 32768U

typedef struct {
    SegTicks *times;
    uint32_t count;
    uint32_t capacity;
    uint32_t mark; /* feeding stops when the count gets here */
    uint32_t seen; /* how many of them the last look saw */
    bool first_level;
    bool worn;       /* it has lost edges */
    SegTicks begins; /* it holds every edge after this */

    /* While the channel is ruled out. */
    SegTicks patience; /* a silence this long lets it back in */
    SegTicks last_heard;
    uint64_t ruled_at; /* in edges fed */
    bool ticks;
} SegLane;

typedef struct {
    uint32_t channel_count;
    SegScale scale;
    bool begun;
    SegTicks start; /* on the capture's axis; all other times count from here */
    SegTicks now;
    uint64_t levels;
    uint64_t ever_high;
    uint64_t fed;
    uint64_t ruled_out; /* channels that only tick or hiss, for as long as they do */
    uint64_t heard;     /* those of them that have moved since `next_check` was set */
    SegTicks next_check;
    uint64_t readmitted; /* ever */
    uint64_t returned;   /* since the caller last cleared it */
    uint64_t dropped;    /* ruled out for good: their levels mean nothing */
    uint64_t spared;     /* never ruled out */
    SegLane lanes[SEG_CHANNEL_MAX];
} SegWindow;

SegWindow *seg_window_new(uint32_t channel_count, uint64_t spared);
void seg_window_free(SegWindow *window);

/* Returns how many edges it took. It stops, with `*full` set, when a lane reaches its mark. */
size_t seg_window_feed(SegWindow *window, const SegEdge *edges, size_t count, bool *full);
/* Rules out the full lanes that can be no part of a bus. Returns whether any other is full. */
bool seg_window_sift(SegWindow *window);
/* Gives the full lanes room again: a later mark, or else the loss of their oldest edges. */
void seg_window_advance(SegWindow *window);
/* The channels that have been ruled out for so long that they will hardly come back. */
uint64_t seg_window_hopeless(const SegWindow *window);

SegLine seg_window_line(const SegWindow *window, uint32_t channel);
/* A time of the window on the capture's axis. */
SegTicks seg_window_on_axis(const SegWindow *window, SegTicks time);
