#include "ui/tui/rescue.h"

#include <glib.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#define STATUS_FAILED 2

/* The first few are crashes, which end the program whoever handles them. */
#define CRASH_SIGNALS 7
static const int fatal_signals[] = {SIGABRT, SIGSEGV, SIGBUS,  SIGFPE,  SIGILL,  SIGTRAP, SIGSYS,
                                    SIGXCPU, SIGXFSZ, SIGPIPE, SIGALRM, SIGUSR1, SIGUSR2};

/* File scope, because a signal handler has no other way to reach it. */
static struct {
    atomic_bool armed;
    bool has_modes;
    struct termios modes;
    char undo[256];
    struct sigaction previous[G_N_ELEMENTS(fatal_signals)];
    guint log_handler;
} rescue;

static void
send_text(int descriptor, const char *text)
{
    G_GNUC_UNUSED const ssize_t written = write(descriptor, text, strlen(text));
}

/* It allocates nothing, and is safe in a signal handler. */
static void
give_back(void)
{
    if (!atomic_exchange(&rescue.armed, false))
        return;
    send_text(STDOUT_FILENO, rescue.undo);
    if (rescue.has_modes)
        tcsetattr(STDOUT_FILENO, TCSAFLUSH, &rescue.modes);
}

static void
restore_handlers(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(fatal_signals); i++)
        sigaction(fatal_signals[i], &rescue.previous[i], NULL);
}

static void
on_fatal_signal(int number)
{
    give_back();
    restore_handlers();
    raise(number);
}

/* GLib ends the program when memory runs out, and its words would vanish with the screen. */
static void
on_fatal_message(const char *domain, GLogLevelFlags level, const char *message, gpointer unused)
{
    give_back();
    if (strstr(message, "failed to allocate") == NULL &&
        strstr(message, "creating thread") == NULL) {
        g_log_default_handler(domain, level, message, NULL);
        return;
    }
    send_text(STDERR_FILENO, "segscope: out of memory. Open a part of the capture with --until, or "
                             "use a command such as check, which needs little\n");
    _exit(STATUS_FAILED);
}

void
seg_rescue_arm(const char *undo)
{
    const struct sigaction action = {.sa_handler = on_fatal_signal, .sa_flags = SA_ONSTACK};

    rescue.has_modes = tcgetattr(STDOUT_FILENO, &rescue.modes) == 0;
    g_strlcpy(rescue.undo, undo, sizeof rescue.undo);
    for (size_t i = 0; i < G_N_ELEMENTS(fatal_signals); i++) {
        sigaction(fatal_signals[i], NULL, &rescue.previous[i]);
        if (i < CRASH_SIGNALS || rescue.previous[i].sa_handler == SIG_DFL)
            sigaction(fatal_signals[i], &action, NULL);
    }
    rescue.log_handler =
        g_log_set_handler("GLib", G_LOG_LEVEL_ERROR | G_LOG_FLAG_FATAL | G_LOG_FLAG_RECURSION,
                          on_fatal_message, NULL);
    (void)atexit(give_back);
    rescue.armed = true;
}

void
seg_rescue_disarm(void)
{
    if (rescue.log_handler == 0)
        return;
    rescue.armed = false;
    restore_handlers();
    g_log_remove_handler("GLib", rescue.log_handler);
    rescue.log_handler = 0;
}
