/* Bounded statistics for each timing limit, judged with the sample period in mind. */
#pragma once

#include "decoders/config.h"

#define SEG_DOUBTS_MAX 4
#define SEG_HELD_MAX 56

/* Equal times under the limit that a finer period estimate may yet turn into violations. */
typedef struct {
    double ns;
    double share;
    uint64_t count;
    SegTicks first;
} SegDoubt;

typedef struct {
    bool measured;
    double worst_ns;
    double worst_share; /* of the period, by which the worst time can be off: less for a mean */
    SegTicks worst_start;
    SegTicks worst_end;
    uint64_t violations;
    SegTicks first_violation;
    SegDoubt doubts[SEG_DOUBTS_MAX];
} SegLimitStats;

/* A frame's times count only once its first byte shows that it is meant for this chip. */
typedef enum { SEG_TIMING_HOLD_BACK, SEG_TIMING_JUDGE, SEG_TIMING_IGNORE } SegTimingMode;

typedef struct {
    SegTicks start;
    SegTicks end;
    SegLimitKind kind;
} SegInterval;

typedef struct {
    SegTicks watch[SEG_LIMIT_COUNT]; /* intervals of this length or more tell nothing new */
    SegTimingMode mode;
    const SegLimit *limits;
    SegTimebase timebase;
    double tick_ns;
    SegLimitStats stats[SEG_LIMIT_COUNT];
    uint32_t (*histograms)[SEG_HISTOGRAM_BUCKETS]; /* or NULL */
    uint32_t held_count;
    SegInterval held[SEG_HELD_MAX];
    void (*violated)(void *user, const SegEvent *event);
    void *user;
} SegTiming;

void seg_timing_init(SegTiming *timing, const SegDecoderConfig *config);
void seg_timing_clear(SegTiming *timing);

void seg_timing_set_period(SegTiming *timing, double period_ns);
void seg_timing_set_mode(SegTiming *timing, SegTimingMode mode);

void seg_timing_consider(SegTiming *timing, SegLimitKind kind, SegTicks start, SegTicks end);
/* Counts whatever the mode is: for an interval that belongs to a frame which has ended. */
void seg_timing_record(SegTiming *timing, SegLimitKind kind, SegTicks start, SegTicks end);
void seg_timing_record_mean(SegTiming *timing, SegTicks start, SegTicks end, uint32_t periods);
void seg_timing_record_slope(SegTiming *timing, SegLimitKind kind, SegTicks time, double ns);

/* Capped, so that a few spans can be added and multiplied whatever times a file holds. */
static inline SegTicks
seg_span(SegTicks start, SegTicks end)
{
    const uint64_t span = (uint64_t)end - (uint64_t)start;

    return (SegTicks)MIN(span, (uint64_t)INT64_MAX / 64);
}

static inline void
seg_timing_measure(SegTiming *timing, SegLimitKind kind, SegTicks start, SegTicks end)
{
    if (G_UNLIKELY((uint64_t)end - (uint64_t)start < (uint64_t)timing->watch[kind]))
        seg_timing_consider(timing, kind, start, end);
}

bool seg_timing_is_violation(const SegTiming *timing, SegLimitKind kind, SegTicks length);
void seg_timing_result(const SegTiming *timing, SegLimitKind kind, SegLimitResult *result);
