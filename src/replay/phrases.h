/* What a generated sketch can say over Serial. Each phrase is kept once, since flash is small. */
#pragma once

#include "src/board/board.h"

typedef struct SegPhrases SegPhrases;

SegPhrases *seg_phrases_new(void);
void seg_phrases_free(SegPhrases *phrases);

/* The phrase's offset in the sketch's `words`. */
uint32_t seg_phrases_add(SegPhrases *phrases, const char *text);
/* Has the sketch name the chip's keys. Without a board, they have the chip's own names. */
void seg_phrases_add_keys(SegPhrases *phrases, const SegChip *chip, const SegBoard *board);

/* The sketch's `keys` and `words`. */
void seg_phrases_append_tables(const SegPhrases *phrases, GString *code);
