#include <unistd.h>

#include "ui/cli/args.h"
#include "ui/cli/causes.h"
#include "ui/cli/display.h"
#include "ui/cli/interactive.h"
#include "ui/html/report.h"
#include "ui/json/report.h"

static void
print_text(const SegSession *session, const SegMonitor *monitor)
{
    const SegDecoder *decoder = seg_monitor_decoder(monitor);
    const SegCadence pace = seg_monitor_pace(monitor);
    g_autofree char *refresh = seg_pace_text(&pace);
    g_autoptr(SegDiagnosis) diagnosis = seg_monitor_diagnose(monitor);
    const SegDecoderConfig *config = seg_decoder_config(decoder);
    g_autoptr(GArray) findings = seg_monitor_findings(monitor);
    SegTotals totals;

    seg_decoder_totals(decoder, &totals);
    seg_print_heading(session);
    if (config->chip->ram_cells > 0) {
        seg_print("\n");
        seg_print_display(session, seg_decoder_state(decoder));
        if (refresh != NULL)
            seg_print("Refresh   %s\n", refresh);
    }
    seg_print("\n");
    seg_print_tally(totals.frames, findings);
    seg_print_findings(findings, &config->timebase);
    seg_print("\n");
    seg_print_diagnosis(diagnosis, 1);
}

/* Two sources are compared, whether or not there is a terminal to show them side by side. */
static SegExit
compare(const SegArgs *args, GError **error)
{
    extern const SegCommand seg_command_diff;

    if (!seg_args_names_command(args) && !seg_args_has(args, "html"))
        return seg_command_diff.run(args, error);
    g_set_error(
        error, SEG_ERROR, SEG_ERROR_USAGE,
        "\"%s\" is one word too many: a report is of one source. \"segscope diff\" compares two",
        seg_args_operand(args, 1));
    return SEG_EXIT_FAILED;
}

static SegExit
run(const SegArgs *args, GError **error)
{
    const char *page = seg_args_value(args, "html");

    if (!seg_args_names_command(args) && !seg_args_has(args, "json") && page == NULL &&
        isatty(STDOUT_FILENO) && g_strcmp0(g_getenv("TERM"), "dumb") != 0)
        return seg_cli_interact(args, error);

    if (seg_args_has(args, "pd")) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "the report shows no sigrok annotations. Use \"segscope decode --pd\", or the "
                    "interactive view on a terminal");
        return SEG_EXIT_FAILED;
    }
    if (seg_args_has(args, "at")) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "--at opens the interactive view at a moment, which needs a terminal. Use "
                    "\"segscope show --at\", or --until for a report up to then");
        return SEG_EXIT_FAILED;
    }
    if (seg_args_operand(args, 1) != NULL)
        return compare(args, error);
    if (page != NULL && !seg_html_check_path(page, seg_args_operand(args, 0), error))
        return SEG_EXIT_FAILED;

    SegSession *session = seg_cli_open(args, seg_args_operand(args, 0), error);
    if (session == NULL)
        return SEG_EXIT_FAILED;
    if (page != NULL ? !seg_session_identify_or_suspect(session, error)
                     : !seg_session_identify(session, error))
        return SEG_EXIT_FAILED;

    g_autoptr(SegMonitor) monitor =
        page != NULL ? seg_html_report_write(session, page, error)
                     : seg_monitor_session(session, &(SegMonitorOptions){.diagnoses = true}, error);
    if (monitor == NULL)
        return SEG_EXIT_FAILED;
    if (seg_args_has(args, "json"))
        seg_print_json(seg_json_report(session, monitor));
    else if (!seg_session_is_guess(session))
        print_text(session, monitor);
    if (page != NULL)
        seg_message("wrote %s", page);
    return SEG_EXIT_DONE;
}

const SegCommand seg_command_report = {
    .name = "report",
    .operands = "SOURCE",
    .min_operands = 1,
    .max_operands = 2,
    .summary = "The chip, the display, the findings and the likely cause",
    .description =
        "Prints which chip it is, what the display shows at the end, the findings, and "
        "the likely cause if something is wrong. \"segscope SOURCE\" does the same when "
        "its output is not a terminal. On a terminal it opens the interactive view, "
        "which takes these options too. \"segscope GOOD BAD\" shows two captures side by side.",
    .examples = "segscope report capture.sr --html report.html\nsegscope capture.sr --pd "
                "uart:rx=D4:baudrate=9600",
    .groups = SEG_OPTIONS_READING | SEG_OPTIONS_RECORD,
    .options =
        (const SegOption[]){
            {"html", "FILE", "Also write the report as one web page, to explore or to share"},
            {"at", "TIME", "Open the interactive view at this moment"},
            {"pd", "STACK",
             "In the interactive view, run sigrok decoders too, in sigrok-cli's -P syntax"},
            {NULL},
        },
    .run = run,
};
