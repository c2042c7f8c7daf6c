#include "src/live/gpio_lines.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

/* The most that the kernel grants. Its default is 16 for each line. */
#define EVENT_BUFFER_SIZE (GPIO_V2_LINES_MAX * 16)

#define SEE_DEVICES "`segscope devices` lists the GPIO chips and their lines"

struct SegGpioLines {
    char *path;
    int fd;
    uint32_t count;
    bool driving;
};

static char *
chip_path(const char *name)
{
    if (g_ascii_string_to_unsigned(name, 10, 0, UINT32_MAX, NULL, NULL))
        return g_strconcat("/dev/gpiochip", name, NULL);
    if (g_str_has_prefix(name, "gpiochip") && !strchr(name, '/'))
        return g_strconcat("/dev/", name, NULL);
    return g_strdup(name);
}

/* Merely opening a watchdog or a serial port has effects, so a mistyped path is not opened. */
static bool
is_other_device(const char *path)
{
    struct stat status;

    if (stat(path, &status) != 0 || !S_ISCHR(status.st_mode))
        return false;

    g_autofree char *link = g_strdup_printf("/sys/dev/char/%u:%u/subsystem", major(status.st_rdev),
                                            minor(status.st_rdev));
    g_autofree char *subsystem = g_file_read_link(link, NULL);
    return subsystem && !g_str_has_suffix(subsystem, "/gpio");
}

static void
explain_open(const char *path, int cause, GError **error)
{
    if (cause == ENOENT || cause == ENODEV || cause == ENXIO)
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "%s: no such device; " SEE_DEVICES, path);
    else if (cause == EACCES || cause == EPERM)
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "%s: permission denied; join the group that owns it (on a Raspberry Pi: "
                    "`sudo usermod -aG gpio $USER`, then log in again), or use sudo",
                    path);
    else if (cause == ENOTTY || cause == EISDIR || cause == EINVAL)
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "%s is not a GPIO chip; " SEE_DEVICES, path);
    else
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "%s: %s; " SEE_DEVICES, path,
                    g_strerror(cause));
}

SegGpioChip *
seg_gpio_chip_open(const char *name, GError **error)
{
    if (*name == '\0') {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "gpio: needs a chip, as in gpio:/dev/gpiochip0; " SEE_DEVICES);
        return NULL;
    }

    g_autoptr(SegGpioChip) chip = g_new0(SegGpioChip, 1);
    struct gpiochip_info info = {0};

    chip->fd = -1;
    chip->path = chip_path(name);
    if (is_other_device(chip->path)) {
        explain_open(chip->path, ENOTTY, error);
        return NULL;
    }
    chip->fd = open(chip->path, O_RDWR | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    if (chip->fd < 0 || ioctl(chip->fd, GPIO_GET_CHIPINFO_IOCTL, &info) != 0) {
        explain_open(chip->path, errno, error);
        return NULL;
    }
    chip->label = g_utf8_make_valid(info.label, (gssize)strnlen(info.label, sizeof info.label));
    chip->line_count = info.lines;
    return g_steal_pointer(&chip);
}

void
seg_gpio_chip_free(SegGpioChip *chip)
{
    if (!chip)
        return;
    if (chip->fd >= 0)
        close(chip->fd);
    g_free(chip->path);
    g_free(chip->label);
    g_free(chip);
}

static int
compare_paths(const void *a, const void *b)
{
    return strverscmp(*(const char *const *)a, *(const char *const *)b);
}

GStrv
seg_gpio_chip_paths(void)
{
    GPtrArray *paths = g_ptr_array_new();
    g_autoptr(GDir) dev = g_dir_open("/dev", 0, NULL);

    for (const char *name; dev && (name = g_dir_read_name(dev));)
        if (g_str_has_prefix(name, "gpiochip"))
            g_ptr_array_add(paths, g_strconcat("/dev/", name, NULL));
    g_ptr_array_sort(paths, compare_paths);
    g_ptr_array_add(paths, NULL);
    return (GStrv)g_ptr_array_free(paths, FALSE);
}

