/* A view fills one pane, or lies over them all. */
#pragma once

#include "ui/tui/state.h"

typedef struct {
    SegArea body;
    bool focused;
    char note[200]; /* what the view puts here is shown in its title */
    SegTone note_tone;
} SegPane;

/* Only `title` and `draw` are needed. Without the others, the keys move among frames and edges. */
typedef struct {
    const char *title;
    struct {
        const char *rows;
        const char *columns;
        const char *enter;
    } words; /* for the last line: what its keys do */
    void (*draw)(SegTui *tui, SegPane *pane);
    void (*step_down)(SegTui *tui, int rows);
    void (*step_right)(SegTui *tui, int direction);
    void (*enter)(SegTui *tui);
    void (*forget)(SegTui *tui);              /* the selected row */
    bool (*type)(SegTui *tui, SegKey key);    /* has the first say; false passes the key on */
    void (*click)(SegTui *tui, int x, int y); /* in the body */
    void (*wheel)(SegTui *tui, int direction, int x);
    /* An overlay's size, given the most that there is room for. */
    SegRect (*measure)(SegTui *tui, SegArea room);
} SegView;

extern const SegView seg_view_display, seg_view_ram, seg_view_wave, seg_view_frames,
    seg_view_detail, seg_view_findings, seg_view_timing, seg_view_help, seg_view_why,
    seg_view_picker, seg_view_bookmarks, seg_view_wiring, seg_view_pair, seg_view_differences,
    seg_view_keypad, seg_view_serial;

const SegView *seg_pane_view(SegPaneId pane);
const SegView *seg_active_view(const SegTui *tui); /* the overlay, or else the focused pane */
void seg_pane_note(SegPane *pane, SegTone tone, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* What the layout asks of the views. Each counts the cells of a body. */
int seg_display_width(const SegTui *tui, int height);
int seg_display_height(const SegTui *tui, int width);
int seg_wave_height(const SegTui *tui, bool roomy);
int seg_keypad_height(const SegTui *tui, int width); /* 0 where there are no keys to press */
int seg_findings_count(const SegTui *tui);

void seg_bookmark_ask(SegTui *tui);
void seg_why_open(SegTui *tui);
void seg_picker_open(SegTui *tui);
void seg_picker_clear(SegPicker *picker);
