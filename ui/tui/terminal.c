#include "ui/tui/terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <langinfo.h>
#include <locale.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "ui/tui/rescue.h"

#define NCURSES_WIDECHAR 1
#include <curses.h>
#include <term.h>
#undef tone /* term.h makes a macro of every capability's name */

static const int caught_signals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP, SIGCONT, SIGWINCH};

/* A signal can land on any thread, so its handler only writes its number here. */
static atomic_int signal_pipe = -1;

typedef struct {
    attr_t attributes;
    short pair;
} Style;

struct SegTerminal {
    FILE *keyboard;
    SCREEN *screen;
    locale_t locale; /* or 0 */
    int signals[2];
    struct sigaction previous[G_N_ELEMENTS(caught_signals)];
    Style styles[SEG_TONE_COUNT][SEG_GROUND_COUNT];
    SegCanvas canvas;
    MEVENT events[8];
    size_t event_count;
};

/* The 256-colour values are middle shades, which read on light and dark backgrounds alike. */
static const struct {
    short rich;
    short basic;
    attr_t attributes;
    attr_t without_colour;
} tones[SEG_TONE_COUNT] = {
    [SEG_TONE_PLAIN] = {-1, -1, A_NORMAL, A_NORMAL},
    [SEG_TONE_STRONG] = {-1, -1, A_BOLD, A_BOLD},
    [SEG_TONE_MUTED] = {245, -1, A_NORMAL, A_NORMAL},
    [SEG_TONE_FAINT] = {239, -1, A_NORMAL, A_DIM},
    [SEG_TONE_ACCENT] = {39, COLOR_CYAN, A_BOLD, A_BOLD},
    [SEG_TONE_GOOD] = {71, COLOR_GREEN, A_NORMAL, A_NORMAL},
    [SEG_TONE_WARNING] = {214, COLOR_YELLOW, A_NORMAL, A_BOLD},
    [SEG_TONE_BAD] = {203, COLOR_RED, A_BOLD, A_BOLD},
    [SEG_TONE_NOTE] = {74, COLOR_CYAN, A_NORMAL, A_NORMAL},
    [SEG_TONE_TRACE] = {78, COLOR_GREEN, A_NORMAL, A_NORMAL},
    [SEG_TONE_LIT_LOW] = {124, COLOR_RED, A_NORMAL, A_NORMAL},
    [SEG_TONE_LIT_MEDIUM] = {160, COLOR_RED, A_NORMAL, A_NORMAL},
    [SEG_TONE_LIT] = {196, COLOR_RED, A_BOLD, A_BOLD},
    [SEG_TONE_GLASS] = {115, COLOR_CYAN, A_BOLD, A_BOLD},
};

static void
make_styles(SegTerminal *terminal)
{
    static const short grounds[SEG_GROUND_COUNT] = {-1, 235, 236, 238};
    const char *no_colour = g_getenv("NO_COLOR");
    const bool colour = (no_colour == NULL || *no_colour == '\0') && has_colors() &&
                        start_color() == OK && use_default_colors() == OK;
    const bool rich = colour && COLORS == 256;
    short pair = 0;

    for (SegTone tone = 0; tone < SEG_TONE_COUNT; tone++) {
        for (SegGround ground = 0; ground < SEG_GROUND_COUNT; ground++) {
            Style *style = &terminal->styles[tone][ground];
            const bool coloured = rich || (colour && tones[tone].basic >= 0);

            *style = (Style){coloured ? tones[tone].attributes : tones[tone].without_colour, 0};
            if (rich) {
                /* The user's own text colour may be as dark as our grounds. */
                const bool own = tones[tone].rich >= 0 || ground == SEG_GROUND_NONE;
                init_pair(style->pair = ++pair, own ? tones[tone].rich : 253, grounds[ground]);
            } else if (ground == SEG_GROUND_SELECTED) {
                style->attributes = A_REVERSE;
            } else if (coloured) {
                init_pair(style->pair = ++pair, tones[tone].basic, -1);
            }
        }
    }
}

