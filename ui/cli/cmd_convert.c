#include "src/capture/writer.h"
#include "ui/cli/cli.h"
#include "ui/cli/output.h"

static SegWriter *
open_writer(const char *path, const SegSourceInfo *info, GError **error)
{
    const char *names[SEG_CHANNEL_MAX + 1] = {NULL};

    for (uint32_t i = 0; i < info->channel_count; i++)
        names[i] = info->channels[i].name;
    return seg_writer_open(path, names, &info->timebase, info->samplerate, error);
}

static bool
copy_edges(SegSession *session, SegWriter *writer, GError **error)
{
    for (;;) {
        SegBatch batch;
        const SegRead result = seg_session_read(session, &batch, error);
        if (result != SEG_READ_BATCH)
            return result == SEG_READ_END;
        if (!seg_writer_write(writer, &batch, error))
            return false;
    }
}

static SegExit
run(const SegArgs *args, GError **error)
{
    const char *source = seg_args_operand(args, 0);
    const char *path = seg_args_operand(args, 1);

    if (!seg_writer_check_path(path, source, error))
        return SEG_EXIT_FAILED;
    SegSession *session = seg_cli_open(args, source, error);
    if (session == NULL)
        return SEG_EXIT_FAILED;

    const SegSourceInfo *info = seg_session_info(session);
    g_autoptr(SegWriter) writer = open_writer(path, info, error);
    if (writer == NULL || !copy_edges(session, writer, error) || !seg_writer_commit(writer, error))
        return SEG_EXIT_FAILED;

    const GPtrArray *warnings = seg_writer_warnings(writer);
    for (guint i = 0; i < warnings->len; i++)
        seg_message("warning: %s", (const char *)warnings->pdata[i]);
    seg_message("wrote %s, with %u channel%s", path, info->channel_count,
                info->channel_count == 1 ? "" : "s");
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
        "A .sr file needs a sample rate. Where SOURCE has none, it gets the slowest that keeps "
        "every edge in place, or the one given with --samplerate.",
    .examples = "segscope convert digital.csv bus.sr\n"
                "segscope convert scope.csv bus.vcd --threshold 1.65",
    .groups = SEG_OPTIONS_SOURCE | SEG_OPTIONS_DISPLAY | SEG_OPTIONS_WINDOW,
    .run = run,
};
