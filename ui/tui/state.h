/* What the user is looking at. One cursor in time drives every view. */
#pragma once

#include "src/analysis/diff/diff.h"
#include "src/firmware/firmware.h"
#include "src/timeline/file_watch.h"
#include "src/timeline/load.h"
#include "src/timeline/rows.h"
#include "src/timeline/search.h"
#include "ui/tui/canvas.h"
#include "ui/tui/chore.h"
#include "ui/tui/input.h"

typedef struct SegTui SegTui;

typedef enum {
    SEG_PANE_DISPLAY,
    SEG_PANE_RAM,
    SEG_PANE_WAVE,
    SEG_PANE_FRAMES,
    SEG_PANE_DETAIL,
    SEG_PANE_FINDINGS,
    SEG_PANE_TIMING,
    SEG_PANE_KEYS,
    SEG_PANE_SERIAL,
    SEG_PANE_COUNT,
} SegPaneId;

typedef enum {
    SEG_OVERLAY_NONE,
    SEG_OVERLAY_HELP,
    SEG_OVERLAY_WHY,
    SEG_OVERLAY_PICKER,
    SEG_OVERLAY_BOOKMARKS,
    SEG_OVERLAY_WIRING,
} SegOverlayId;

/* A question in the last line. */
typedef struct {
    const char *label;
    const char *hint; /* shown until something is typed */
    void (*submit)(SegTui *tui, const char *text);
    bool keeps_spaces; /* at both ends */
} SegPrompt;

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
    GPtrArray *boards; /* of interned strings; the first is NULL, for the plain layout */
    SegList list;
    char *problem;
} SegPicker;

typedef struct {
    char *name;
    SegTicks time;
} SegBookmark;

/* The source is read again in the background, and replaces what is on screen once it is whole. */
typedef struct {
    bool busy; /* at any of these three steps */
    bool wanted;
    SegChore *opening; /* or NULL */
    SegLoad *load;     /* or NULL */
    bool file_changed;
    bool follows; /* the chip and pins on screen, if they still fit */
    double progress;
    const char *news; /* what to say when it is on screen, or NULL */
    SegFileWatch *source_watch;
    SegFileWatch *board_watch;
    const char *watched_board;
} SegReload;

/* What the user says that the real display showed. */
typedef struct {
    char *text;
    SegLabel moment;
    int64_t ns;
    SegState settled;
    SegState exact;
} SegSighting;

typedef struct {
    const SegChip *chip; /* that the sightings are of */
    GArray *sightings;
    SegSighting asked; /* while its text is being typed */
    bool due;          /* it is to be solved again */
    SegChore *solving;
    char *status;
    SegTone status_tone;
    const char *path; /* a temporary board file, which holds the result until it is saved */
} SegWiring;

/* What stands around firmware that runs. */
typedef struct {
    bool paused;
    uint64_t latched;  /* keys that stay down, a key to a bit */
    uint64_t pointed;  /* the one under the mouse's button */
    GPtrArray *serial; /* of char *: the latest lines */
    int serial_back;   /* how far it is scrolled up */
} SegBench;

/* A good and a bad capture. Each is a SegTui of its own. */
typedef struct {
    SegTui *side[SEG_SIDES];
    SegSide active;            /* the one that gets the keys */
    bool split;                /* both are on screen */
    uint64_t epoch[SEG_SIDES]; /* of the sides, when they were compared */
    SegDiff *diff;             /* NULL until both have loaded */
    SegList differences;
    SegChore *aligning;
    SegRows *rows; /* NULL until that is done */
    bool opened;   /* the cursors have been sent to the first difference */
    int64_t row;
    int64_t top_row;
    SegTicks synced; /* the active cursor, when `row` last agreed with it */
    SegRect displays[SEG_SIDES];
    SegRect frames;
    SegRect list;
} SegPair;