static void
on_signal(int number)
{
    const int saved = errno;
    const uint8_t byte = (uint8_t)number;
    G_GNUC_UNUSED const ssize_t written = write(signal_pipe, &byte, 1);

    errno = saved;
}

static void
catch_signal(int number, struct sigaction *previous)
{
    sigaction(number, &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_RESTART},
              previous);
}

/* Terminals disagree about these keys, whatever $TERM says. */
static void
learn_keys(void)
{
    static const struct {
        const char *sequence;
        int key;
    } keys[] = {
        {"\033[A", KEY_UP},    {"\033[B", KEY_DOWN},   {"\033[C", KEY_RIGHT},
        {"\033[D", KEY_LEFT},  {"\033OA", KEY_UP},     {"\033OB", KEY_DOWN},
        {"\033OC", KEY_RIGHT}, {"\033OD", KEY_LEFT},   {"\033[H", KEY_HOME},
        {"\033OH", KEY_HOME},  {"\033[1~", KEY_HOME},  {"\033[7~", KEY_HOME},
        {"\033[F", KEY_END},   {"\033OF", KEY_END},    {"\033[4~", KEY_END},
        {"\033[8~", KEY_END},  {"\033[5~", KEY_PPAGE}, {"\033[6~", KEY_NPAGE},
        {"\033[Z", KEY_BTAB},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++) {
        if (key_defined(keys[i].sequence) == 0)
            define_key(keys[i].sequence, keys[i].key);
    }
}

static void
configure(SegTerminal *terminal)
{
    cbreak();
    noecho();
    nonl();
    curs_set(0);
    keypad(stdscr, TRUE);
    nodelay(stdscr, TRUE);
    leaveok(stdscr, TRUE);
    idcok(stdscr, FALSE);
    typeahead(-1);
    set_escdelay(25);
    mousemask(BUTTON1_PRESSED | BUTTON1_RELEASED | BUTTON4_PRESSED | BUTTON5_PRESSED, NULL);
    mouseinterval(0);
    learn_keys();
    make_styles(terminal);
}

static FILE *
open_keyboard(void)
{
    FILE *keyboard = fopen("/dev/tty", "re");

    /* Without a controlling terminal, the one that shows the output is the next best. */
    if (keyboard == NULL && ttyname(STDOUT_FILENO) != NULL) {
        const int descriptor = open(ttyname(STDOUT_FILENO), O_RDONLY | O_NOCTTY | O_CLOEXEC);
        keyboard = descriptor >= 0 ? fdopen(descriptor, "r") : NULL;
    }
    return keyboard;
}

/* Leaves out the delays, as in "$<2>", that old terminals ask for. */
static void
append_capability(GString *text, const char *capability)
{
    for (const char *at = capability; at != NULL && *at != '\0'; at++) {
        if (g_str_has_prefix(at, "$<") && strchr(at, '>') != NULL)
            at = strchr(at, '>');
        else
            g_string_append_c(text, *at);
    }
}

/* What undoes all that curses sends, or NULL unless $TERM can move its cursor. */
static char *
learn_to_leave(void)
{
    int status = 0;

    if (setupterm(NULL, STDOUT_FILENO, &status) != OK)
        return NULL;

    const bool capable = cursor_address != NULL;
    /* CAN ends a sequence that was cut short. */
    GString *undo = g_string_new(key_mouse != NULL ? "\030\033[?1006l\033[?1000l" : "\030");
    append_capability(undo, exit_attribute_mode);
    append_capability(undo, keypad_local);
    append_capability(undo, cursor_normal);
    append_capability(undo, exit_ca_mode);
    del_curterm(cur_term);
    return g_string_free(undo, !capable);
}

