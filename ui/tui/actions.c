/* The action table: each key, what it does, and its words in the help. */
#include "ui/tui/actions.h"

#include "ui/tui/keys.h"
#include "ui/tui/layout.h"
#include "ui/tui/moves.h"
#include "ui/tui/window.h"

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
    const SegRect body = tui->overlay != SEG_OVERLAY_NONE ? tui->overlay_body : tui->bodies[pane];

    step_rows(tui, direction * MAX(body.height, 4));
}

static void
open_prompt(SegTui *tui, SegPromptId prompt)
{
    tui->prompt = prompt;
    g_string_truncate(tui->typed, 0);
}

static void
ask_search(SegTui *tui, int unused)
{
    open_prompt(tui, SEG_PROMPT_SEARCH);
}

static void
ask_time(SegTui *tui, int unused)
{
    open_prompt(tui, SEG_PROMPT_GO_TO);
}

static void
zoom(SegTui *tui, int direction)
{
    seg_window_zoom(tui, direction, tui->cursor);
}

static void
zoom_whole(SegTui *tui, int unused)
{
    tui->window.whole = tui->window.zoomed = true;
}

static void
zoom_frame(SegTui *tui, int unused)
{
    tui->window.whole = tui->window.zoomed = false;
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
clear_markers(SegTui *tui, int unused)
{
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
    if (seg_pane_exists(tui, (SegPaneId)position))
        tui->focus = (SegPaneId)position;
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
    else
        tui->focus = SEG_PANE_FRAMES;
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
show_help(SegTui *tui, int unused)
{
    tui->overlay = tui->overlay == SEG_OVERLAY_HELP ? SEG_OVERLAY_NONE : SEG_OVERLAY_HELP;
    tui->overlay_list = (SegList){0};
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
    const char *hint; /* its words in the last line, or NULL */
    Kind kind;
} Action;

/* clang-format off */
static const Action actions[] = {
    {"Move", {SEG_KEY_UP, 'k'}, {SEG_KEY_DOWN, 'j'}, step_rows, "frame, or row", "frame", KEEPS_OVERLAY},
    {"Move", {SEG_KEY_LEFT, 'h'}, {SEG_KEY_RIGHT, 'l'}, step_columns, "edge, or RAM cell", NULL, KEEPS_OVERLAY},
    {"Move", {SEG_KEY_PAGE_UP}, {SEG_KEY_PAGE_DOWN}, step_page, "page", NULL, KEEPS_OVERLAY},
    {"Move", {SEG_KEY_HOME, 'g'}, {SEG_KEY_END, 'G'}, seg_step_end, "first, last frame"},
    {"Move", {'N'}, {'n'}, seg_step_finding, "previous, next finding", "finding"},
    {"Move", {'C'}, {'c'}, seg_step_change, "previous, next change", "change"},
    {"Move", {0}, {'/'}, ask_search, "search", "search"},
    {"Move", {'S'}, {'s'}, seg_search_start, "previous, next match"},
    {"Move", {0}, {':'}, ask_time, "go to a time or frame"},
    {"Move", {0}, {' '}, seg_play_toggle, "play, pause", "play"},
    {"Move", {'<'}, {'>'}, seg_play_speed, "play slower, faster"},

    {"Waveform", {'-'}, {'+', '='}, zoom, "zoom out, in", "zoom"},
    {"Waveform", {0}, {'0'}, zoom_whole, "show the whole capture"},
    {"Waveform", {0}, {'z'}, zoom_frame, "fit each frame"},
    {"Waveform", {'H'}, {'L'}, pan, "pan left, right"},
    {"Waveform", {'a'}, {'b'}, set_marker, "set marker A, B"},
    {"Waveform", {0}, {'x'}, clear_markers, "clear the markers"},
    {"Waveform", {0}, {'e'}, toggle_channels, "all channels, or bus"},

    {"Panes", {SEG_KEY_BACK_TAB}, {SEG_KEY_TAB}, cycle_focus, "previous, next pane", "pane"},
    {"Panes", {'1'}, {'0' + SEG_PANE_COUNT}, focus_numbered, "that pane", NULL, KEY_RANGE},
    {"Panes", {0}, {SEG_KEY_ENTER}, enter, "open, or jump there", NULL, KEEPS_OVERLAY},
    {"Panes", {0}, {SEG_KEY_ESCAPE}, go_back, "back to the frames", NULL, KEEPS_OVERLAY},
    {"Panes", {0}, {'o'}, toggle_maximised, "only this pane, or all"},
    {"Panes", {0}, {'f'}, toggle_fold, "fold equal refreshes", "fold"},
    {"Panes", {0}, {'m'}, toggle_matrix, "matrix, or digits"},

    {"General", {0}, {'p'}, show_picker, "pick chip, pins, board", "chip", KEEPS_OVERLAY},
    {"General", {'D'}, {'d'}, seg_picker_next_display, "previous, next display"},
    {"General", {0}, {SEG_KEY_CTRL('L')}, repaint, "redraw the screen", NULL, KEEPS_OVERLAY},
    {"General", {0}, {'w'}, show_why, "why it looks wrong", "why", KEEPS_OVERLAY},
    {"General", {0}, {'?'}, show_help, "help", "help", KEEPS_OVERLAY},
    {"General", {0}, {'q'}, quit, "quit", "quit"},
};
/* clang-format on */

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

    for (size_t i = 0; i < G_N_ELEMENTS(actions); i++) {
        if (is_bound(&actions[i], key, &direction)) {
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
    SegKeyHelp help = {.group = action->group, .help = action->help};

    for (size_t i = 0; i < BINDINGS_MAX; i++) {
        append_key(&help.keys, ", ", action->back[i], arrows);
        append_key(&help.keys, action->kind == KEY_RANGE ? " to " : " ", action->forward[i],
                   arrows);
    }
    return help;
}

static const char *
hint_text(const SegTui *tui, const Action *action)
{
    static const char *const rows[SEG_PANE_COUNT] = {
        [SEG_PANE_RAM] = "cell",
        [SEG_PANE_DETAIL] = "field",
        [SEG_PANE_FINDINGS] = "select",
        [SEG_PANE_TIMING] = "limit",
    };
    const bool always = action->run == quit || action->run == show_help;

    if (tui->overlay != SEG_OVERLAY_NONE && !always) {
        const bool picker = tui->overlay == SEG_OVERLAY_PICKER;
        if (action->run == step_rows)
            return tui->overlay == SEG_OVERLAY_HELP ? "scroll" : "select";
        if (action->run == step_columns && picker)
            return "change";
        if (action->run == enter && tui->overlay != SEG_OVERLAY_HELP)
            return picker ? "decode" : "jump there";
        return action->run == go_back ? "close" : NULL;
    }
    if (tui->contents->index == NULL && !always) {
        if (action->run == step_columns)
            return "edge";
        return action->run == zoom || action->run == show_picker ? action->hint : NULL;
    }
    if (rows[tui->focus] != NULL && !always) {
        if (action->run == step_rows)
            return rows[tui->focus];
        if (action->run == enter && tui->focus != SEG_PANE_DETAIL)
            return "jump there";
        if (action->run == toggle_maximised)
            return "enlarge";
        return action->run == go_back ? "back" : action->run == cycle_focus ? action->hint : NULL;
    }
    if (action->run == seg_play_toggle && seg_tui_is_live(tui))
        return tui->following ? "pause" : "follow";
    return action->run == seg_play_toggle && tui->playing ? "pause" : action->hint;
}

GArray *
seg_key_hints(const SegTui *tui)
{
    GArray *hints = g_array_new(FALSE, FALSE, sizeof(SegKeyHint));

    for (size_t i = 0; i < G_N_ELEMENTS(actions); i++) {
        const Action *action = &actions[i];
        SegKeyHint hint = {.text = hint_text(tui, action)};

        if (hint.text == NULL)
            continue;
        if (action->run == zoom || action->run == step_rows || action->run == step_columns)
            append_key(&hint.keys, "", action->back[0], true);
        append_key(&hint.keys, "", action->forward[0], true);
        g_array_append_val(hints, hint);
    }
    return hints;
}
