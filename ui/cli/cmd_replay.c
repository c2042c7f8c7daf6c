#include <string.h>

#include "src/chips/files.h"
#include "src/replay/driver.h"
#include "src/replay/replay.h"
#include "src/replay/wish.h"
#include "ui/cli/defect.h"
#include "ui/cli/output.h"
#include "ui/cli/target.h"

static bool
refuse(GError **error, const char *message)
{
    g_set_error_literal(error, SEG_ERROR, SEG_ERROR_USAGE, message);
    return false;
}

/* The capture's own timing is the default wherever it is possible. */
static bool
choose_timing(const SegArgs *args, SegTargetKind kind, bool *original, GError **error)
{
    const char *timing = seg_args_value(args, "timing");
    const bool ours = seg_args_has(args, "as") || seg_args_has(args, "clock");

    *original =
        timing != NULL ? strcmp(timing, "original") == 0 : !ours && seg_target_keeps_timing(kind);
    if (timing != NULL && !*original && strcmp(timing, "datasheet") != 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "--timing is original or datasheet, not \"%s\"", timing);
        return false;
    }
    if (*original && ours)
        return refuse(error, "--as and --clock make new frames, which cannot keep the original "
                             "timing. Use --timing datasheet");
    return true;
}

static bool
read_job(const SegArgs *args, SegReplay *job, GError **error)
{
    uint32_t address = 0;

    if (!seg_args_time(args, "from", &job->from_ns, error) ||
        !seg_args_time(args, "until", &job->until_ns, error) ||
        !seg_args_number(args, "as-chain", 1, SEG_CHAIN_MAX, &job->as.units, error) ||
        !seg_args_number(args, "as-address", 1, 0x7f, &address, error) ||
        !seg_cli_require(args, "set", "as", error) ||
        !seg_cli_require(args, "as-board", "as", error) ||
        !seg_cli_require(args, "as-chain", "as", error) ||
        !seg_cli_require(args, "as-address", "as", error))
        return false;
    job->as.wish.address = (uint8_t)address;
    return job->from_ns < job->until_ns ||
           refuse(error, "--from must be earlier than --until. Swap them");
}

static SegBoard *
open_other_board(const SegArgs *args, const SegReplay *job, GError **error)
{
    const SegChip *chip = seg_chip_open(seg_args_value(args, "as"), error);
    g_autoptr(SegBoard) board =
        chip != NULL ? seg_board_open(seg_args_value(args, "as-board"), chip, error) : NULL;

    if (board == NULL ||
        !seg_driver_check(seg_board_chip(board), job->as.units, job->as.wish.address, error))
        return NULL;
    return g_steal_pointer(&board);
}

static bool
check_source(const SegArgs *args, const SegSession *session, const SegReplay *job,
             const SegTargetChoice *choice, bool original, GError **error)
{
    const SegDecoderConfig *config = seg_session_config(session);
    const bool needs_time = original || seg_args_has(args, "from") || seg_args_has(args, "until");

    if (needs_time && config->timebase.line_ticks > 0)
        return refuse(error,
                      "a log of bytes has no times. Replay all of it, with --timing datasheet");
    if (needs_time && config->timebase.kind == SEG_TIMES_UNKNOWN)
        return refuse(error, "the capture has no sample rate, so its times are unknown. Give "
                             "--samplerate, or replay all of it with --timing datasheet");
    if (seg_cli_reads_again(choice) && seg_session_info(session)->stream)
        return refuse(error, "a stream can be played only once. Save it with --record, and repeat "
                             "that file");
    if (job->as.board != NULL && config->chip->ram_cells == 0)
        return refuse(error, "bare frames have no reading for --as to show. Name the capture's "
                             "display chip with --chip");
    return true;
}