SegTerminal *
seg_terminal_open(GError **error)
{
    g_autofree SegTerminal *terminal = g_new0(SegTerminal, 1);

    terminal->keyboard = open_keyboard();
    if (terminal->keyboard == NULL || pipe2(terminal->signals, O_CLOEXEC | O_NONBLOCK) != 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "cannot read keys from the terminal: %s. For a plain report, add \"| cat\"",
                    g_strerror(errno));
        g_clear_pointer(&terminal->keyboard, fclose);
        return NULL;
    }
    signal_pipe = terminal->signals[1];
    for (size_t i = 0; i < G_N_ELEMENTS(caught_signals); i++)
        catch_signal(caught_signals[i], &terminal->previous[i]);

    /* The kernel knows the size better than $LINES and $COLUMNS, which never follow a resize. */
    use_tioctl(TRUE);
    terminal->canvas.ascii = strcmp(nl_langinfo(CODESET), "UTF-8") != 0;
    if (terminal->canvas.ascii) {
        /*
         * We then send ASCII alone. Told that it is UTF-8, curses leaves out the code for repeating
         * a character, which many terminals that call themselves xterm lack.
         */
        terminal->locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
        uselocale(terminal->locale);
    }

    g_autofree char *undo = learn_to_leave();
    if (undo != NULL) {
        seg_rescue_arm(undo);
        terminal->screen = newterm(NULL, stdout, terminal->keyboard);
    }
    if (terminal->screen == NULL) {
        const char *name = g_getenv("TERM");
        g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                    "cannot draw on a terminal of type \"%s\". Set TERM to one such as xterm, or "
                    "add \"| cat\" for a plain report",
                    name != NULL ? name : "");
        seg_terminal_close(g_steal_pointer(&terminal));
        return NULL;
    }
    configure(terminal);
    return g_steal_pointer(&terminal);
}

void
seg_terminal_close(SegTerminal *terminal)
{
    if (terminal->screen != NULL) {
        endwin();
        delscreen(terminal->screen);
    }
    seg_rescue_disarm();
    if (terminal->locale != (locale_t)0) {
        uselocale(LC_GLOBAL_LOCALE);
        freelocale(terminal->locale);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(caught_signals); i++)
        sigaction(caught_signals[i], &terminal->previous[i], NULL);
    signal_pipe = -1;
    close(terminal->signals[0]);
    close(terminal->signals[1]);
    fclose(terminal->keyboard);
    g_free(terminal->canvas.cells);
    g_free(terminal);
}

SegArea
seg_terminal_begin(SegTerminal *terminal)
{
    return seg_canvas_reset(&terminal->canvas, getmaxx(stdscr), getmaxy(stdscr));
}

void
seg_terminal_present(SegTerminal *terminal)
{
    const SegCanvas *canvas = &terminal->canvas;
    g_autofree cchar_t *row = g_new(cchar_t, (size_t)canvas->width + 1);

    for (int y = 0; y < canvas->height; y++) {
        const SegCell *cells = &canvas->cells[(size_t)y * (size_t)canvas->width];
        int count = 0;

        for (int x = 0; x < canvas->width; x++) {
            const SegCell *cell = &cells[x];
            /* A blank has no colour of its own, which saves sending one. */
            const uint8_t tone = cell->glyph == ' ' ? SEG_TONE_PLAIN : cell->tone;
            const Style *style = &terminal->styles[tone][cell->ground];
            const wchar_t text[] = {(wchar_t)cell->glyph, 0};

            if (cell->glyph != 0)
                setcchar(&row[count++], text, style->attributes, style->pair, NULL);
        }
        mvadd_wchnstr(y, 0, row, count);
    }
    refresh();
}

void
seg_terminal_repaint(SegTerminal *terminal)
{
    struct winsize size;

    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_row > 0 && size.ws_col > 0)
        resize_term(size.ws_row, size.ws_col);
    clearok(curscr, TRUE);
}

static void
suspend(void)
{
    endwin();
    signal(SIGTSTP, SIG_DFL);
    raise(SIGTSTP);
    catch_signal(SIGTSTP, NULL);
    refresh();
}

