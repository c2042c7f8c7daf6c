/* Finds the channels that move together like a bus, whatever is said on it. */
#pragma once

#include "src/search/candidate.h"
#include "src/search/window.h"

/* How a line cuts a clock into frames. */
typedef struct {
    double regularity; /* the share of the framed clocks that fall into frames of a likely length */
    double coverage;   /* the share of all clocks that do */
    uint32_t frames;
} SegDivision;

typedef struct {
    SegRelation relation;
    bool accompanies;
    SegDivision two_wire[4];  /* as a data line, by the roles that are inverted */
    SegDivision selecting[2]; /* as a strobe, by its active level */
} SegPartner;

/* A channel that keeps a beat, and every other channel as seen from it. */
typedef struct {
    uint32_t channel;
    SegBeat beat;
    SegLine line; /* from its first proper burst on, without bounces */
    SegTicks *room;
    SegPartner partners[SEG_CHANNEL_MAX];
} SegClock;

SegClock *seg_clock_study(const SegWindow *window, uint32_t channel, const SegBeat *beat);
void seg_clock_forget(SegClock *clock);

typedef struct {
    const SegClock *clock;
    SegPins pins;
    uint32_t lines;
    bool dead_strobe; /* it is on a channel that never moves */
    uint64_t spare;   /* other such channels */
    double regularity;
    uint32_t edges_max; /* how many of its edges are worth reading */
} SegWiring;

/* Appends to a GArray of SegWiring those with this clock that the clues allow. */
void seg_wirings_find(const SegWindow *window, const SegClues *clues, const SegClock *clock,
                      GArray *wirings);

/* The channels that do nothing after `time`, but for being set up, and could have this role. */
uint64_t seg_dead_channels(const SegWindow *window, const SegClues *clues, SegRole role,
                           SegTicks time);

/* A wiring's edges, cleaned of chatter. Role n is on channel n. */
typedef struct {
    GArray *edges;
    SegTicks alive;    /* until here, every line still moves */
    bool skips;        /* power-up chatter was left out, up to the first edge */
    uint32_t bouncing; /* a bit for each role whose bounces would be misread */
    SegBounces bounces;
} SegStrand;

void seg_strand_init(SegStrand *strand, const SegWindow *window, const SegWiring *wiring);