struct SegTui {
    SegPair *pair;      /* or NULL */
    SegRequest given;   /* on the command line */
    SegRequest request; /* with what the user has picked since */
    SegRequest shown;   /* likewise, as far as it is on screen yet */
    const char *const *stacks;
    SegLoad *load;
    SegReload reload;
    const SegContents *contents; /* only while the timeline is locked, as it is for every view */
    uint64_t generation;
    uint64_t epoch; /* counts the indexes that have been on screen */
    bool annotating;
    GStrv track_messages;
    bool quitting;
    bool repaint;

    SegTicks cursor;
    bool following; /* the cursor stays on the newest frame */
    bool has_goal;  /* it goes there once that has loaded */
    int64_t goal_ns;
    bool has_spot;
    SegOccurrence spot; /* the finding or measurement that the cursor was sent to */
    char *spot_text;
    bool spot_is_new; /* its finding is still to be selected */
    bool has_marker[2];
    SegTicks marker[2];
    GArray *bookmarks; /* of SegBookmark, in order of time */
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
    int pace_rows; /* above the limits */
    int frame_row; /* where the cursor's frame is in its pane */

    SegOverlayId overlay;
    SegRect overlay_body;
    SegList overlay_list;
    SegDiagnosis *diagnosis;
    bool diagnosis_is_final;
    SegPicker picker;
    bool picker_offered;
    SegWiring wiring;
    SegBench bench;
    bool failure_told;
    char *save_path; /* while the user is asked whether to replace it */
    SegChore *saving;
    int display_step; /* asked for, and waiting for the survey */

    const SegPrompt *prompt; /* or NULL */
    GString *typed;
    SegQuery *query;
    bool searching;
    SegFrameSearch search;
    SegQuery *filter;
    bool sifting;
    char *message; /* in the last line, until the next key */
    SegTone message_tone;
};

void seg_tui_say(SegTui *tui, SegTone tone, const char *format, ...) G_GNUC_PRINTF(3, 4);

void seg_tui_ask(SegTui *tui, const SegPrompt *prompt, const char *suggestion); /* or NULL */
bool seg_tui_needs_chip(SegTui *tui);                                           /* and says so */

const SegDecoderConfig *seg_tui_config(const SegTui *tui); /* NULL without a chip */
const SegIndexedFrame *seg_tui_frame(const SegTui *tui);   /* at the cursor, or NULL */
int64_t seg_tui_frame_number(const SegTui *tui);           /* likewise, or -1 */
SegFrameTrait seg_tui_listed(const SegTui *tui); /* what a frame needs to be in the list */
SegMeaning *seg_tui_meaning(const SegTui *tui, const SegIndexedFrame *frame);
bool seg_tui_is_split(const SegTui *tui);
char *seg_tui_title(const SegTui *tui); /* "scale.sr", or "Good: scale.sr" */
bool seg_tui_can_reread(const SegTui *tui);
SegFirmware *seg_tui_firmware(const SegTui *tui);       /* NULL for any other source */
bool seg_tui_runs_firmware(const SegTui *tui);          /* in real time, or did until it ended */
void seg_tui_state(const SegTui *tui, SegState *state); /* the chip's, at the cursor */
bool seg_tui_is_live(const SegTui *tui);
bool seg_tui_has_ram(const SegTui *tui);
uint64_t seg_tui_channels(const SegTui *tui); /* those in the waveform */

/* From marker to marker, with the cursor for one that is not set. False if neither is. */
bool seg_tui_marked(const SegTui *tui, SegTicks *from, SegTicks *until);

/* Without a sample rate, both count samples. */
SegLabel seg_tui_moment(const SegTui *tui, SegTicks time);
SegLabel seg_tui_duration(const SegTui *tui, double ticks);

SegTone seg_severity_tone(SegSeverity severity);

/* Keeps the selection among `count` rows, and within the `height` that are on screen. */
void seg_list_settle(SegList *list, int count, int height);
