#include "src/capture/writer.h"
#include "src/live/convert.h"
#include "ui/cli/cli.h"
#include "ui/cli/output.h"

static SegExit
run(const SegArgs *args, GError **error)
{
    const char *source = seg_args_operand(args, 0);
    const char *path = seg_args_operand(args, 1);
    g_autoptr(GPtrArray) warnings = g_ptr_array_new_with_free_func(g_free);

    if (!seg_writer_check_path(path, source, error))
        return SEG_EXIT_FAILED;

    SegSession *session = seg_cli_open(args, source, error);
    if (session == NULL || !seg_convert(session, seg_source_window(seg_session_source(session)),
                                        path, warnings, error))
        return SEG_EXIT_FAILED;

    const uint32_t channels = seg_session_info(session)->channel_count;
    for (guint i = 0; i < warnings->len; i++)
        seg_message("warning: %s", (const char *)warnings->pdata[i]);
    seg_message("wrote %s, with %u channel%s", path, channels, channels == 1 ? "" : "s");
    return SEG_EXIT_DONE;
}

const SegCommand seg_command_convert = {
    .name = "convert",
    .operands = "SOURCE FILE",
    .min_operands = 2,
    .max_operands = 2,
    .summary = "Write any capture as .sr or .vcd, for PulseView and other tools",
    .description =
        "Writes every channel of SOURCE to FILE, in the format that its ending names. Analog "
        "channels become logic levels, and --invert, --deglitch and --duration apply. An existing "
        "FILE is replaced only once the new one is whole.\n\n"
        "--from and --until cut out a stretch. A .vcd file keeps the original times. A .sr file "
        "starts at zero, and `info` shows where it was cut from.\n\n"
        "A .sr file needs a sample rate. Where SOURCE has none, it gets the slowest that keeps "
        "every edge in place, or the one given with --samplerate.",
    .examples = "segscope convert digital.csv bus.sr\n"
                "segscope convert night.sr glitch.vcd --from 61.2s --until 61.3s\n"
                "segscope convert scope.csv bus.vcd --threshold 1.65",
    .groups = SEG_OPTIONS_SOURCE | SEG_OPTIONS_DISPLAY | SEG_OPTIONS_WINDOW,
    .run = run,
};
