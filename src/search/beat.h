/* What a line looks like as a clock, and how another line moves against it. */
#pragma once

#include "src/search/line.h"

/* The size of a sample and of a microsecond, in ticks. */
typedef struct {
    SegTicks sample;
    SegTicks microsecond;
    double tick_us;
    bool sampled; /* an analyzer's samples, rather than a simulator's exact times */
} SegScale;

SegScale seg_scale_of(const SegTimebase *timebase);

typedef struct {
    bool clocks;     /* it keeps a beat in bursts, as a bus clock does; else the rest is zero */
    double in_step;  /* the share of periods that are like the one before */
    SegTicks period; /* typical ones */
    SegTicks high;
    SegTicks low;
    SegTicks bounce; /* a pulse no longer than this is no phase of this clock */
    SegTicks first;  /* the first edge of its first proper burst */
    bool chatters;   /* what comes before that is off the beat */
    double busy;     /* the share of the time from then on that it spends in bursts */
    bool idles_high;
} SegBeat;

SegBeat seg_beat_of(const SegLine *line, const SegScale *scale);
/* The beat that a line of single samples would have, as a clock that is sampled too slowly. */
SegBeat seg_beat_aliased(const SegLine *line, const SegScale *scale);
/* The beat of a clock that keeps none, as when a script under a busy system moves the pins. */
SegBeat seg_beat_uneven(const SegLine *line, const SegScale *scale);
/* A free-running clock, or PWM. */
bool seg_line_only_ticks(const SegLine *line, const SegScale *scale);
/* The share of its pulses, on the level where that is greater, that last a single sample. */
double seg_line_narrow_share(const SegLine *line, const SegScale *scale);

/* Counts of another line's edges. */
typedef struct {
    uint32_t edges;
    uint32_t inside;     /* near a clock edge; the rest are counts of these */
    uint32_t in_high;    /* while the clock is high */
    uint32_t at_rise;    /* in the sample in which it rises */
    uint32_t after_rise; /* then, or early in the high phase */
    uint32_t switches;   /* in another phase than the edge before */
} SegRelation;

SegRelation seg_beat_relate(const SegBeat *beat, const SegLine *clock, const SegLine *other);
/* Whether it moves with the clock's bursts more than chance would have it. */
bool seg_beat_is_accompanied(const SegBeat *beat, const SegRelation *relation);
/* Data keeps to one phase of its clock. An unrelated signal moves in both alike. */
bool seg_relation_keeps_phase(const SegRelation *relation);
