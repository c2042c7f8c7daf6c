#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

#include "decoders/chips/settings.h"
#include "src/board/file.h"
#include "src/capture/outfile.h"
#include "src/chips/files.h"
#include "src/replay/drive.h"
#include "src/replay/walk.h"
#include "src/replay/wish.h"
#include "ui/cli/output.h"
#include "ui/cli/target.h"

#define WALK_INTERVAL_NS 500000000
#define LINE_INTERVAL_NS 100000000
#define TIME_MAX_NS (INT64_C(365) * 24 * 3600 * 1000000000)

static bool
check_combination(const SegArgs *args, GError **error)
{
    static const char *const clashes[][2] = {
        {"walk", "text"},  {"walk", "script"},  {"walk", "off"},      {"keys", "off"},
        {"save", "board"}, {"save", "keys"},    {"save", "loop"},     {"save", "repeat"},
        {"save", "chain"}, {"save", "dry-run"}, {"save", "duration"}, {"save", "interval"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(clashes); i++) {
        if (!seg_cli_exclude(args, clashes[i][0], clashes[i][1], error))
            return false;
    }
    if (!seg_args_has(args, "chip") &&
        (!seg_args_has(args, "board") ||
         g_str_equal(seg_args_value(args, "board"), SEG_BOARD_PLAIN))) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "there is no chip to drive. Name it with --chip (segscope chips lists them)");
        return false;
    }
    return seg_cli_require(args, "save", "walk", error);
}

static bool
check_features(const SegArgs *args, const SegChip *chip, GError **error)
{
    const char *option = NULL;

    if (chip->key_bytes == 0 && seg_args_has(args, "keys"))
        option = "keys";
    else if (chip->brightness_levels == 0 && seg_args_has(args, "brightness"))
        option = "brightness";
    if (option != NULL)
        g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED, "the %s has no %s. Leave out --%s",
                    chip->name, *option == 'k' ? "keys" : "brightness control", option);
    return option == NULL;
}

static bool
read_time(const SegArgs *args, const char *option, int64_t least_ns, int64_t *ns, GError **error)
{
    if (!seg_args_time(args, option, ns, error))
        return false;
    if (!seg_args_has(args, option) || (*ns >= least_ns && *ns <= TIME_MAX_NS))
        return true;
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "--%s takes a time from %s to a year", option,
                seg_label_duration((double)least_ns).text);
    return false;
}

static bool
read_wish(const SegArgs *args, const SegBoard *board, SegDrive *job, GError **error)
{
    const SegChip *chip = seg_board_chip(board);
    uint32_t address = 0;

    job->wish = (SegWish){.on = true, .brightness = chip->brightness_levels};
    if (!seg_wish_choose(&job->wish, board, seg_args_values(args, "set"), error))
        return false;

    uint32_t brightness = job->wish.brightness;
    if (!seg_args_number(args, "brightness", 1, chip->brightness_levels, &brightness, error) ||
        !seg_args_number(args, "chain", 1, SEG_CHAIN_MAX, &job->units, error) ||
        !seg_args_number(args, "address", 1, 0x7f, &address, error))
        return false;
    job->wish.on = job->wish.on && !seg_args_has(args, "off");
    job->wish.brightness = (uint8_t)brightness;
    job->wish.address = (uint8_t)address;
    if (!seg_args_has(args, "script") || seg_args_has(args, "text") || seg_args_has(args, "off"))
        return seg_driver_check(chip, job->units, address, error);

    /* A script alone sends its own frames, to bare framing too, and takes no settings. */
    return seg_cli_require(args, "brightness", "text", error) &&
           seg_cli_require(args, "set", "text", error) &&
           seg_cli_require(args, "chain", "text", error) &&
           seg_cli_require(args, "address", "text", error);
}

/* With nothing else to show, the texts come from standard input. */
static bool
reads_lines(const SegArgs *args)
{
    return !seg_args_has(args, "text") && !seg_args_has(args, "script") &&
           !seg_args_has(args, "walk") && !seg_args_has(args, "off");
}

static bool
uses_stdin(const SegArgs *args)
{
    return reads_lines(args) || seg_args_has(args, "save");
}

static void
ask(const char *question)
{
    fputs(question, stderr);
}

static void
ask_nobody(const char *question)
{
}

