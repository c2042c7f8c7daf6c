#include "ui/cli/target.h"

#include <signal.h>
#include <stdio.h>

#include "ui/cli/output.h"

/* A signal handler can reach nothing else. */
static atomic_bool stop_requested;
static SegSource *_Atomic source_to_stop;

void
seg_cli_print_line(const char *line)
{
    seg_print("%s\n", line);
    fflush(stdout);
}

void
seg_cli_warn_line(const char *line)
{
    seg_message("%s", line);
}

bool
seg_cli_exclude(const SegArgs *args, const char *option, const char *other, GError **error)
{
    if (!seg_args_has(args, option) || !seg_args_has(args, other))
        return true;
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                "--%s and --%s do not go together. Leave one out", option, other);
    return false;
}

bool
seg_cli_require(const SegArgs *args, const char *option, const char *needed, GError **error)
{
    if (!seg_args_has(args, option) || seg_args_has(args, needed))
        return true;
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "--%s works only with --%s. Add that too",
                option, needed);
    return false;
}

static bool
choose_rounds(const SegArgs *args, SegTargetChoice *choice, GError **error)
{
    uint32_t rounds = 1;

    if (!seg_cli_exclude(args, "loop", "repeat", error) ||
        !seg_args_number(args, "repeat", 1, UINT32_MAX, &rounds, error))
        return false;
    choice->rounds = rounds;
    if (!seg_args_has(args, "loop"))
        return true;
    if (choice->kind == SEG_TARGET_CAPTURE || choice->kind == SEG_TARGET_SCRIPT) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "with --loop, %s would never end. Use --repeat N", choice->config.name);
        return false;
    }
    if (!choice->config.dry_run)
        choice->rounds = SEG_FOR_EVER;
    choice->config.forever = true;
    return true;
}

static void
list_inputs(const SegArgs *args, const char *input, SegTargetChoice *choice)
{
    static const char *const options[] = {"script", "board", "chip", "as", "as-board"};
    G_STATIC_ASSERT(G_N_ELEMENTS(options) + 2 <= G_N_ELEMENTS(choice->inputs));
    const char **next = choice->inputs;

    for (size_t i = 0; i < G_N_ELEMENTS(options); i++) {
        if (seg_args_has(args, options[i]))
            *next++ = seg_args_value(args, options[i]);
    }
    *next = input;
    choice->config.inputs = choice->inputs;
}

bool
seg_cli_choose_target(const SegArgs *args, const char *input, SegTargetChoice *choice,
                      GError **error)
{
    *choice = (SegTargetChoice){.config = {.name = seg_args_value(args, "to"),
                                           .pins = seg_args_value(args, "to-pins"),
                                           .dry_run = seg_args_has(args, "dry-run"),
                                           .stop = &stop_requested,
                                           .print = seg_cli_print_line}};
    if (choice->config.name == NULL) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "there is no target. Add --to with " SEG_TARGET_CHOICES);
        return false;
    }
    list_inputs(args, input, choice);
    return seg_target_kind(choice->config.name, &choice->kind, error) &&
           seg_target_check_file(&choice->config, choice->kind, error) &&
           choose_rounds(args, choice, error);
}

bool
seg_cli_reads_again(const SegTargetChoice *choice)
{
    return choice->rounds > 1 && (choice->config.dry_run || !seg_target_is_code(choice->kind));
}

bool
seg_cli_choose_pace(const SegArgs *args, const SegChip *chip, SegTargetChoice *choice,
                    GError **error)
{
    double hertz = 0;

    if (choice->kind == SEG_TARGET_I2C && seg_args_has(args, "clock")) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                    "an I²C adapter's clock is set in the device tree, not by a program. Leave out "
                    "--clock, or use a gpio: target");
        return false;
    }
    return seg_args_rate(args, "clock", &hertz, error) &&
           seg_pace_init(&choice->config.pace, chip, hertz, error);
}

static void
request_stop(int number)
{
    SegSource *source = atomic_load(&source_to_stop);

    atomic_store(&stop_requested, true);
    if (source != NULL)
        seg_source_stop(source);
}

static void
mention_levels(const SegChip *chip)
{
    g_autofree char *supply = seg_chip_supply_text(chip);

    if (supply != NULL)
        seg_message("the %s's supply is %s. Most GPIO lines give 3.3 V and take no more",
                    chip->name, supply);
    else
        seg_message("look up the chip's supply range and input levels: most GPIO lines give 3.3 V "
                    "and take no more");
}

SegTarget *
seg_cli_open_target(const SegTargetChoice *choice, SegSource *source, GError **error)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE};
    const struct sigaction action = {.sa_handler = request_stop, .sa_flags = SA_RESTART};

    atomic_store(&source_to_stop, source);
    for (size_t i = 0; i < G_N_ELEMENTS(numbers) && !choice->config.dry_run; i++) {
        struct sigaction before;
        /* nohup must keep a looping display alive. */
        if (numbers[i] != SIGHUP || sigaction(SIGHUP, NULL, &before) != 0 ||
            before.sa_handler != SIG_IGN)
            sigaction(numbers[i], &action, NULL);
    }
    if (choice->kind == SEG_TARGET_GPIO)
        mention_levels(choice->config.pace.chip);
    return seg_target_open(&choice->config, error);
}

SegExit
seg_cli_finish_target(SegTarget *target, bool endless, GError **error)
{
    if (seg_target_stopped(target) && !seg_target_is_live(target) && !endless) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT, "interrupted, so %s was not written",
                    seg_target_config(target)->name);
        return SEG_EXIT_FAILED;
    }
    if (!seg_target_finish(target, error))
        return SEG_EXIT_FAILED;

    g_auto(GStrv) lines = seg_target_report(target);
    for (char **line = lines; *line != NULL; line++)
        seg_message("%s", *line);
    return seg_target_went_unanswered(target) ? SEG_EXIT_NO : SEG_EXIT_DONE;
}

void
seg_cli_forget_source(void)
{
    atomic_store(&source_to_stop, NULL);
}
