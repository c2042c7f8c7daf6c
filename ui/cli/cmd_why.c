#include "ui/cli/causes.h"
#include "ui/cli/cli.h"

static void
print(const SegArgs *args, const SegSession *session, const SegDiagnosis *diagnosis)
{
    const bool guessed = seg_session_is_guess(session);
    const SegDecoderConfig *config = seg_session_config(session);

    if (seg_args_has(args, "json")) {
        json_t *object =
            json_pack("{so so}", "chip", seg_json_text(guessed ? NULL : config->chip->id), "pins",
                      seg_json_pins(&config->pins, seg_session_info(session)));
        seg_json_add_diagnosis(object, diagnosis, &config->timebase);
        seg_print_json(object);
        return;
    }
    if (guessed) {
        g_autofree char *pins = seg_pins_text(&config->pins, seg_session_info(session));
        seg_print("No known chip fits the traffic, but it looks like a broken display bus on\n%s. "
                  "Name the chip with --chip, and its pins with --pins, to be sure.\n",
                  pins);
    } else {
        seg_print_heading(session);
    }
    seg_print("\n");
    seg_print_diagnosis(diagnosis, UINT32_MAX);
}

static SegExit
run(const SegArgs *args, GError **error)
{
    SegSession *session = seg_cli_open(args, seg_args_operand(args, 0), error);
    g_autoptr(SegDecoder) decoder = NULL;

    if (session == NULL || !seg_session_identify_or_suspect(session, error))
        return SEG_EXIT_FAILED;

    g_autoptr(SegDiagnosis) diagnosis = seg_diagnose_session(session, &decoder, error);
    if (diagnosis == NULL)
        return SEG_EXIT_FAILED;
    print(args, session, diagnosis);
    return SEG_EXIT_DONE;
}

const SegCommand seg_command_why = {
    .name = "why",
    .operands = "SOURCE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "The likely cause of a blank or wrong display, and what to try",
    .description =
        "Names the likeliest cause first, with its evidence, how sure it is, and what to "
        "try. Findings that only follow from that cause are left out. When nothing is "
        "wrong, it says what the display should read. Name the chip that is really "
        "fitted with --chip: a fault can make the traffic look like another chip's.",
    .examples = "segscope why capture.sr\nsegscope why boot.sr --chip tm1637 --from-power-on",
    .groups = SEG_OPTIONS_READING | SEG_OPTIONS_RECORD,
    .run = run,
};
