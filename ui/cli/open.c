/* Opens sources for the batch commands, and closes them when the command is over. */
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "src/capture/busy.h"
#include "src/firmware/firmware.h"
#include "src/sigrok/host.h"
#include "ui/cli/args.h"
#include "ui/cli/output.h"

#define SESSIONS_MAX 8

/* File scope, because a signal handler has no other way to reach them. */
static SegSession *volatile sessions[SESSIONS_MAX];
static volatile sig_atomic_t reader_left;
static uint32_t warnings_printed[SESSIONS_MAX];

static bool
read_window(const SegArgs *args, SegTimeWindow *window, GError **error)
{
    /* replay has options of its own by these names. */
    if (!(seg_args_command(args)->groups & SEG_OPTIONS_WINDOW))
        return true;
    window->has_from = seg_args_has(args, "from");
    window->has_until = seg_args_has(args, "until");
    if (!seg_args_time(args, "from", &window->from_ns, error) ||
        !seg_args_time(args, "until", &window->until_ns, error))
        return false;
    if (!window->has_from || !window->has_until || window->from_ns < window->until_ns)
        return true;
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                "--from must be earlier than --until. Swap them");
    return false;
}

/* A time that cannot be parsed is refused by the command whose option it is. */
static int64_t
latest_time_asked(const SegArgs *args)
{
    static const char *const options[] = {"at", "expect", "reads"};
    int64_t latest = 0;

    for (size_t i = 0; i < G_N_ELEMENTS(options); i++) {
        for (const char *const *value = seg_args_values(args, options[i]); *value; value++) {
            g_autofree char *time = g_strndup(*value, strcspn(*value, "="));
            int64_t ns = 0;
            if (seg_parse_time(time, &ns, NULL))
                latest = MAX(latest, ns);
        }
    }
    return latest;
}

bool
seg_cli_request(const SegArgs *args, const char *source, SegRequest *request, GError **error)
{
    SegSourceOptions *options = &request->options;
    uint32_t address = 0;

    *request = (SegRequest){
        .source = source,
        .chip = seg_args_value(args, "chip"),
        .pins = seg_args_value(args, "pins"),
        .board = seg_args_value(args, "board"),
        .from_power_on = seg_args_has(args, "from-power-on"),
        .options.format = seg_args_value(args, "format"),
        .options.exact_times = seg_args_has(args, "exact-times"),
        .options.invert = seg_args_values(args, "invert"),
        .options.threshold = seg_args_values(args, "threshold"),
        .options.firmware.mcu = seg_args_value(args, "mcu"),
        .options.firmware.absent = seg_args_has(args, "absent"),
        .options.firmware.presses = seg_args_values(args, "press"),
        .options.firmware.asked_ns = latest_time_asked(args),
    };
    if (!seg_args_number(args, "unitsize", 1, UINT32_MAX, &options->unitsize, error) ||
        !seg_args_rate(args, "samplerate", &options->samplerate, error) ||
        !seg_args_time(args, "deglitch", &options->deglitch_ns, error) ||
        !seg_args_time(args, "duration", &options->duration_ns, error) ||
        !seg_args_rate(args, "mcu-clock", &options->firmware.clock, error) ||
        !read_window(args, &options->window, error) ||
        !seg_args_number(args, "display", 1, 64, &request->display, error) ||
        !seg_args_number(args, "address", 1, 0x7F, &address, error))
        return false;
    request->address = (uint8_t)address;
    if (options->deglitch_ns < 0 || (seg_args_has(args, "duration") && options->duration_ns <= 0)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "--%s needs a time above zero, such as 100ms",
                    options->deglitch_ns < 0 ? "deglitch" : "duration");
        return false;
    }
    return true;
}

bool
seg_cli_reader_left(void)
{
    return reader_left;
}

static void
stop_streams(int signal_number)
{
    if (signal_number == SIGPIPE)
        reader_left = 1;
    for (size_t i = 0; i < SESSIONS_MAX; i++) {
        if (sessions[i] != NULL)
            seg_source_stop(seg_session_source(sessions[i]));
    }
}

