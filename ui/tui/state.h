/* What the user is looking at. One cursor in time drives every view. */
#pragma once

#include "src/sigrok/track.h"
#include "src/timeline/search.h"
#include "src/timeline/timeline.h"
#include "ui/tui/canvas.h"
#include "ui/tui/input.h"

typedef enum {
    SEG_PANE_DISPLAY,
    SEG_PANE_RAM,
    SEG_PANE_WAVE,
    SEG_PANE_FRAMES,
    SEG_PANE_DETAIL,
    SEG_PANE_FINDINGS,
    SEG_PANE_TIMING,
    SEG_PANE_COUNT,
} SegPaneId;

typedef enum {
    SEG_OVERLAY_NONE,
    SEG_OVERLAY_HELP,
    SEG_OVERLAY_WHY,
    SEG_OVERLAY_PICKER,
} SegOverlayId;

typedef enum { SEG_PROMPT_NONE, SEG_PROMPT_SEARCH, SEG_PROMPT_GO_TO } SegPromptId;

#define SEG_ROW_LAST 30000
#define SEG_ROW_MIDDLE 40000

/* Which span of time the waveform shows. */
typedef struct {
    SegTicks left;
    double scale; /* ticks in a column; 0 until first drawn */
    int columns;
    int gutter;  /* the columns that the channels' names take */
    bool zoomed; /* by the user, so it no longer fits each frame by itself */
    bool whole;  /* it keeps the whole capture in view as that grows */
    bool refit;
} SegWindow;

/* A list's selected row, and the first one on screen. */
typedef struct {
    int selected;
    int first;
} SegList;

typedef struct {
    SegChoice choice;
    GPtrArray *boards; /* of char *; the first is NULL, for the plain layout */
    SegList list;
    char *problem;
} SegPicker;

typedef struct {
    const char *name;
    const SegRequest *request;
    SegTimeline *timeline;
    const SegContents *contents; /* only while the timeline is locked, as it is for every view */
    uint64_t generation;
    SegPdTrack *track; /* or NULL */
    GStrv track_messages;
    bool quitting;
    bool repaint;

    SegTicks cursor;
    bool following; /* the cursor stays on the newest frame */
    bool has_spot;
    SegOccurrence spot; /* the finding or measurement that the cursor was sent to */
    char *spot_text;
    bool has_marker[2];
    SegTicks marker[2];
    SegWindow window;
    GArray *overview; /* of SegColumn: the whole capture, as of this version of the timeline */
    uint64_t overview_version;

    bool playing;
    double speed;      /* 0 until chosen */
    int64_t played_at; /* monotonic microseconds */
    double play_debt;  /* the fraction of a tick that is still to be played */

    SegPaneId focus;
    bool maximised;
    bool folded;
    bool matrix;
    bool all_channels;
    SegRect panes[SEG_PANE_COUNT]; /* as last drawn, with their borders; empty if hidden */
    SegRect bodies[SEG_PANE_COUNT];
    SegList lists[SEG_PANE_COUNT];
    bool limit_chosen;
    int frame_row; /* where the cursor's frame is in its pane */

    SegOverlayId overlay;
    SegRect overlay_body;
    SegList overlay_list;
    SegDiagnosis *diagnosis;
    bool diagnosis_is_final;
    SegPicker picker;
    bool picker_offered;
    int display_step; /* asked for, and waiting for the survey */

    SegPromptId prompt;
    GString *typed;
    char *query;
    SegFrameSearch *search; /* while one is under way */
    char *message;          /* in the last line, until the next key */
    SegTone message_tone;
} SegTui;

void seg_tui_say(SegTui *tui, SegTone tone, const char *format, ...) G_GNUC_PRINTF(3, 4);

const SegDecoderConfig *seg_tui_config(const SegTui *tui); /* NULL without a chip */
const SegIndexedFrame *seg_tui_frame(const SegTui *tui);   /* at the cursor, or NULL */
SegMeaning *seg_tui_meaning(const SegTui *tui, const SegIndexedFrame *frame);
bool seg_tui_is_live(const SegTui *tui);
bool seg_tui_has_ram(const SegTui *tui);
uint64_t seg_tui_channels(const SegTui *tui); /* those in the waveform */

/* Without a sample rate, both count samples. */
SegLabel seg_tui_moment(const SegTui *tui, SegTicks time);
SegLabel seg_tui_duration(const SegTui *tui, double ticks);

SegTone seg_severity_tone(SegSeverity severity);

/* Keeps the selection among `count` rows, and within the `height` that are on screen. */
void seg_list_settle(SegList *list, int count, int height);
