/* From a target's name to the target, with the checks that need no device. */
#include <string.h>

#include "src/capture/outfile.h"
#include "src/replay/backend.h"

static const struct {
    const char *affix;
    SegTargetKind kind;
} kinds[] = {
    {"gpio:", SEG_TARGET_GPIO},   {"i2c:", SEG_TARGET_I2C},       {"spi:", SEG_TARGET_SPI},
    {".vcd", SEG_TARGET_CAPTURE}, {".sr", SEG_TARGET_CAPTURE},    {".c", SEG_TARGET_C},
    {".ino", SEG_TARGET_SKETCH},  {".script", SEG_TARGET_SCRIPT},
};

bool
seg_target_is_device(SegTargetKind kind)
{
    return kind == SEG_TARGET_GPIO || kind == SEG_TARGET_I2C || kind == SEG_TARGET_SPI;
}

bool
seg_target_is_code(SegTargetKind kind)
{
    return kind == SEG_TARGET_C || kind == SEG_TARGET_SKETCH;
}

bool
seg_target_keeps_timing(SegTargetKind kind)
{
    return kind != SEG_TARGET_I2C && kind != SEG_TARGET_SPI && kind != SEG_TARGET_SCRIPT;
}

bool
seg_target_kind(const char *name, SegTargetKind *kind, GError **error)
{
    g_autofree char *lower = g_ascii_strdown(name, -1);

    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
        const char *affix = kinds[i].affix;
        *kind = kinds[i].kind;
        if (seg_target_is_device(*kind) ? g_str_has_prefix(name, affix) && strcmp(name, affix) != 0
                                        : g_str_has_suffix(lower, affix))
            return true;
    }
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "\"%s\" is no target. Give " SEG_TARGET_CHOICES,
                name);
    return false;
}

static bool
check_dout(const SegTargetConfig *config, const SegLineNames *names, GError **error)
{
    const SegChip *chip = config->pace.chip;

    if (!config->needs_replies || !chip->bus.kind->dout_apart || names->name[SEG_ROLE_DOUT] != NULL)
        return true;
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                "the %s sends its keys on a pin of their own. Add dout=LINE to --to-pins",
                chip->name);
    return false;
}

static bool
check_pins(const SegTargetConfig *config, SegTargetKind kind, SegLineNames *names, GError **error)
{
    if (kind == SEG_TARGET_GPIO || (kind == SEG_TARGET_SKETCH && config->pins != NULL))
        return seg_line_names_parse(config->pins, config->pace.chip, names, error) &&
               check_dout(config, names, error);
    if (config->pins == NULL)
        return true;
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                "--to-pins is for gpio: and .ino targets; %s has no lines to choose. Leave it out",
                config->name);
    return false;
}

bool
seg_target_check_file(const SegTargetConfig *config, SegTargetKind kind, GError **error)
{
    if (seg_target_is_device(kind))
        return true;
    for (const char *const *input = config->inputs; input != NULL && *input != NULL; input++) {
        if (!seg_outfile_check(config->name, *input, error))
            return false;
    }
    return seg_outfile_check(config->name, NULL, error) &&
           (!seg_target_is_code(kind) || seg_code_target_check(config, error));
}

static bool
check_fit(const SegTargetConfig *config, SegTargetKind kind, GError **error)
{
    if (!seg_target_check_file(config, kind, error))
        return false;
    if (seg_target_keeps_timing(kind))
        return true;
    if (config->original != NULL) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                    "%s makes its own timing, so it cannot keep the capture's. Use --timing "
                    "datasheet, or a gpio: target",
                    config->name);
        return false;
    }
    if (kind == SEG_TARGET_SCRIPT)
        return true;
    return kind == SEG_TARGET_I2C ? seg_i2c_target_check(config, error)
                                  : seg_spi_target_check(config, error);
}

SegTarget *
seg_target_open_as(const SegTargetConfig *config, SegTargetKind kind, GError **error)
{
    g_auto(SegLineNames) names = {0};

    if (!check_pins(config, kind, &names, error) || !check_fit(config, kind, error))
        return NULL;
    if (config->dry_run || kind == SEG_TARGET_SCRIPT)
        return seg_plan_target_open(config, kind, &names, error);
    if (kind == SEG_TARGET_CAPTURE)
        return seg_capture_target_open(config, error);
    if (seg_target_is_code(kind))
        return seg_code_target_open(config, kind == SEG_TARGET_SKETCH, &names, error);

    const char *path = config->name + strcspn(config->name, ":") + 1;
    if (kind == SEG_TARGET_GPIO)
        return seg_gpio_target_open(config, path, &names, error);
    return kind == SEG_TARGET_I2C ? seg_i2c_target_open(config, path, error)
                                  : seg_spi_target_open(config, path, error);
}

SegTarget *
seg_target_open(const SegTargetConfig *config, GError **error)
{
    SegTargetKind kind = SEG_TARGET_CAPTURE;

    return seg_target_kind(config->name, &kind, error) ? seg_target_open_as(config, kind, error)
                                                       : NULL;
}
