#include <unistd.h>

#include "ui/cli/args.h"
#include "ui/cli/causes.h"
#include "ui/cli/display.h"
#include "ui/tui/tui.h"

static void
print_json(const SegSession *session, const SegDecoder *decoder, const SegDiagnosis *diagnosis)
{
    const SegTimebase *timebase = &seg_decoder_config(decoder)->timebase;
    g_autoptr(GArray) findings = seg_decoder_findings(decoder);
    SegTotals totals;

    seg_decoder_totals(decoder, &totals);
    json_t *object = seg_json_display(session, seg_decoder_state(decoder), totals.end);
    json_object_set_new(object, "frames", json_integer((json_int_t)totals.frames));
    json_object_set_new(object, "findings", seg_json_findings(findings, timebase));
    seg_json_add_diagnosis(object, diagnosis, timebase);
    seg_print_json(object);
}

static void
print_text(const SegSession *session, const SegDecoder *decoder, const SegDiagnosis *diagnosis)
{
    const SegDecoderConfig *config = seg_decoder_config(decoder);
    g_autoptr(GArray) findings = seg_decoder_findings(decoder);
    SegTotals totals;

    seg_decoder_totals(decoder, &totals);
    seg_print_heading(session);
    if (config->chip->ram_cells > 0) {
        seg_print("\n");
        seg_print_display(session, seg_decoder_state(decoder));
    }
    seg_print("\n");
    seg_print_tally(totals.frames, findings);
    seg_print_findings(findings, &config->timebase);
    seg_print("\n");
    seg_print_diagnosis(diagnosis, 1);
}

static void
add_hiding_fault(const SegArgs *args, const SegSession *failed, GError *error)
{
    g_autoptr(SegSession) tried = NULL;
    g_autoptr(SegDiagnosis) diagnosis = seg_cli_diagnose_unknown(args, failed, error, &tried);

    if (diagnosis == NULL)
        return;

    g_autofree char *refusal = error->message;
    error->message = g_strdup_printf(
        "%s. A fault may be hiding the chip (%s): \"segscope why\" explains", refusal,
        seg_rule_info(g_array_index(diagnosis->causes, SegCause, 0).rule)->id);
}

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
        g_strcmp0(g_getenv("TERM"), "dumb") != 0)
        return run_interactive(args, error);

    if (seg_args_has(args, "pd")) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "the report shows no sigrok annotations. Use \"segscope decode --pd\", or the "
                    "interactive view on a terminal");
        return SEG_EXIT_FAILED;
    }

    SegSession *session = seg_cli_open(args, seg_args_operand(args, 0), error);
    if (session == NULL)
        return SEG_EXIT_FAILED;
    if (!seg_session_identify(session, error)) {
        add_hiding_fault(args, session, *error);
        return SEG_EXIT_FAILED;
    }

    g_autoptr(SegDecoder) decoder = NULL;
    g_autoptr(SegDiagnosis) diagnosis = seg_diagnose_session(session, &decoder, error);
    if (diagnosis == NULL)
        return SEG_EXIT_FAILED;
    if (seg_args_has(args, "json"))
        print_json(session, decoder, diagnosis);
    else
        print_text(session, decoder, diagnosis);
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
    .groups = SEG_OPTIONS_READING | SEG_OPTIONS_RECORD,
    .options =
        (const SegOption[]){
            {"pd", "STACK",
             "In the interactive view, run sigrok decoders too, in sigrok-cli's -P syntax"},
            {NULL},
        },
    .run = run,
};
