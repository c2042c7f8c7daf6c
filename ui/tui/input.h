/* What the user can do at the terminal. */
#pragma once

#include <glib.h>

/* A character, or one of these. */
typedef gunichar SegKey;

#define SEG_KEY_CTRL(letter) ((letter) - '@')

enum {
    SEG_KEY_TAB = '\t',
    SEG_KEY_ENTER = '\r',
    SEG_KEY_ESCAPE = 0x1b,
    SEG_KEY_UP = 0x110000, /* past the end of Unicode */
    SEG_KEY_DOWN,
    SEG_KEY_LEFT,
    SEG_KEY_RIGHT,
    SEG_KEY_PAGE_UP,
    SEG_KEY_PAGE_DOWN,
    SEG_KEY_HOME,
    SEG_KEY_END,
    SEG_KEY_BACK_TAB,
    SEG_KEY_BACKSPACE,
    SEG_KEY_CLICK,
    SEG_KEY_RELEASE,
    SEG_KEY_WHEEL_UP,
    SEG_KEY_WHEEL_DOWN,
    SEG_KEY_OTHER,
};

typedef struct {
    SegKey key;
    int x; /* of the mouse */
    int y;
} SegPress;
