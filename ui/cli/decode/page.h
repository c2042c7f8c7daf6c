/* Styled text that is put together now and printed later. */
#pragma once

#include "ui/cli/output.h"

/* `text` must be printable. */
void seg_page_add(GString *page, SegStyle style, const char *text);
/* Pads to `width` columns; negative aligns left. */
void seg_page_add_cell(GString *page, SegStyle style, int width, const char *text);
/*
 * Adds as much of `*text` as fits in `width` columns, breaking at a space where it can, and moves
 * `*text` on.
 */
void seg_page_add_part(GString *page, SegStyle style, uint32_t width, const char **text);

void seg_page_print(const char *page, size_t size);
/* For text with no styles, which goes out byte for byte. */
void seg_page_print_plain(const char *page, size_t size);
