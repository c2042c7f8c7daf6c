#include <unistd.h>

#include "ui/cli/args.h"
#include "ui/cli/display.h"
#include "ui/tui/tui.h"

#pragma weak seg_tui_run
#pragma weak seg_print_display
#pragma weak seg_json_display

static SegExit
run_interactive(const SegArgs *args, GError **error)
{
    SegRequest request;
    SegSession *session = seg_cli_open_quietly(args, seg_args_operand(args, 0), &request, error);

    if (session == NULL || !seg_tui_run(session, &request, seg_args_values(args, "pd"), error))
        return SEG_EXIT_FAILED;
    return SEG_EXIT_DONE;
}

static SegExit
run(const SegArgs *args, GError **error)
{
    if (!seg_args_names_command(args) && !seg_args_has(args, "json") && isatty(STDOUT_FILENO) &&
        g_strcmp0(g_getenv("TERM"), "dumb") != 0 && seg_tui_run != NULL)
        return run_interactive(args, error);

    SegSession *session = seg_cli_open_display(args, seg_args_operand(args, 0), error);
    g_autoptr(SegDecoder) decoder =
        session != NULL ? seg_session_decode(session, NULL, error) : NULL;
    if (decoder == NULL)
        return SEG_EXIT_FAILED;

    g_autoptr(GArray) findings = seg_decoder_findings(decoder);
    seg_print_heading(session);
    if (seg_print_display != NULL)
        seg_print_display(session, seg_decoder_state(decoder));
    seg_print_findings(findings, &seg_decoder_config(decoder)->timebase);
    return SEG_EXIT_DONE;
}

const SegCommand seg_command_report = {
    .name = "report",
    .operands = "SOURCE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "The chip, the display, the findings and the likely cause",
    .description = "Prints which chip it is, what the display shows at the end, the findings, and "
                   "the likely cause if something is wrong. \"segscope SOURCE\" does the same when "
                   "its output is not a terminal. On a terminal it opens the interactive view, "
                   "which takes these options too.",
    .examples = "segscope report capture.sr\nsegscope capture.sr --pd uart:rx=D4:baudrate=9600",
    .groups = SEG_OPTIONS_JSON | SEG_OPTIONS_SOURCE | SEG_OPTIONS_DISPLAY | SEG_OPTIONS_RECORD,
    .options =
        (const SegOption[]){
            {"pd", "STACK",
             "In the interactive view, run sigrok decoders too, in sigrok-cli's -P syntax"},
            {NULL},
        },
    .run = run,
};
