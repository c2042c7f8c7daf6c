/* Bit-banging on the lines of a GPIO chip. */
#include "src/live/gpio_lines.h"
#include "src/replay/bitbang.h"
#include "src/replay/device.h"

/* Line n of the request has role n: clk, dio, then stb and dout where there are such. */
typedef struct {
    SegGpioLines *lines;
    SegRole data_in;
} GpioPort;

static bool
port_set(void *port, SegRole line, bool high, GError **error)
{
    const uint64_t mask = UINT64_C(1) << line;

    return seg_gpio_lines_set(((GpioPort *)port)->lines, mask, high ? mask : 0, error);
}

static bool
port_get_data(void *port, bool *high, GError **error)
{
    const GpioPort *self = port;
    uint64_t levels = 0;

    if (!seg_gpio_lines_get(self->lines, &levels, error))
        return false;
    *high = (levels >> self->data_in) & 1U;
    return true;
}

static int64_t
port_now_ns(void *port)
{
    return seg_now_ns();
}

static void
port_sleep_until(void *port, int64_t ns, const atomic_bool *stop)
{
    seg_sleep_until(ns, stop);
}

static void
port_release(void *port)
{
    seg_gpio_lines_free(((GpioPort *)port)->lines);
    g_free(port);
}

static bool
find_lines(const SegGpioChip *gpio, const SegLineNames *names, SegGpioLine *lines, uint32_t count,
           GError **error)
{
    for (SegRole role = 0; role < count; role++) {
        if (!seg_gpio_find_line(gpio, names->name[role], &lines[role].offset, error))
            return false;
        for (SegRole other = 0; other < role; other++) {
            if (lines[other].offset != lines[role].offset)
                continue;
            g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                        "%s and %s are both line %u. Give each a line of its own",
                        seg_role_name(other), seg_role_name(role), lines[role].offset);
            return false;
        }
    }
    return true;
}

SegTarget *
seg_gpio_target_open(const SegTargetConfig *config, const char *path, const SegLineNames *names,
                     GError **error)
{
    static const SegPortOps ops = {port_set, port_get_data, port_now_ns, port_sleep_until,
                                   port_release};
    const SegChip *chip = config->pace.chip;
    const bool has_dout = names->name[SEG_ROLE_DOUT] != NULL;
    const uint32_t count = seg_line_count(chip) + has_dout;
    SegGpioLine lines[SEG_ROLE_COUNT] = {
        [SEG_ROLE_DOUT] = {.mode = SEG_GPIO_INPUT, .pull_up = true}};

    for (SegRole role = 0; role < seg_line_count(chip); role++) {
        const bool open_drain = seg_line_is_open_drain(chip, role, has_dout);
        lines[role] = (SegGpioLine){.mode = open_drain ? SEG_GPIO_OPEN_DRAIN : SEG_GPIO_OUTPUT,
                                    .high = seg_idle_level(chip, role),
                                    .pull_up = open_drain};
    }

    g_autoptr(SegGpioChip) gpio = seg_gpio_chip_open(path, error);
    if (gpio == NULL || !find_lines(gpio, names, lines, count, error))
        return NULL;
    SegGpioLines *held = seg_gpio_lines_request(gpio, lines, count, error);
    if (held == NULL)
        return NULL;

    GpioPort *port = g_new(GpioPort, 1);
    *port = (GpioPort){held, has_dout ? SEG_ROLE_DOUT : SEG_ROLE_DIO};
    return seg_bitbang_new(config, &ops, port);
}