bool
seg_gpio_line_info(const SegGpioChip *chip, uint32_t offset, SegGpioLineInfo *info)
{
    struct gpio_v2_line_info line = {.offset = offset};

    *info = (SegGpioLineInfo){0};
    if (ioctl(chip->fd, GPIO_V2_GET_LINEINFO_IOCTL, &line) != 0)
        return false;
    memcpy(info->name, line.name, sizeof info->name - 1);
    memcpy(info->user, line.consumer, sizeof info->user - 1);
    info->used = (line.flags & GPIO_V2_LINE_FLAG_USED) != 0;
    return true;
}

bool
seg_gpio_find_line(const SegGpioChip *chip, const char *name, uint32_t *offset, GError **error)
{
    uint32_t matches = 0;
    guint64 number = 0;

    for (uint32_t line = 0; *name && line < chip->line_count; line++) {
        SegGpioLineInfo info;

        if (seg_gpio_line_info(chip, line, &info) && strcmp(info.name, name) == 0) {
            *offset = line;
            matches++;
        }
    }
    if (matches == 1)
        return true;
    if (matches > 1) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "%s has %u lines named \"%s\"; give the line's number instead", chip->path,
                    matches, name);
        return false;
    }
    if (g_ascii_string_to_unsigned(name, 10, 0, UINT32_MAX, &number, NULL) &&
        number < chip->line_count) {
        *offset = (uint32_t)number;
        return true;
    }
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                "%s has no line \"%s\": its lines are 0 to %u; " SEE_DEVICES, chip->path, name,
                chip->line_count - 1);
    return false;
}

static uint64_t
line_flags(const SegGpioLine *line)
{
    static const uint64_t flags[] = {
        [SEG_GPIO_INPUT] = GPIO_V2_LINE_FLAG_INPUT,
        [SEG_GPIO_EDGES] = GPIO_V2_LINE_FLAG_INPUT | GPIO_V2_LINE_FLAG_EDGE_RISING |
                           GPIO_V2_LINE_FLAG_EDGE_FALLING,
        [SEG_GPIO_OUTPUT] = GPIO_V2_LINE_FLAG_OUTPUT,
        [SEG_GPIO_OPEN_DRAIN] = GPIO_V2_LINE_FLAG_OUTPUT | GPIO_V2_LINE_FLAG_OPEN_DRAIN,
    };

    return flags[line->mode] | (line->pull_up ? GPIO_V2_LINE_FLAG_BIAS_PULL_UP : 0);
}

/* Returns whether any line is an output. Eight kinds of line and the levels fit the ten slots. */
static bool
fill_config(struct gpio_v2_line_config *config, const SegGpioLine *lines, uint32_t count)
{
    uint64_t outputs = 0;
    uint64_t levels = 0;

    config->flags = line_flags(&lines[0]);
    for (uint32_t n = 0; n < count; n++) {
        const uint64_t flags = line_flags(&lines[n]);
        uint32_t slot = 0;

        if (flags & GPIO_V2_LINE_FLAG_OUTPUT) {
            outputs |= UINT64_C(1) << n;
            levels |= (uint64_t)lines[n].high << n;
        }
        if (flags == config->flags)
            continue;
        while (slot < config->num_attrs && config->attrs[slot].attr.flags != flags)
            slot++;
        config->num_attrs = MAX(config->num_attrs, slot + 1);
        config->attrs[slot].attr.id = GPIO_V2_LINE_ATTR_ID_FLAGS;
        config->attrs[slot].attr.flags = flags;
        config->attrs[slot].mask |= UINT64_C(1) << n;
    }
    if (outputs)
        config->attrs[config->num_attrs++] = (struct gpio_v2_line_config_attribute){
            .attr = {.id = GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES, .values = levels}, .mask = outputs};
    return outputs != 0;
}

static void
explain_busy(const SegGpioChip *chip, const SegGpioLine *lines, uint32_t count, GError **error)
{
    for (uint32_t n = 0; n < count; n++) {
        SegGpioLineInfo info;

        if (seg_gpio_line_info(chip, lines[n].offset, &info) && info.used) {
            g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                        "%s: line %u is busy, held by \"%s\"; stop that program or driver, or "
                        "wire another line",
                        chip->path, lines[n].offset, *info.user ? info.user : "the kernel");
            return;
        }
    }
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "%s: one of the lines is busy; " SEE_DEVICES,
                chip->path);
}