static bool
survey(const SegDrive *job, SegTarget *target, const char *path, GError **error)
{
    const bool person = isatty(STDIN_FILENO);
    const SegSurvey questions = {.wish = job->wish,
                                 .answers = job->lines,
                                 .asks_again = person,
                                 .ask = person ? ask : ask_nobody,
                                 .warn = seg_cli_warn_line};

    if (person)
        fprintf(stderr, "%s\n", seg_walk_instructions);

    g_autoptr(SegBoard) board = seg_walk_survey(&questions, target, error);
    if (person && seg_target_stopped(target))
        fputc('\n', stderr);
    if (board == NULL || !seg_board_save(board, path, error))
        return false;
    seg_message("saved the board; use it with --board %s", path);
    return true;
}

static SegExit
play(const SegArgs *args, const SegDrive *job, const SegTargetChoice *choice, GError **error)
{
    const char *save = seg_args_value(args, "save");
    g_autoptr(SegTarget) target = seg_cli_open_target(choice, NULL, error);
    uint64_t skipped = 0;

    if (target == NULL)
        return SEG_EXIT_FAILED;
    if (save == NULL && job->lines != NULL && isatty(STDIN_FILENO))
        seg_message("type a line to show it, and Ctrl-D to end");
    if (save != NULL ? !survey(job, target, save, error) : !seg_drive(job, target, &skipped, error))
        return SEG_EXIT_FAILED;

    const SegExit status = seg_cli_finish_target(target, job->lines != NULL, error);
    if (status == SEG_EXIT_FAILED || skipped == 0)
        return status;
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "%" PRIu64 " line%s could not be shown", skipped,
                skipped == 1 ? "" : "s");
    return SEG_EXIT_FAILED;
}

static SegExit
load_and_play(const SegArgs *args, const SegChip *chip, SegDrive job, SegTargetChoice *choice,
              GError **error)
{
    const char *text = seg_args_value(args, "text");
    const char *script_path = seg_args_value(args, "script");
    g_autofree char *title = text != NULL ? g_strdup_printf("Shows \"%s\".", text)
                                          : g_strdup("Drives a segment display.");
    g_autoptr(SegScript) script =
        script_path != NULL ? seg_script_load(script_path, chip, error) : NULL;
    g_autoptr(SegLineReader) lines =
        uses_stdin(args) ? seg_line_reader_open("-", choice->config.stop, error) : NULL;

    if ((script_path != NULL && script == NULL) || (uses_stdin(args) && lines == NULL))
        return SEG_EXIT_FAILED;
    job.script = script;
    job.lines = lines;
    choice->config.title = title;
    choice->config.reads = script != NULL || job.polls_keys;
    choice->config.needs_replies = job.polls_keys;
    choice->config.print_replies = script != NULL && !job.polls_keys;
    return play(args, &job, choice, error);
}

static bool
read_job(const SegArgs *args, const SegTargetChoice *choice, SegDrive *job, GError **error)
{
    const bool lines = reads_lines(args);

    job->walks = seg_args_has(args, "walk");
    job->polls_keys = seg_args_has(args, "keys");
    job->stays = !choice->config.dry_run &&
                 (seg_target_is_device(choice->kind) || choice->kind == SEG_TARGET_SKETCH);
    job->rounds = choice->rounds;
    job->shows =
        seg_args_has(args, "text") || seg_args_has(args, "off") || (lines && job->polls_keys);
    if (job->walks)
        job->interval_ns = WALK_INTERVAL_NS;
    else if (!lines || !seg_target_is_device(choice->kind))
        job->interval_ns = LINE_INTERVAL_NS;
    if (lines && seg_cli_reads_again(choice)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "standard input can be read only once. Repeat --text, --script or --walk");
        return false;
    }
    return read_time(args, "interval", 0, &job->interval_ns, error) &&
           read_time(args, "duration", 1, &job->duration_ns, error);
}

/* A walk takes long to answer, and must not then find that it cannot be saved. */
static bool
check_save(const SegArgs *args, const SegTargetChoice *choice, GError **error)
{
    const char *path = seg_args_value(args, "save");

    if (path == NULL)
        return true;

    g_autofree char *board = g_canonicalize_filename(path, NULL);
    g_autofree char *target = g_canonicalize_filename(choice->config.name, NULL);
    if (g_str_equal(board, target)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "--save and --to both name %s. Give the board a file of its own", path);
        return false;
    }

    g_autoptr(SegOutFile) trial = seg_outfile_open(path, error);
    return trial != NULL && seg_outfile_check(path, "-", error) &&
           seg_board_check_path(path, error);
}

