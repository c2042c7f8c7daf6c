/* Finds the bits of a word that pick a digit. */
#pragma once

#include "src/search/shift/words.h"

#define SEG_SCANS_MAX 6

/*
 * The ways in which the words may be a scan, the likeliest first. While the display stands still,
 * a segment that only one digit lights cannot be told from that digit's select bit.
 */
uint32_t seg_find_scans(const SegWords *words, SegShiftScan scans[SEG_SCANS_MAX]);

typedef struct {
    double steady;    /* the share of a row's turns that one of its last two foretold */
    double orderly;   /* the share of the steps from row to row that go the usual way */
    double selecting; /* the share of the words that pick a row */
    size_t steps;
} SegScanHabits;

SegScanHabits seg_scan_habits(const SegWords *words, const SegShiftScan *scan);

/* Sets what hangs on `lit_low`: the held bits, and the rows' order. False if nothing is ever lit.
 */
bool seg_settle_scan(const SegWords *words, SegShiftFormat *format);
/* Once the digits are known: holds the bits that are always on, and are none of their segments. */
void seg_hold_spare_bits(const SegWords *words, SegShiftFormat *format);
