/* Firmware on the bench: its pause and reset, its keys, and its serial output. */
#pragma once

#include "ui/tui/state.h"

#define SEG_BENCH_KEYS_MAX 64

/* The chip's numbers for the keys that the board names, or else for all, by name. Returns how many.
 */
int seg_bench_keys(const SegTui *tui, uint32_t keys[SEG_BENCH_KEYS_MAX]);
void seg_bench_tap(SegTui *tui, uint32_t key);
void seg_bench_latch(SegTui *tui, uint32_t key); /* or lets it go */
void seg_bench_point(SegTui *tui, uint32_t key); /* down until the mouse's button comes up */
void seg_bench_release(SegTui *tui);

void seg_bench_pause(SegTui *tui, int unused); /* or runs on */
void seg_bench_reset(SegTui *tui, int unused);

void seg_bench_settle(SegTui *tui);
void seg_bench_start_over(SegBench *bench); /* for a new run */
