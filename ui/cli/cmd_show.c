#include "ui/art/picture.h"
#include "ui/cli/changes.h"

static bool
wants_changes(const SegArgs *args)
{
    return seg_args_has(args, "changes") || seg_args_has(args, "csv") ||
           seg_args_has(args, "every-state");
}

static bool
check_options(const SegArgs *args, GError **error)
{
    const char *picture = seg_args_value(args, "picture");

    if (seg_args_has(args, "at") && wants_changes(args)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "--at shows one moment, and --changes, --csv and --every-state the whole "
                    "capture. Give one or the other");
        return false;
    }
    if (seg_args_has(args, "csv") && seg_args_has(args, "json")) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "--csv and --json are two formats. Give one of them");
        return false;
    }
    return picture == NULL || seg_picture_check_path(picture, error);
}

static bool
write_picture(const SegSession *session, const SegMoment *moment, const char *path, GError **error)
{
    const SegDecoderConfig *config = seg_session_config(session);
    const SegBoard *board = seg_session_board(session);
    const bool assumed = seg_board_is_assumed(board);
    SegFace face;
    SegOutputs outputs;

    seg_board_lit_face(board, &moment->state, &face);
    seg_state_outputs(config->chip, &moment->state, &outputs);
    g_autofree char *status = seg_display_status(config->chip, &moment->state);
    g_autofree char *caption = g_strdup_printf("%s at %s, %s%s", config->chip->name,
                                               seg_moment(&config->timebase, moment->time).text,
                                               status, assumed ? "; wiring assumed" : "");
    const SegPicture picture = {
        .face = &face,
        .outputs = assumed && config->chip->lcd ? &outputs : NULL,
        .lcd = config->chip->lcd,
        .dark = seg_state_lit(config->chip, &moment->state, NULL) == 0,
        .duty = seg_state_duty(config->chip, &moment->state),
        .caption = caption,
    };
    return seg_picture_write(&picture, path, error);
}

static void
print_moment(const SegSession *session, const SegMoment *moment, const SegArgs *args)
{
    const char *end =
        seg_args_has(args, "until") ? ", the end of the window" : ", the end of the capture";
    const SegTimebase *timebase = &seg_session_config(session)->timebase;

    if (seg_args_has(args, "json")) {
        seg_print_json(seg_json_display(session, &moment->state, moment->time));
        return;
    }
    seg_print_heading(session);
    seg_print("At %s%s:\n\n", seg_moment(timebase, moment->time).text,
              moment->asked > moment->time ? end : "");
    seg_print_display(session, &moment->state);
    seg_print_state(session, &moment->state);
}

static SegExit
run(const SegArgs *args, GError **error)
{
    const char *picture = seg_args_value(args, "picture");
    const bool json = seg_args_has(args, "json");
    int64_t at_ns = 0;

    if (!check_options(args, error) || !seg_args_time(args, "at", &at_ns, error))
        return SEG_EXIT_FAILED;

    SegSession *session = seg_cli_open_board(args, seg_args_operand(args, 0), error);
    SegMoment moment = {.asked = SEG_AT_END};
    if (session == NULL ||
        (seg_args_has(args, "at") && !seg_cli_moment(session, at_ns, &moment, error)))
        return SEG_EXIT_FAILED;

    SegChanges changes = {0};
    const SegWatch watch = {
        .moments = &moment,
        .moment_count = 1,
        .reading = wants_changes(args) ? seg_changes_print : NULL,
        .user = &changes,
        .every_state = seg_args_has(args, "every-state"),
        .restates = true,
        .all_channels = seg_args_has(args, "record"),
    };
    if (wants_changes(args))
        seg_changes_begin(&changes, session,
                          json                        ? SEG_CHANGES_JSON
                          : seg_args_has(args, "csv") ? SEG_CHANGES_CSV
                                                      : SEG_CHANGES_TEXT);
    if (!seg_watch(session, &watch, error) ||
        (picture != NULL && !write_picture(session, &moment, picture, error)))
        return SEG_EXIT_FAILED;

    seg_cli_warn_outside(session, at_ns, &moment);
    if (!wants_changes(args))
        print_moment(session, &moment, args);
    else if (changes.count == 0)
        seg_message(
            seg_args_has(args, "from")
                ? "nothing changes the display after --from. `segscope show` gives the reading "
                  "that stands"
                : "nothing in this capture changes the display. `segscope why` may say why");
    return SEG_EXIT_DONE;
}

static const SegOption options[] = {
    {"at", "TIME", "Show the display at this moment, such as 12.5ms"},
    {"changes", NULL, "List each settled reading, and each key press and release"},
    {"every-state", NULL, "List the changes, with the half-written states inside a refresh"},
    {"csv", NULL, "List the changes as CSV"},
    {"picture", "FILE", "Also draw the display in a .svg or .png file"},
    {NULL, NULL, NULL},
};

const SegCommand seg_command_show = {
    .name = "show",
    .operands = "SOURCE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Show the display at the end, at a time, or each time it changes",
    .description =
        "Rebuilds the chip's RAM and draws it through the board's wiring. In the reading, a dot "
        "follows its digit, ? is a digit that the capture never wrote, and * is a pattern that is "
        "no character.\n\n"
        "--changes reads an appliance, live too: a line for each reading that stood, without the "
        "half-written states inside a refresh. With --json each line is an object.",
    .examples = "segscope show capture.sr\n"
                "segscope show capture.sr --at 1.2s --picture display.svg\n"
                "segscope show capture.sr --board tm1637-6digit --changes --csv",
    .groups = SEG_OPTIONS_READING | SEG_OPTIONS_RECORD,
    .options = options,
    .run = run,
};
