/* Frames to be run through a chip, and how well they fit it. */
#pragma once

#include "src/search/framing.h"

#define SEG_READS_KEPT 24

typedef struct {
    const SegChip *chip;
    const SegFraming *framing;
    uint8_t address; /* as in SegDecoderConfig */
    bool reversed;   /* these two are as in SegMends */
    bool regroups;
    const uint8_t *meaning; /* what each first byte stands for where nobody answers it, or NULL */
    bool any_address;       /* the meaning makes the chip's address no evidence */
    const SegFraming *variant; /* the same frames with other bits, where either may be meant */
    bool unanswered;           /* as in SegClues */
} SegTrial;

typedef struct {
    double score;
    uint8_t address; /* the one that was used */
    uint32_t frames; /* the chip's own */
    uint32_t bytes;
    SegTicks first;
    uint8_t first_byte; /* of the first of them, as the chip reads it */
    double misfit;      /* the share of the traffic that the chip would complain of */
    SegEvent worst;
    double worst_misfit;
    uint32_t acks_low; /* on first bytes */
    uint32_t acks_high;
    uint32_t broken; /* frames on these wires that end in mid-byte */
    bool hides;      /* its mode leaves segments of the digits dark */
    bool wraps;      /* a burst runs past the end of RAM, and on from its start */
    bool abandoned;  /* every frame ends after a first byte that nobody answers */

    /* From the frames that fit. */
    uint32_t writes;
    uint32_t key_reads;
    uint32_t settings;
    uint32_t other_addresses; /* bit n: data goes to the chip's n-th I²C address as well */
    uint32_t read_count;
    SegTicks reads[SEG_READS_KEPT][2]; /* when the chip had its turn */
} SegFit;
