/* Compares a reading with what a person wrote: for expectations, triggers and search alike. */
#pragma once

#include "src/board/board.h"

/*
 * One shape can stand for several characters, so "OFF" matches the reading "0FF". Blank and
 * unwritten digits at either end do not count, but a display that was never written is not blank.
 */
bool seg_reading_is(const SegBoard *board, const char *reading, const char *wanted);
/* Whether `part` occurs anywhere in the reading, by the same shapes. */
bool seg_reading_contains(const SegBoard *board, const char *reading, const char *part);
