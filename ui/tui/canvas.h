/* The screen as a grid of cells. Views draw here, and only the terminal knows curses. */
#pragma once

#include "ui/art/art.h"

typedef enum {
    SEG_TONE_PLAIN,
    SEG_TONE_STRONG,
    SEG_TONE_MUTED,
    SEG_TONE_FAINT,
    SEG_TONE_ACCENT,
    SEG_TONE_GOOD,
    SEG_TONE_WARNING,
    SEG_TONE_BAD,
    SEG_TONE_NOTE,
    SEG_TONE_TRACE,
    SEG_TONE_LIT_LOW,
    SEG_TONE_LIT_MEDIUM,
    SEG_TONE_LIT,
    SEG_TONE_GLASS,
    SEG_TONE_COUNT,
} SegTone;

typedef enum {
    SEG_GROUND_NONE,
    SEG_GROUND_BAR,      /* a hint only: gone with fewer than 256 colours */
    SEG_GROUND_LABEL,    /* likewise */
    SEG_GROUND_SELECTED, /* reverse video with fewer */
    SEG_GROUND_COUNT,
} SegGround;

typedef struct {
    gunichar glyph; /* 0 in the second cell of a wide character */
    uint8_t tone;
    uint8_t ground;
} SegCell;

typedef struct {
    int width;
    int height;
    bool ascii;
    SegCell *cells;
} SegCanvas;

typedef struct {
    int x;
    int y;
    int width;
    int height;
} SegRect;

/* A part of the canvas with its own coordinates. Nothing is drawn outside it. */
typedef struct {
    SegCanvas *canvas;
    int left;
    int top;
    int width;
    int height;
} SegArea;

SegArea seg_canvas_reset(SegCanvas *canvas, int width, int height);
SegArea seg_area_part(SegArea area, SegRect part);
bool seg_rect_holds(SegRect rect, int x, int y);

void seg_draw_glyph(SegArea area, int x, int y, SegTone tone, gunichar glyph);
gunichar seg_glyph_at(SegArea area, int x, int y);
void seg_draw_ground(SegArea area, SegRect part, SegGround ground);
void seg_draw_blank(SegArea area);

/*
 * These make any text printable, end it in "…" where the area does, and return the column after
 * it. On an ASCII canvas each other character is replaced by one that looks like it.
 */
int seg_draw_text(SegArea area, int x, int y, SegTone tone, const char *text);
int seg_draw_format(SegArea area, int x, int y, SegTone tone, const char *format, ...)
    G_GNUC_PRINTF(5, 6);
/* Ends just before column `end`, and returns where it starts. */
int seg_draw_right(SegArea area, int end, int y, SegTone tone, const char *text);
void seg_draw_centred(SegArea area, int y, SegTone tone, const char *text);
/* Wraps between words, and returns the row after the last, which may be outside the area. */
int seg_draw_wrapped(SegArea area, int x, int y, SegTone tone, const char *text);
int seg_text_width(const char *text);

void seg_draw_box(SegArea area, SegTone tone);
void seg_draw_selection(SegArea area, int y); /* takes the row's first column for its pointer */
/* Marks the right edge where rows from `first` of `total` are on show and others are not. */
void seg_draw_more(SegArea area, int first, int total);
