/*
 * The quick way through a table of levels. Its rows look alike after the time, but for the digits
 * 0 and 1, so one row serves as a pattern that the others are matched to eight bytes at a time.
 */
#pragma once

#include "src/capture/csv/layout.h"

#define SEG_PATTERN_WORDS 48

typedef struct {
    size_t length; /* from the end of the time to the start of the next line; 0: no pattern */
    size_t word_count;
    struct {
        uint64_t fixed; /* the bits that every row has alike */
        uint64_t bytes;
        unsigned first_channel;
        uint8_t levels[256]; /* by the lowest bit of each of the eight bytes */
    } words[SEG_PATTERN_WORDS];
} SegCsvPattern;

/* From a sound row that spans `line` with its end. Where it cannot serve, there is no pattern. */
void seg_csv_pattern_learn(SegCsvPattern *pattern, const SegCsvLayout *layout, const SegCsvRow *row,
                           SegSpan line);

/* Reads up to seven bytes past the pattern's length. */
static inline bool
seg_csv_pattern_match(const SegCsvPattern *pattern, const char *at, uint64_t *levels)
{
    uint64_t differences = 0;

    *levels = 0;
    for (size_t i = 0; i < pattern->word_count; i++) {
        const uint64_t bytes = seg_load_eight(at + 8 * i);
        const uint64_t lowest_bits =
            (bytes & UINT64_C(0x0101010101010101)) * UINT64_C(0x0102040810204080) >> 56;
        differences |= (bytes & pattern->words[i].fixed) ^ pattern->words[i].bytes;
        *levels |= (uint64_t)pattern->words[i].levels[lowest_bits]
                   << pattern->words[i].first_channel;
    }
    return differences == 0;
}
