/* The TUI's keys in words, for its help and for the manual. Both come from the action table. */
#pragma once

#include "decoders/units.h"

typedef enum {
    SEG_SCOPE_ALWAYS,
    SEG_SCOPE_PAIR,  /* with two captures */
    SEG_SCOPE_SPLIT, /* while both are on screen */
    SEG_SCOPE_FIRMWARE,
} SegKeyScope;

typedef struct {
    const char *group; /* the heading that it stands under; entries of one group are together */
    SegLabel keys;     /* "Up Down, k j" */
    const char *help;  /* "previous, next frame or row" */
    SegKeyScope scope;
} SegKeyHelp;

size_t seg_key_help_count(void);
/* With `arrows`, the arrow keys are drawn rather than named. */
SegKeyHelp seg_key_help(size_t index, bool arrows);
