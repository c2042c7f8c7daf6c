/* Finds a display with no driver chip in a window of edges: its pins, framing and select bits. */
#pragma once

#include "decoders/chips/shift.h"
#include "src/search/line.h"

typedef struct {
    const SegChip *chip; /* it holds the format */
    SegPins pins;        /* with no stb where a pause frames the words */
    uint64_t words;
    uint64_t strays; /* words of another length */
    uint64_t bits;   /* in the whole words */
    double cost;     /* the bits that it takes to describe those, as this display */
    double evidence; /* in bits, for a display against some other steady bus */
    char reason[200];
} SegShiftFind;

/*
 * `lines` has one for each channel. Tries the `channels` that `given` leaves open. `named` is NULL,
 * the listed shift chip, or one whose format a board has fixed. False if no words are found;
 * otherwise only evidence above 0 makes them a display that nobody named.
 */
bool seg_shift_find(const SegLine *lines, const SegTimebase *timebase, uint64_t channels,
                    const SegPins *given, const SegChip *named, SegShiftFind *found);
