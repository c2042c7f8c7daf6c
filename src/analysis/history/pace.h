/* How often and how steadily the driver refreshes the display. */
#pragma once

#include "decoders/decoder.h"
#include "src/analysis/update.h"

typedef struct {
    uint64_t refreshes; /* one ends where a cell is written again */
    double period_ns;   /* the usual one; 0 with fewer than two refreshes, or with no sample rate */
    bool regular;       /* most refreshes keep to that period */
    bool steady;        /* and the driver writes whether or not anything has changed */
    double longest_gap_ns; /* between two writes to RAM; 0 where `period_ns` is */
    SegTicks longest_gap_start;
    SegTicks last_write; /* its end */
    double silence_ns;   /* from there to the end of the record */
} SegCadence;

/* In Hz; 0 where it is not known. */
static inline double
seg_pace_rate(const SegCadence *pace)
{
    return pace->period_ns > 0 ? 1e9 / pace->period_ns : 0;
}

/* "10 Hz, steady; longest gap 99.4 ms", or NULL where there is no period. */
char *seg_pace_text(const SegCadence *pace);

#define SEG_PACE_BUCKETS 128

/* Plain data. Periods are kept in buckets, two to the octave. */
typedef struct {
    double tick_ns; /* 0 if unknown */
    bool latches;   /* a word counts from its latch, however early it was shifted in */
    bool scanned;   /* the display goes dark without its refresh */
    SegCells round; /* written in the refresh under way */
    bool round_changes;
    SegTicks round_start;
    uint64_t rounds;
    uint64_t idle_rounds; /* that changed nothing */
    uint64_t count[SEG_PACE_BUCKETS];
    double sum_ns[SEG_PACE_BUCKETS];
    SegTicks last_write;
    double longest_gap_ns;
    SegTicks longest_gap_start;
    double longest_pause_ns; /* likewise, once the start-up is over */
} SegPacer;

void seg_pacer_init(SegPacer *pacer, const SegDecoderConfig *config);
void seg_pacer_add(SegPacer *pacer, const SegUpdate *update);
/* What happened during a hole in the record is not known, so it is no gap. */
void seg_pacer_skip(SegPacer *pacer, SegTicks until);
SegCadence seg_pacer_pace(const SegPacer *pacer, SegTicks now);

/* Whether a steady refresh has been missing too long by `now`, and if so from when on. */
bool seg_pacer_is_quiet(const SegPacer *pacer, SegTicks now, SegTicks *since);
/* Likewise, and the driver has never come back from a pause of nearly that length. */
bool seg_pacer_has_stopped(const SegPacer *pacer, SegTicks now);
