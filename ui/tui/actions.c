/* The action table: each key, what it does, and its words in the help. */
#include "ui/tui/actions.h"

#include "ui/tui/displays.h"
#include "ui/tui/find.h"
#include "ui/tui/firmware.h"
#include "ui/tui/keys.h"
#include "ui/tui/layout.h"
#include "ui/tui/moves.h"
#include "ui/tui/pair.h"
#include "ui/tui/reload.h"
#include "ui/tui/save.h"
#include "ui/tui/window.h"
#include "ui/tui/wiring.h"

#define BINDINGS_MAX 2

static void
step_rows(SegTui *tui, int rows)
{
    const SegView *view = seg_active_view(tui);

    if (view->step_down != NULL)
        view->step_down(tui, rows);
    else
        seg_step_frames(tui, rows);
}

static void
step_columns(SegTui *tui, int direction)
{
    const SegView *view = seg_active_view(tui);

    if (view->step_right != NULL)
        view->step_right(tui, direction);
    else
        seg_step_edge(tui, direction);
}

static void
step_page(SegTui *tui, int direction)
{
    const SegPaneId pane = seg_active_view(tui)->step_down != NULL ? tui->focus : SEG_PANE_FRAMES;
    SegRect body = seg_tui_is_split(tui) ? tui->pair->frames : tui->bodies[pane];

    if (tui->overlay != SEG_OVERLAY_NONE)
        body = tui->overlay_body;
    step_rows(tui, direction * MAX(body.height, 4));
}

static void
step_end(SegTui *tui, int direction)
{
    if (!seg_tui_is_split(tui))
        seg_step_end(tui, direction);
    else if (seg_pair_await_rows(tui->pair))
        seg_pair_go_to_row(tui->pair, direction > 0 ? INT64_MAX : 0);
}

static void
zoom(SegTui *tui, int direction)
{
    seg_window_zoom(tui, direction, tui->cursor);
}

static void
zoom_to_fit(SegTui *tui, int direction)
{
    tui->window.whole = tui->window.zoomed = direction < 0;
    tui->window.refit = true;
}

static void
pan(SegTui *tui, int direction)
{
    seg_window_pan(tui, direction * MAX(tui->window.columns / 2, 1));
}

static void
set_marker(SegTui *tui, int direction)
{
    tui->has_marker[direction > 0] = true;
    tui->marker[direction > 0] = tui->cursor;
}

static void
clear(SegTui *tui, int unused)
{
    const SegView *view = seg_active_view(tui);

    if (view->forget != NULL) {
        view->forget(tui);
        return;
    }
    tui->overlay = SEG_OVERLAY_NONE;
    tui->has_marker[0] = tui->has_marker[1] = false;
}

static void
toggle_channels(SegTui *tui, int unused)
{
    tui->all_channels = !tui->all_channels;
}

static void
toggle_fold(SegTui *tui, int unused)
{
    tui->folded = !tui->folded;
}

static void
toggle_matrix(SegTui *tui, int unused)
{
    tui->matrix = !tui->matrix;
}

static void
toggle_maximised(SegTui *tui, int unused)
{
    tui->maximised = !tui->maximised;
}

static void
cycle_focus(SegTui *tui, int direction)
{
    do
        tui->focus = (SegPaneId)(((int)tui->focus + SEG_PANE_COUNT + direction) % SEG_PANE_COUNT);
    while (!seg_pane_exists(tui, tui->focus));
}

static void
focus_numbered(SegTui *tui, int position)
{
    if (position >= SEG_PANE_COUNT || !seg_pane_exists(tui, (SegPaneId)position))
        return;
    tui->focus = (SegPaneId)position;
    if (tui->pair != NULL)
        tui->pair->split = false;
}

static void
enter(SegTui *tui, int unused)
{
    const SegView *view = seg_active_view(tui);

    if (view->enter != NULL)
        view->enter(tui);
    else
        focus_numbered(tui, SEG_PANE_DETAIL);
}

static void
go_back(SegTui *tui, int unused)
{
    if (tui->overlay != SEG_OVERLAY_NONE)
        tui->overlay = SEG_OVERLAY_NONE;
    else if (tui->maximised)
        tui->maximised = false;
    else if (tui->focus != SEG_PANE_FRAMES)
        tui->focus = SEG_PANE_FRAMES;
    else if (tui->filter != NULL)
        seg_filter_clear(tui);
    else if (tui->pair != NULL)
        tui->pair->split = true;
}

static void
show_why(SegTui *tui, int unused)
{
    if (tui->overlay == SEG_OVERLAY_WHY)
        tui->overlay = SEG_OVERLAY_NONE;
    else
        seg_why_open(tui);
}

static void
show_picker(SegTui *tui, int unused)
{
    if (tui->overlay == SEG_OVERLAY_PICKER)
        tui->overlay = SEG_OVERLAY_NONE;
    else
        seg_picker_open(tui);
}

static void
toggle_overlay(SegTui *tui, SegOverlayId overlay)
{
    tui->overlay = tui->overlay == overlay ? SEG_OVERLAY_NONE : overlay;
    tui->overlay_list = (SegList){0};
}

