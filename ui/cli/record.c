/* --record and its trigger. */
#include "ui/cli/record.h"

#include <signal.h>
#include <termios.h>
#include <unistd.h>

#include "src/live/recorder.h"
#include "ui/cli/cli.h"
#include "ui/cli/output.h"

#define SECOND_NS INT64_C(1000000000)
#define SAVES_MAX 1000

const SegOption seg_record_options[] = {
    {"record", "FILE", "Save what arrives as a .sr or .vcd file"},
    {"trigger", "WHAT",
     "Save only the stretch around a rule, a severity, text=READING or text~PART; can be repeated"},
    {"before", "TIME", "How much to save before the trigger (default 1s)"},
    {"after", "TIME", "How much to save after the trigger (default 1s)"},
    {"max-saves", "N", "Save up to N triggers, in numbered files (default 1)"},
    {NULL},
};

static bool refused;
static volatile sig_atomic_t reader_left;

/* A bus on which no chip was found is just what one wants to look at afterwards. */
void
seg_record_note_outcome(const GError *error)
{
    refused = error != NULL && !g_error_matches(error, SEG_ERROR, SEG_ERROR_NO_CHIP);
}

static bool
was_refused(void)
{
    return refused;
}

bool
seg_record_outlived_reader(void)
{
    return reader_left;
}

static void
note_reader_left(int signal_number)
{
    reader_left = 1;
}

/* Neither `| head` nor a limit on file sizes may end the program before the file is in place. */
static void
outlive_output(void)
{
    sigaction(SIGPIPE, &(struct sigaction){.sa_handler = note_reader_left, .sa_flags = SA_RESTART},
              NULL);
    sigaction(SIGXFSZ, &(struct sigaction){.sa_handler = SIG_IGN}, NULL);
}

static bool
check_needs(const SegArgs *args, const char *option, const char *needed, GError **error)
{
    if (!seg_args_has(args, option) || seg_args_has(args, needed))
        return true;
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                "--%s needs --%s, as in --record fault.sr --trigger error", option, needed);
    return false;
}

static bool
read_stretch(const SegArgs *args, const char *option, int64_t *ns, GError **error)
{
    if (!check_needs(args, option, "trigger", error) || !seg_args_time(args, option, ns, error))
        return false;
    if (*ns >= 0)
        return true;
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "--%s cannot be negative; give a time like 2s",
                option);
    return false;
}

static void
tell(const char *message)
{
    seg_message("%s", message);
}

/* The TUI takes the terminal out of line mode, and a message would land in its screen. */
static bool
can_tell(void)
{
    struct termios modes;

    return tcgetattr(STDERR_FILENO, &modes) != 0 || (modes.c_lflag & ICANON) != 0;
}

bool
seg_cli_attach_recorder(const SegArgs *args, SegSession *session, GError **error)
{
    SegRecordRequest request = {
        .path = seg_args_value(args, "record"),
        .triggers = seg_args_values(args, "trigger"),
        .before_ns = SECOND_NS,
        .after_ns = SECOND_NS,
        .max_saves = 1,
        .tell = tell,
        .can_tell = can_tell,
        .refused = was_refused,
    };

    if (request.path != NULL)
        outlive_output();
    return check_needs(args, "trigger", "record", error) &&
           check_needs(args, "max-saves", "trigger", error) &&
           read_stretch(args, "before", &request.before_ns, error) &&
           read_stretch(args, "after", &request.after_ns, error) &&
           seg_args_number(args, "max-saves", 1, SAVES_MAX, &request.max_saves, error) &&
           (!request.path || seg_recorder_attach(session, &request, error));
}