/* The first Ctrl-C ends the source, so that the result is complete. A second ends the program. */
static void
catch_interrupts(void)
{
    struct sigaction action = {.sa_handler = stop_streams, .sa_flags = SA_RESETHAND | SA_RESTART};

    sigaction(SIGINT, &action, NULL);
    /* These can come twice, and must not cost a recording. */
    action.sa_flags = SA_RESTART;
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGHUP, &action, NULL);
    sigaction(SIGPIPE, &action, NULL);
}

static bool
show_progress(void *user, const SegBatch *batch, GError **error)
{
    seg_progress("reading", seg_source_progress(seg_session_source(user)));
    return true;
}

static void
print_new_warnings(const SegSession *session)
{
    const GPtrArray *warnings = seg_session_info(session)->warnings;
    size_t slot = 0;

    while (slot + 1 < SESSIONS_MAX && sessions[slot] != session)
        slot++;
    while (warnings_printed[slot] < warnings->len)
        seg_message("warning: %s: %s", seg_session_name(session),
                    (char *)warnings->pdata[warnings_printed[slot]++]);
}

static bool
warn_at_once(void *user, const SegBatch *batch, GError **error)
{
    print_new_warnings(user);
    return true;
}

static bool
print_serial(void *user, const SegBatch *batch, GError **error)
{
    for (char *line = NULL; (line = seg_firmware_take_serial(user)) != NULL; g_free(line)) {
        seg_progress_clear();
        (void)fprintf(stderr, "serial: %s\n", line);
    }
    return true;
}

static bool
flush_output(void *user, const SegBatch *batch, GError **error)
{
    (void)fflush(stdout);
    return true;
}

SegSession *
seg_cli_open_quietly(const SegArgs *args, const SegRequest *asked, GError **error)
{
    SegRequest request = *asked;
    g_auto(GStrv) decoder_channels = NULL;
    size_t slot = 0;

    while (slot + 1 < SESSIONS_MAX && sessions[slot] != NULL)
        slot++;
    if (seg_args_has(args, "pd"))
        decoder_channels = seg_pd_channel_names(seg_args_values(args, "pd"));
    request.options.wanted = (const char *const *)decoder_channels;

    SegSession *session = seg_session_open(&request, error);
    if (session == NULL)
        return NULL;
    seg_session_free(sessions[slot]);
    sessions[slot] = session;
    if (!seg_cli_attach_recorder(args, session, error))
        return NULL;
    return session;
}

SegSession *
seg_cli_open(const SegArgs *args, const char *source, GError **error)
{
    SegRequest request;

    seg_busy_listen(seg_progress);
    SegSession *session = seg_cli_request(args, source, &request, error)
                              ? seg_cli_open_quietly(args, &request, error)
                              : NULL;

    if (session == NULL)
        return NULL;

    SegFirmware *firmware = seg_source_firmware(seg_session_source(session));
    if (firmware != NULL) {
        seg_message("%s runs on a simulated %s", seg_session_name(session),
                    seg_firmware_summary(firmware));
        seg_session_add_tap(session, &(SegTap){.batch = print_serial, .user = firmware});
    }
    if (seg_session_info(session)->stream) {
        catch_interrupts();
        seg_session_add_tap(session, &(SegTap){.batch = warn_at_once, .user = session});
        seg_session_add_tap(session, &(SegTap){.point = SEG_TAP_READ, .batch = flush_output});
    }
    seg_session_add_tap(session, &(SegTap){.batch = show_progress, .user = session});
    return session;
}

SegSession *
seg_cli_open_display(const SegArgs *args, const char *source, GError **error)
{
    SegSession *session = seg_cli_open(args, source, error);

    return session != NULL && seg_session_identify(session, error) ? session : NULL;
}

static void
print_warnings(const SegSession *session)
{
    print_new_warnings(session);
    for (const char *const *damage = seg_session_damage(session); *damage != NULL; damage++)
        seg_message("warning: %s is damaged or incomplete: %s", seg_session_name(session), *damage);
}

bool
seg_cli_close_sessions(GError **error)
{
    bool closed = true;

    seg_progress_clear();
    for (size_t i = 0; i < SESSIONS_MAX && sessions[i] != NULL; i++) {
        SegSession *session = sessions[i];
        closed = seg_session_close(session, closed ? error : NULL) && closed;
        print_warnings(session);
        sessions[i] = NULL;
        seg_session_free(session);
    }
    return closed;
}
