/* Key presses that are planned ahead, as --press gives them. */
#pragma once

#include "src/board/board.h"

typedef struct {
    char *name;
    uint64_t key; /* as a mask; 0 until the names are resolved */
    SegTicks start;
    SegTicks end; /* INT64_MAX: it is held to the end */
} SegPress;

/* A GArray of SegPress, from texts like "KS6/K1@0.5s+100ms". `texts` may be NULL. */
GArray *seg_presses_parse(const char *const *texts, const SegTimebase *timebase, GError **error);
/* The latest time that such texts name, or 0. */
int64_t seg_presses_last_ns(const char *const *texts);
bool seg_presses_resolve(GArray *presses, const SegBoard *board, GError **error);

uint64_t seg_presses_down(const GArray *presses, SegTicks time);
/* The first time after `time` at which a press starts or ends, or INT64_MAX. */
SegTicks seg_presses_next(const GArray *presses, SegTicks time);

/* Bit n: the chip has key n. */
uint64_t seg_keys_of_chip(const SegChip *chip);
/* By the board's name for it or the chip's, in any letter case. The error lists the keys. */
bool seg_key_find(const SegBoard *board, const char *name, uint32_t *key, GError **error);
