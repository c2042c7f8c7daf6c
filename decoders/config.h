/* What a decoder is given, and what it says of each limit. */
#pragma once

#include "decoders/mend.h"

#define SEG_CROSSINGS_MAX 32

/* An analog supply, as the chip feels it. It stands in for the levels of the vdd channel. */
typedef struct {
    bool measured;
    double volts; /* the usual value */
    bool present; /* at the start */
    uint32_t count;
    SegTicks crossings[SEG_CROSSINGS_MAX]; /* of the chip's reset level, either way */
} SegSupplyCourse;

typedef struct {
    const SegChip *chip;
    SegPins pins;
    uint8_t address; /* 7-bit I²C address; 0 takes the first that the chip can have and is used */
    SegTimebase timebase;
    bool from_power_on;
    bool chip_detected; /* rather than named by the user */
    bool histograms;    /* fills SegLimitResult.histogram, at a cost for every edge */
    SegMends mends;     /* a defect to read through */
    SegSupplyCourse supply;
    /* State is carried in from before `judge_from`, but nothing there is counted or raised. */
    bool has_judge_from;
    SegTicks judge_from;
    bool doubtful; /* the traffic fits the detected chip only just, so no cause is certain */
    bool tied;     /* other chips fit the traffic as well */
    const SegChip *relative; /* one that would take the traffic without complaint, or NULL */
} SegDecoderConfig;

typedef enum {
    SEG_VERDICT_NOT_SEEN,    /* the capture has no such interval */
    SEG_VERDICT_NOT_CHECKED, /* the limit has no source, or the capture no sample rate */
    SEG_VERDICT_PASS,
    SEG_VERDICT_UNRESOLVED,
    SEG_VERDICT_VIOLATION,
} SegVerdict;

/* Bucket b holds times from 2^(b/4) ns up to 2^((b+1)/4) ns; the end buckets hold the rest. */
#define SEG_HISTOGRAM_BUCKETS 96

typedef struct {
    SegLimitKind kind;
    SegLimit limit;
    SegVerdict verdict;
    bool waived;
    bool measured;
    double worst_ns;
    SegTicks worst_start;
    SegTicks worst_end;
    uint64_t violations;
    SegTicks first_violation;
    double settling_rate; /* for an unresolved limit: the sample rate in Hz that would tell */
    uint32_t histogram[SEG_HISTOGRAM_BUCKETS];
} SegLimitResult;
