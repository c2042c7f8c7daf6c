/* How well traffic fits one chip: it is decoded as that chip, and the findings are weighed. */
#pragma once

#include "decoders/decoder.h"

typedef struct {
    SegDecoderConfig config; /* with the address that was used */
    uint64_t frames;
    uint64_t bytes;
    uint64_t fragments; /* frames of two to seven bits */
    double misfit;      /* summed over the frames, each from 0 to 1 */
    SegEvent worst;
    double worst_weight;
    uint64_t acks_low;
    uint64_t acks_high;
    uint64_t data_edges;
    bool hides; /* its mode leaves segments of the digits dark */

    /* Evidence, from frames that fit. */
    uint64_t writes;
    uint64_t slips; /* data that follows the wrong command */
    uint32_t longest_write;
    uint64_t key_reads;
    uint32_t settings;
    int last_start;   /* where the last write began, or SEG_UNKNOWN */
    bool fills;       /* writes begin at several cells, or cover many from the first */
    bool writes_zero; /* cell 0 is written */

    uint32_t other_addresses; /* bit n: data goes to the chip's n-th I²C address as well */
    GArray *reads;            /* of SegTicks: the start and end of each read; owned */
} SegChipFit;

void seg_chip_fit_measure(SegChipFit *fit, const SegDecoderConfig *config, const GArray *edges);
void seg_chip_fit_clear(SegChipFit *fit);

/* From 0 to 1: the share of the traffic that the chip would take without complaint. */
double seg_chip_fit_score(const SegChipFit *fit);
/* How many kinds of evidence there are that this is a display at all. */
uint32_t seg_chip_fit_evidence(const SegChipFit *fit);
/* Whether that is enough to name the chip. */
bool seg_chip_fit_convinces(const SegChipFit *fit);