static void
explain_request(const SegGpioChip *chip, const SegGpioLine *lines, uint32_t count, int cause,
                GError **error)
{
    SegGpioLineInfo info;

    if (cause == EBUSY)
        explain_busy(chip, lines, count, error);
    else if (!seg_gpio_line_info(chip, 0, &info) && (errno == EINVAL || errno == ENOTTY))
        g_set_error(
            error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
            "%s: this kernel lacks version 2 of the GPIO interface; use Linux 5.10 or later",
            chip->path);
    else if (cause == ENXIO && lines[0].mode == SEG_GPIO_EDGES)
        g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                    "%s cannot report edges on these lines, which have no interrupt; use other "
                    "lines or a logic analyzer",
                    chip->path);
    else
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "%s refuses these lines (%s); " SEE_DEVICES,
                    chip->path, g_strerror(cause));
}

static bool
check_lines(const SegGpioChip *chip, const SegGpioLine *lines, uint32_t count, GError **error)
{
    if (count == 0 || count > GPIO_V2_LINES_MAX) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "%s: name from 1 to %d lines", chip->path,
                    GPIO_V2_LINES_MAX);
        return false;
    }
    for (uint32_t n = 0; n < count; n++) {
        for (uint32_t before = 0; before < n; before++) {
            if (lines[before].offset != lines[n].offset)
                continue;
            g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                        "%s: line %u is named twice; each pin needs a line of its own", chip->path,
                        lines[n].offset);
            return false;
        }
    }
    return true;
}

SegGpioLines *
seg_gpio_lines_request(const SegGpioChip *chip, const SegGpioLine *lines, uint32_t count,
                       GError **error)
{
    struct gpio_v2_line_request request = {
        .consumer = "segscope", .num_lines = count, .event_buffer_size = EVENT_BUFFER_SIZE};

    if (!check_lines(chip, lines, count, error))
        return NULL;
    for (uint32_t n = 0; n < count; n++)
        request.offsets[n] = lines[n].offset;

    const bool driving = fill_config(&request.config, lines, count);
    if (ioctl(chip->fd, GPIO_V2_GET_LINE_IOCTL, &request) != 0) {
        explain_request(chip, lines, count, errno, error);
        return NULL;
    }

    SegGpioLines *held = g_new(SegGpioLines, 1);
    *held = (SegGpioLines){
        .path = g_strdup(chip->path), .fd = request.fd, .count = count, .driving = driving};
    return held;
}

void
seg_gpio_lines_free(SegGpioLines *lines)
{
    if (!lines)
        return;
    if (lines->driving) {
        struct gpio_v2_line_config inputs = {.flags = GPIO_V2_LINE_FLAG_INPUT};

        ioctl(lines->fd, GPIO_V2_LINE_SET_CONFIG_IOCTL, &inputs);
    }
    close(lines->fd);
    g_free(lines->path);
    g_free(lines);
}

static bool
control(SegGpioLines *lines, unsigned long request, void *argument, const char *verb,
        GError **error)
{
    if (ioctl(lines->fd, request, argument) == 0)
        return true;
    g_set_error(error, SEG_ERROR, lines->driving ? SEG_ERROR_OUTPUT : SEG_ERROR_INPUT,
                "%s: cannot %s the lines (%s); check that the device is still attached",
                lines->path, verb, g_strerror(errno));
    return false;
}

bool
seg_gpio_lines_set(SegGpioLines *lines, uint64_t mask, uint64_t levels, GError **error)
{
    struct gpio_v2_line_values values = {.bits = levels, .mask = mask};

    return mask == 0 || control(lines, GPIO_V2_LINE_SET_VALUES_IOCTL, &values, "set", error);
}

bool
seg_gpio_lines_get(SegGpioLines *lines, uint64_t *levels, GError **error)
{
    struct gpio_v2_line_values values = {.mask = UINT64_MAX >> (64 - lines->count)};

    if (!control(lines, GPIO_V2_LINE_GET_VALUES_IOCTL, &values, "read", error))
        return false;
    *levels = values.bits & values.mask;
    return true;
}

int
seg_gpio_lines_fd(const SegGpioLines *lines)
{
    return lines->fd;
}
