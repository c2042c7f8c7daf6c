/* The values of a chip file. Each reader returns NULL, or what it expected, to be freed. */
#pragma once

#include "decoders/chips/file/form.h"

char *seg_read_value(const SegChipKey *key, const char *text, void *field);
/* "400ns PWCLK", "500ns unsourced" or "none". The symbol points into `text`. */
char *seg_read_limit(const char *text, SegLimit *limit);
/* `code` is "3" or "8-F", and `text` is "4x13" or "4x13 on 1-10 12-14". */
char *seg_read_mode(const char *code, const char *text, SegMode *mode);
/* "4.5-5.5V", "2.2V" or "none". */
char *seg_read_volts(const char *text, uint16_t *min_mv, uint16_t *max_mv);
/* "0.8V", "0.3VDD" or "none". */
char *seg_read_threshold(const char *text, SegThreshold *threshold);

/* Whether the text has 1 to `longest` bytes, and only letters, digits and the `marks`. */
bool seg_is_spelled_with(const char *text, size_t longest, const char *marks);