static SegExit
play(const SegArgs *args, const SegReplay *job, SegTargetChoice *choice, bool original,
     GError **error)
{
    const char *source = seg_args_operand(args, 0);
    SegSession *session = seg_cli_open_display(args, source, error);
    if (session == NULL)
        return SEG_EXIT_FAILED;
    if (seg_session_info(session)->timebase.line_ticks > 0 && !seg_args_has(args, "timing"))
        original = false;
    if (!check_source(args, session, job, choice, original, error))
        return SEG_EXIT_FAILED;

    const SegDecoderConfig *config = seg_session_config(session);
    const SegSourceInfo *info = seg_session_info(session);
    g_autofree char *name = g_path_get_basename(source);
    g_autofree char *title = g_strdup_printf("A replay of %s.", name);
    g_autofree char *pins = seg_pins_text(&config->pins, info);

    choice->config.board = job->as.board != NULL ? job->as.board : seg_session_board(session);
    choice->config.title = title;
    choice->config.original = original ? &config->timebase : NULL;
    choice->config.samplerate = info->samplerate;
    choice->config.reads =
        job->as.board == NULL && config->pins.channel[SEG_ROLE_DOUT] != SEG_NO_CHANNEL;
    choice->config.print_replies = true;
    if (!seg_cli_choose_pace(args,
                             job->as.board != NULL ? seg_board_chip(job->as.board) : config->chip,
                             choice, error))
        return SEG_EXIT_FAILED;

    g_autoptr(SegTarget) target = seg_cli_open_target(choice, seg_session_source(session), error);
    if (target == NULL)
        return SEG_EXIT_FAILED;
    seg_message("%s: %s, %s; %s timing", seg_session_name(session), config->chip->name, pins,
                original ? "original" : "datasheet");
    seg_cli_mention_defect(session);
    if (strcmp(info->format, "script") == 0)
        seg_message(
            "as a source, a script has no times. \"segscope drive --script\" keeps its waits");
    if (original && (config->mends.reversed || config->mends.regroups))
        seg_message("the original timing keeps that defect. --timing datasheet mends it");
    if (!seg_replay(job, session, target, error))
        return SEG_EXIT_FAILED;
    return seg_cli_finish_target(target, info->stream, error);
}

static SegExit
run(const SegArgs *args, GError **error)
{
    SegReplay job = {
        .from_ns = INT64_MIN, .until_ns = INT64_MAX, .as.units = 1, .warn = seg_cli_warn_line};
    g_autoptr(SegBoard) board = NULL;
    SegTargetChoice choice;
    bool original = false;

    if (!seg_cli_choose_target(args, seg_args_operand(args, 0), &choice, error) ||
        !choose_timing(args, choice.kind, &original, error) || !read_job(args, &job, error))
        return SEG_EXIT_FAILED;
    if (seg_args_has(args, "as")) {
        job.as.board = board = open_other_board(args, &job, error);
        if (board == NULL ||
            !seg_wish_choose(&job.as.wish, board, seg_args_values(args, "set"), error))
            return SEG_EXIT_FAILED;
    }
    job.rounds = choice.rounds;

    const SegExit status = play(args, &job, &choice, original, error);
    seg_cli_forget_source();
    return status;
}

static const SegOption options[] = {
    SEG_TARGET_OPTIONS,
    {"timing", "original|datasheet",
     "Keep the capture's times and faults (the default where it is possible), or meet every limit"},
    {"from", "TIME", "Begin with the first frame that starts at or after this time"},
    {"until", "TIME", "End with the last frame that starts by this time"},
    {"as", "CHIP", "Show the same readings on another chip, with its own start-up"},
    {"as-board", "NAME|FILE", "That chip's board"},
    {"set", "NAME=VALUE",
     "A setting of that chip, as \"segscope chips CHIP\" lists them; repeatable"},
    {"as-chain", "N", "The number of those chips in a daisy chain (MAX7219)"},
    {"as-address", "ADDRESS", "That chip's 7-bit I²C address"},
    {NULL},
};

const SegCommand seg_command_replay = {
    .name = "replay",
    .operands = "SOURCE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Play a capture's controller side",
    .description =
        "Sends what the controller sent to pins, an I²C or SPI adapter, a new capture, or C or "
        "Arduino source. If a display fails with the original timing and works with the "
        "datasheet's, timing was the fault.\n\n"
        "Driving pins can damage a board: disconnect the original controller, and try --dry-run "
        "first. The exit status is 1 if a chip on GPIO lines did not acknowledge.",
    .examples = "segscope replay scale.sr --timing datasheet --to fixed.vcd\n"
                "segscope replay scale.sr --to gpio:/dev/gpiochip0 --to-pins clk=17,dio=27 --loop\n"
                "segscope replay scale.sr --as tm1637 --to scale.ino --to-pins clk=2,dio=3",
    .groups = SEG_OPTIONS_SOURCE | SEG_OPTIONS_DISPLAY,
    .options = options,
    .run = run,
};
