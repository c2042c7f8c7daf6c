/* Text as it falls on digits: a dot or a colon belongs to the character before it. */
#pragma once

#include "src/board/font.h"

typedef struct {
    gunichar character;
    uint16_t marks; /* of SEG_MASK_MARKS */
} SegPlace;

/* A GArray of SegPlace. A mark with no character of its own gets a blank digit. */
GArray *seg_text_places(const char *text, GError **error);

/* The character in its other case, for fonts that have only one. */
gunichar seg_other_case(gunichar character);