void
seg_wait_at_most(SegWait *wait, int milliseconds)
{
    if (milliseconds >= 0 && (wait->milliseconds < 0 || milliseconds < wait->milliseconds))
        wait->milliseconds = milliseconds;
}

bool
seg_terminal_wait(SegTerminal *terminal, const SegWait *wait)
{
    struct pollfd waits[2 + SEG_WAIT_DESCRIPTORS] = {{fileno(terminal->keyboard), POLLIN},
                                                     {terminal->signals[0], POLLIN}};
    uint8_t number = 0;

    for (size_t i = 0; i < wait->count; i++)
        waits[2 + i] = (struct pollfd){wait->descriptors[i], POLLIN};
    poll(waits, 2 + wait->count, wait->milliseconds);
    if ((waits[0].revents & (POLLHUP | POLLERR | POLLNVAL)) != 0)
        return false;
    while (read(terminal->signals[0], &number, 1) == 1) {
        if (number == SIGTSTP)
            suspend();
        else if (number != SIGWINCH && number != SIGCONT)
            return false;
        seg_terminal_repaint(terminal);
    }
    return true;
}

/* curses gathers events that come together under one key, and hands out the latest first. */
static void
gather_mouse_events(SegTerminal *terminal)
{
    while (terminal->event_count < G_N_ELEMENTS(terminal->events) &&
           getmouse(&terminal->events[terminal->event_count]) == OK)
        terminal->event_count++;
}

static SegPress
next_mouse_press(SegTerminal *terminal)
{
    if (terminal->event_count == 0)
        return (SegPress){SEG_KEY_OTHER};

    const MEVENT *event = &terminal->events[--terminal->event_count];
    SegKey key = SEG_KEY_OTHER;
    if ((event->bstate & BUTTON1_PRESSED) != 0)
        key = SEG_KEY_CLICK;
    else if ((event->bstate & BUTTON1_RELEASED) != 0)
        key = SEG_KEY_RELEASE;
    else if ((event->bstate & BUTTON4_PRESSED) != 0)
        key = SEG_KEY_WHEEL_UP;
    else if ((event->bstate & BUTTON5_PRESSED) != 0)
        key = SEG_KEY_WHEEL_DOWN;
    return (SegPress){key, event->x, event->y};
}

static SegKey
special_key(wint_t code)
{
    static const struct {
        wint_t code;
        SegKey key;
    } keys[] = {
        {KEY_UP, SEG_KEY_UP},         {KEY_DOWN, SEG_KEY_DOWN},
        {KEY_LEFT, SEG_KEY_LEFT},     {KEY_RIGHT, SEG_KEY_RIGHT},
        {KEY_PPAGE, SEG_KEY_PAGE_UP}, {KEY_NPAGE, SEG_KEY_PAGE_DOWN},
        {KEY_HOME, SEG_KEY_HOME},     {KEY_END, SEG_KEY_END},
        {KEY_BTAB, SEG_KEY_BACK_TAB}, {KEY_BACKSPACE, SEG_KEY_BACKSPACE},
        {KEY_ENTER, SEG_KEY_ENTER},   {KEY_DC, SEG_KEY_BACKSPACE},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++) {
        if (keys[i].code == code)
            return keys[i].key;
    }
    return SEG_KEY_OTHER;
}

bool
seg_terminal_take(SegTerminal *terminal, SegPress *press)
{
    wint_t code = KEY_MOUSE;
    const int kind = terminal->event_count > 0 ? KEY_CODE_YES : get_wch(&code);

    if (kind == ERR)
        return false;
    if (kind == KEY_CODE_YES && code == KEY_MOUSE && terminal->event_count == 0)
        gather_mouse_events(terminal);
    if (kind == KEY_CODE_YES)
        *press = code == KEY_MOUSE ? next_mouse_press(terminal) : (SegPress){special_key(code)};
    else if (code == '\n')
        *press = (SegPress){SEG_KEY_ENTER};
    else
        *press = (SegPress){code == '\b' || code == 0x7f ? SEG_KEY_BACKSPACE : code};
    return true;
}