static void
show_help(SegTui *tui, int unused)
{
    toggle_overlay(tui, SEG_OVERLAY_HELP);
}

static void
use_bookmarks(SegTui *tui, int direction)
{
    if (direction > 0) {
        toggle_overlay(tui, SEG_OVERLAY_BOOKMARKS);
        return;
    }
    tui->overlay = SEG_OVERLAY_NONE;
    seg_bookmark_ask(tui);
}

static void
use_wiring(SegTui *tui, int direction)
{
    if (direction > 0) {
        toggle_overlay(tui, SEG_OVERLAY_WIRING);
        return;
    }
    tui->overlay = SEG_OVERLAY_NONE;
    seg_wiring_ask(tui);
}

static void
reload(SegTui *tui, int unused)
{
    if (!seg_tui_is_split(tui)) {
        seg_reload_now(tui);
        return;
    }
    for (SegSide side = 0; side < SEG_SIDES; side++)
        seg_reload_now(tui->pair->side[side]);
}

static void
focus_keypad(SegTui *tui, int unused)
{
    if (!seg_pane_exists(tui, SEG_PANE_KEYS))
        seg_tui_say(tui, SEG_TONE_PLAIN, "No chip with keys is wired to the firmware");
    else
        tui->focus = tui->focus == SEG_PANE_KEYS ? SEG_PANE_FRAMES : SEG_PANE_KEYS;
}

static void
repaint(SegTui *tui, int unused)
{
    tui->repaint = true;
}

static void
quit(SegTui *tui, int unused)
{
    tui->quitting = true;
}

typedef enum {
    CLOSES_OVERLAY, /* and then acts on the panes */
    KEEPS_OVERLAY,
    KEY_RANGE, /* every key from `back` to `forward`, run with its position */
} Kind;

typedef struct {
    const char *group;
    SegKey back[BINDINGS_MAX]; /* these run it with -1, and the others with 1 */
    SegKey forward[BINDINGS_MAX];
    void (*run)(SegTui *tui, int direction);
    const char *help;
    Kind kind;
    SegKeyScope scope;
} Action;

/* clang-format off */
static const Action actions[] = {
    {"Move", {SEG_KEY_UP, 'k'}, {SEG_KEY_DOWN, 'j'}, step_rows, "frame, or row", KEEPS_OVERLAY},
    {"Move", {SEG_KEY_LEFT, 'h'}, {SEG_KEY_RIGHT, 'l'}, step_columns, "edge, or RAM cell", KEEPS_OVERLAY},
    {"Move", {SEG_KEY_PAGE_UP}, {SEG_KEY_PAGE_DOWN}, step_page, "page", KEEPS_OVERLAY},
    {"Move", {SEG_KEY_HOME, 'g'}, {SEG_KEY_END, 'G'}, step_end, "first, last frame"},
    {"Move", {'N'}, {'n'}, seg_step_finding, "previous, next finding"},
    {"Move", {'C'}, {'c'}, seg_step_change, "previous, next change"},
    {"Move", {0}, {':'}, seg_go_to_ask, "go to a time or frame"},
    {"Move", {0}, {' '}, seg_play_toggle, "play, pause"},
    {"Move", {'<'}, {'>'}, seg_play_speed, "play slower, faster"},

    {"Panes", {SEG_KEY_BACK_TAB}, {SEG_KEY_TAB}, cycle_focus, "previous, next pane"},
    {"Panes", {'1'}, {'9'}, focus_numbered, "that pane", KEY_RANGE},
    {"Panes", {0}, {SEG_KEY_ENTER}, enter, "open, or jump there", KEEPS_OVERLAY},
    {"Panes", {0}, {SEG_KEY_ESCAPE}, go_back, "back to the frames", KEEPS_OVERLAY},
    {"Panes", {0}, {'o'}, toggle_maximised, "only this pane, or all"},
    {"Panes", {0}, {'f'}, toggle_fold, "fold equal refreshes"},
    {"Panes", {0}, {'m'}, toggle_matrix, "matrix, or digits"},
    {"Panes", {'D'}, {'d'}, seg_displays_step, "previous, next display"},
    {"Panes", {0}, {SEG_KEY_CTRL('L')}, repaint, "redraw the screen", KEEPS_OVERLAY},

    {"Find", {0}, {'/'}, seg_search_ask, "search"},
    {"Find", {'S'}, {'s'}, seg_search_start, "previous, next match"},
    {"Find", {0}, {'F'}, seg_filter_ask, "filter the frames"},
    {"Find", {'M'}, {'\''}, use_bookmarks, "bookmark, list them", KEEPS_OVERLAY},

    {"Waveform", {'-'}, {'+', '='}, zoom, "zoom out, in"},
    {"Waveform", {'0'}, {'z'}, zoom_to_fit, "fit all, each frame"},
    {"Waveform", {'H'}, {'L'}, pan, "pan left, right"},
    {"Waveform", {'a'}, {'b'}, set_marker, "set marker A, B"},
    {"Waveform", {0}, {'x'}, clear, "clear the markers", KEEPS_OVERLAY},
    {"Waveform", {0}, {'e'}, toggle_channels, "all channels, or bus"},

    {"General", {0}, {'r'}, reload, "reload"},
    {"General", {0}, {'W'}, seg_save_ask, "save from A to B"},
    {"General", {'t'}, {'T'}, use_wiring, "type a reading, wiring", KEEPS_OVERLAY},
    {"General", {0}, {'p'}, show_picker, "pick chip, pins, board", KEEPS_OVERLAY},
    {"General", {0}, {'w'}, show_why, "why it looks wrong", KEEPS_OVERLAY},
    {"General", {0}, {'?'}, show_help, "help", KEEPS_OVERLAY},
    {"General", {0}, {'q'}, quit, "quit"},

    /* Where they apply, these win over the ones above. */
    {"Two captures", {'N'}, {'n'}, seg_pair_step_difference, "step the differences", .scope = SEG_SCOPE_SPLIT},
    {"Two captures", {'C'}, {'c'}, seg_pair_step_unequal, "step the unequal rows", .scope = SEG_SCOPE_SPLIT},
    {"Two captures", {0}, {SEG_KEY_TAB}, seg_pair_switch, "the other capture", .scope = SEG_SCOPE_SPLIT},
    {"Two captures", {0}, {'v'}, seg_pair_toggle, "this one, or both", .scope = SEG_SCOPE_PAIR},

    {"Firmware", {0}, {' '}, seg_bench_pause, "pause it, run on", .scope = SEG_SCOPE_FIRMWARE},
    {"Firmware", {0}, {'R'}, seg_bench_reset, "reset the processor", .scope = SEG_SCOPE_FIRMWARE},
    {"Firmware", {0}, {'K'}, focus_keypad, "press the board's keys", .scope = SEG_SCOPE_FIRMWARE},
};
/* clang-format on */