/* Without --chip, a board says which chip it is for. */
static SegBoard *
open_board(const SegArgs *args, GError **error)
{
    const char *name = seg_args_value(args, "chip");
    const SegChip *chip = name != NULL ? seg_chip_open(name, error) : NULL;

    if (name != NULL && chip == NULL)
        return NULL;
    return seg_board_open(seg_args_value(args, "board"), chip, error);
}

static bool
render(const SegArgs *args, const SegBoard *board, SegDrive *job, GError **error)
{
    const SegChip *chip = seg_board_chip(board);
    const char *text = seg_args_value(args, "text");

    job->board = seg_wish_board(&job->wish, board);
    if (!seg_board_render_chain(job->board, job->units, text != NULL ? text : "", &job->wish.ram,
                                error))
        return false;
    if (job->wish.chosen != 0 && !seg_wish_lights_all(&job->wish, chip))
        seg_message("warning: with these settings, the %s does not light all of that text. Give a "
                    "--board that says how the display is wired",
                    chip->name);
    return true;
}

static SegExit
run(const SegArgs *args, GError **error)
{
    SegDrive job = {.units = 1, .print = seg_cli_print_line, .warn = seg_cli_warn_line};
    g_autoptr(SegBoard) board = check_combination(args, error) ? open_board(args, error) : NULL;
    SegTargetChoice choice;

    if (board == NULL)
        return SEG_EXIT_FAILED;

    const SegChip *chip = seg_board_chip(board);
    if (!check_features(args, chip, error) || !read_wish(args, board, &job, error) ||
        !seg_cli_choose_target(args, uses_stdin(args) ? "-" : NULL, &choice, error) ||
        !seg_cli_choose_pace(args, chip, &choice, error) || !read_job(args, &choice, &job, error) ||
        !check_save(args, &choice, error) || !render(args, board, &job, error))
        return SEG_EXIT_FAILED;
    choice.config.board = board;
    return load_and_play(args, chip, job, &choice, error);
}

static const SegOption options[] = {
    {"chip", "CHIP", "The chip to drive; a board names its own"},
    {"board", "NAME|FILE", "How its digits are wired"},
    {"chain", "N", "The number of chips in a daisy chain (MAX7219)"},
    {"address", "ADDRESS", "Its 7-bit I²C address, where it has a choice"},
    {"text", "TEXT", "What to show, from the left; otherwise each line of standard input"},
    {"brightness", "LEVEL", "From 1 to the chip's highest level, which is the default"},
    {"set", "NAME=VALUE", "A setting, as \"segscope chips CHIP\" lists them; repeatable"},
    {"off", NULL, "Leave the display switched off"},
    {"keys", NULL, "Poll the keys and print each press and release, until Ctrl-C"},
    {"script", "FILE", "Send the raw frames and waits of a script"},
    {"walk", NULL, "Light one segment after another"},
    {"save", "FILE", "With --walk: ask which segment is lit each time, and save that as a board"},
    {"interval", "TIME", "How long each line, segment or repeated text stays"},
    {"duration", "TIME", "End after this long"},
    SEG_TARGET_OPTIONS,
    {NULL},
};

const SegCommand seg_command_drive = {
    .name = "drive",
    .operands = "",
    .summary = "Be the driver: start a chip and show something",
    .description =
        "Starts the chip in its datasheet's order, within every timing limit, and shows text, "
        "walks through the segments, polls the keys or plays a script.\n\n"
        "Driving pins can damage a board: disconnect any other controller, and try --dry-run "
        "first. The exit status is 1 if a chip on GPIO lines did not acknowledge.",
    .examples =
        "segscope drive --chip bdp650a --text 12.34 --to demo.vcd\n"
        "segscope drive --chip ht16k33 --text 42 --brightness 4 --to i2c:/dev/i2c-1\n"
        "segscope drive --chip bl55088 --set mode=4com --set contrast=8 --walk --to lcd.ino\n"
        "segscope drive --chip tm1638 --keys --to gpio:/dev/gpiochip0 --to-pins "
        "clk=17,dio=27,stb=22\n"
        "segscope drive --chip max7219 --walk --save my.board --to spi:/dev/spidev0.0",
    .options = options,
    .run = run,
};
