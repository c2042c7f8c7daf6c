/* The traffic as a script that `drive` can play: a .script file, or the plan of a dry run. */
#include "src/capture/outfile.h"
#include "src/replay/device.h"
#include "src/script/script.h"

typedef struct {
    SegTarget target;
    SegOutFile *file; /* NULL in a dry run */
} PlanTarget;

static void print(const SegTarget *target, const char *format, ...) G_GNUC_PRINTF(2, 3);

static void
print(const SegTarget *target, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autofree char *line = seg_printable(text);
    SegOutFile *file = ((const PlanTarget *)target)->file;

    if (file != NULL)
        fprintf(seg_outfile_stream(file), "%s\n", line);
    else
        target->config.print(line);
}

static bool
is_sound(const SegTarget *target, GError **error)
{
    SegOutFile *file = ((const PlanTarget *)target)->file;

    return file == NULL || seg_outfile_is_sound(file, error);
}

static bool
plan_send(SegTarget *target, const SegTransfer *transfer, GError **error)
{
    g_autofree char *line = seg_script_transfer_line(target->chip, transfer);

    if (line != NULL)
        print(target, "%s%s", line, transfer->foreign ? "  # for another device" : "");
    return is_sound(target, error);
}

static bool
plan_wait(SegTarget *target, SegTicks ticks, GError **error)
{
    g_autofree char *line = seg_script_wait_line(seg_target_ns(target, ticks));

    if (ticks > 0)
        print(target, "%s", line);
    return true;
}

static bool
plan_finish(SegTarget *target, GError **error)
{
    SegOutFile *file = ((PlanTarget *)target)->file;

    if (target->config.forever)
        print(target, "# and so on, until it is stopped");
    return file == NULL || seg_outfile_commit(file, error);
}

static void
plan_clear(SegTarget *target)
{
    seg_outfile_free(((PlanTarget *)target)->file);
}

static void
print_lines(const SegTarget *target, const SegLineNames *names)
{
    const bool has_dout = names->name[SEG_ROLE_DOUT] != NULL;

    for (SegRole role = 0; role < SEG_ROLE_COUNT; role++) {
        const char *mode = seg_line_is_open_drain(target->chip, role, has_dout)
                               ? "open-drain output with pull-up"
                               : "push-pull output";
        if (names->name[role] != NULL)
            print(target, "# %s: line %s, %s", seg_role_name(role), names->name[role],
                  role == SEG_ROLE_DOUT ? "input with pull-up" : mode);
    }
}

SegTarget *
seg_plan_target_open(const SegTargetConfig *config, SegTargetKind kind, const SegLineNames *names,
                     GError **error)
{
    static const SegTargetOps ops = {
        .send = plan_send, .wait = plan_wait, .finish = plan_finish, .clear = plan_clear};
    SegTargetConfig framed = *config;

    /* The plan lists frames, so it counts in the pace's ticks whatever the timing is. */
    framed.original = NULL;
    PlanTarget *self = seg_target_new(sizeof *self, &ops, &framed);
    g_autoptr(SegTarget) target = &self->target;

    target->config.original = config->original;
    if (!config->dry_run) {
        self->file = seg_outfile_open(config->name, error);
        if (self->file == NULL)
            return NULL;
    }
    print(target, SEG_SCRIPT_HEADER " " SEG_SCRIPT_VERSION);
    print(target, "# %s on %s", target->chip->name, config->name);
    print_lines(target, names);
    if (config->original != NULL)
        print(target, "# timing: the capture's own, faults included");
    else if (kind == SEG_TARGET_I2C)
        print(target, "# clock: set by the adapter");
    else if (kind != SEG_TARGET_SCRIPT)
        print(target, "# clock: %s", seg_label_rate(seg_pace_hertz(&config->pace)).text);
    return g_steal_pointer(&target);
}