bool
seg_key_applies(const SegTui *tui, SegKeyScope scope)
{
    if (scope == SEG_SCOPE_FIRMWARE)
        return seg_tui_runs_firmware(tui);
    if (scope == SEG_SCOPE_SPLIT)
        return seg_tui_is_split(tui);
    return scope == SEG_SCOPE_PAIR ? tui->pair != NULL : true;
}

static bool
is_bound(const Action *action, SegKey key, int *direction)
{
    if (action->kind == KEY_RANGE) {
        *direction = (int)key - (int)action->back[0];
        return key >= action->back[0] && key <= action->forward[0];
    }
    for (size_t i = 0; i < BINDINGS_MAX && key != 0; i++) {
        *direction = key == action->back[i] ? -1 : 1;
        if (key == action->back[i] || key == action->forward[i])
            return true;
    }
    return false;
}

void
seg_action_run(SegTui *tui, SegKey key)
{
    int direction = 0;

    for (size_t i = G_N_ELEMENTS(actions); i-- > 0;) {
        if (seg_key_applies(tui, actions[i].scope) && is_bound(&actions[i], key, &direction)) {
            if (actions[i].kind != KEEPS_OVERLAY)
                tui->overlay = SEG_OVERLAY_NONE;
            actions[i].run(tui, direction);
            return;
        }
    }
}

static void
append_key(SegLabel *label, const char *separator, SegKey key, bool arrows)
{
    static const struct {
        SegKey key;
        const char *name;
        const char *arrow;
    } names[] = {
        {SEG_KEY_UP, "Up", "↑"},       {SEG_KEY_DOWN, "Down", "↓"},
        {SEG_KEY_LEFT, "Left", "←"},   {SEG_KEY_RIGHT, "Right", "→"},
        {SEG_KEY_PAGE_UP, "PgUp"},     {SEG_KEY_PAGE_DOWN, "PgDn"},
        {SEG_KEY_HOME, "Home"},        {SEG_KEY_END, "End"},
        {SEG_KEY_TAB, "Tab"},          {SEG_KEY_BACK_TAB, "S-Tab"},
        {SEG_KEY_ENTER, "Enter"},      {SEG_KEY_ESCAPE, "Esc"},
        {SEG_KEY_CTRL('L'), "Ctrl-L"}, {' ', "Space"},
    };
    const char letter[] = {(char)key, '\0'};
    const char *name = letter;

    if (key == 0)
        return;
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        if (names[i].key == key)
            name = arrows && names[i].arrow != NULL ? names[i].arrow : names[i].name;
    }
    if (label->text[0] != '\0')
        g_strlcat(label->text, separator, sizeof label->text);
    g_strlcat(label->text, name, sizeof label->text);
}

size_t
seg_key_help_count(void)
{
    return G_N_ELEMENTS(actions);
}

SegKeyHelp
seg_key_help(size_t index, bool arrows)
{
    const Action *action = &actions[index];
    SegKeyHelp help = {.group = action->group, .help = action->help, .scope = action->scope};

    for (size_t i = 0; i < BINDINGS_MAX; i++) {
        append_key(&help.keys, ", ", action->back[i], arrows);
        append_key(&help.keys, action->kind == KEY_RANGE ? " to " : " ", action->forward[i],
                   arrows);
    }
    return help;
}
