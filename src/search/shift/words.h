/* The words that a clock, a cut and a data line give. */
#pragma once

#include "src/search/shift/cuts.h"

typedef struct {
    uint32_t bits;
    bool latched;
    bool clock_falls;
    size_t count;
    size_t strays;
    double scale;  /* from these to the whole window, of which only the first part may be read */
    size_t stride; /* 64-bit parts to a word, the lowest first */
    uint64_t *parts;
    SegTicks *times;
} SegWords;

SegWords seg_words_read(const SegShiftClock *clock, const SegWordCut *cut, const SegLine *data);
void seg_words_clear(SegWords *words);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SegWords, seg_words_clear)

/* The share of the words that equal the one `lag` before them. */
double seg_words_repeat_share(const SegWords *words, size_t lag);

/* Whether no word has more than one bit that differs from the rest, which no numeral could. */
bool seg_words_are_flat(const SegWords *words);

/* Whether a line moves with the clock, as its data would. */
bool seg_follows_clock(const SegShiftClock *clock, const SegLine *data);
/* Whether the two lines carry whole bytes between START and STOP conditions, as I²C does. */
bool seg_is_two_wire(const SegShiftClock *clock, const SegLine *data);
