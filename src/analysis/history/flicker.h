/* Segments that are lit and wiped again in every refresh. */
#pragma once

#include "src/analysis/update.h"

/* A blip is the shorter of the two states between which a cell goes to and fro. */
typedef struct {
    uint32_t weight; /* of the evidence */
    uint64_t count;
    SegTicks first;
    double blip_ns; /* these two are sums */
    double period_ns;
    uint64_t darks;
    uint8_t bits; /* that come and go */
    bool whole;   /* the cell goes blank */
} SegBlips;

typedef struct {
    int32_t cell; /* -1 for the display's switch */
    uint8_t value;
    uint8_t former;
    int8_t direction;    /* of the last change: 1 only lit segments, -1 only wiped some, else 0 */
    uint64_t blip_write; /* the number of the write that ended the last blip */
    SegTicks since;
    SegTicks former_since;
    double last_period_ns;
    uint64_t redraws; /* the display's count when this value came */
    SegBlips run;
} SegLane;

/* Plain data. */
typedef struct {
    const SegChip *chip;
    double tick_ns;
    uint64_t redraws;           /* how often any digit has become another */
    SegLane cells[SEG_RAM_MAX]; /* without the dot */
    SegLane dots[SEG_RAM_MAX];
    SegLane display;     /* its switch, as a cell that is all lit or all blank */
    uint64_t switchings; /* its writes */
    bool written_in_dark;
    SegBlips worst;
    int32_t worst_cell;
} SegFlicker;

void seg_flicker_init(SegFlicker *flicker, const SegDecoderConfig *config);
/* `rounds` is how many refreshes have begun: each writes a cell once at most. */
void seg_flicker_frame(SegFlicker *flicker, const SegFrameReport *report, const SegUpdate *update,
                       uint64_t rounds);
void seg_flicker_judge(const SegFlicker *flicker, SegDecoder *decoder);
