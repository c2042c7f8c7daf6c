#include "src/replay/device.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define MILLISECOND 1000000
/* The scheduler wakes a sleeper about this late, so the last stretch is spent polling the clock. */
#define SPIN_NS 150000
/* How soon a stop that came without a signal is noticed. */
#define NAP_NS (50 * MILLISECOND)

int64_t
seg_now_ns(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

void
seg_sleep_until(int64_t deadline_ns, const atomic_bool *stop)
{
    for (int64_t now = seg_now_ns(); now < deadline_ns; now = seg_now_ns()) {
        if (stop != NULL && atomic_load(stop))
            deadline_ns = MIN(deadline_ns, now + MILLISECOND);
        if (deadline_ns - now > SPIN_NS) {
            const struct timespec nap = {.tv_nsec = (long)MIN(deadline_ns - now - SPIN_NS, NAP_NS)};
            nanosleep(&nap, NULL);
        }
    }
}

int64_t
seg_device_now_ns(const SegTarget *target)
{
    return seg_now_ns();
}

bool
seg_device_wait(SegTarget *target, SegTicks ticks, GError **error)
{
    target->due_ns += seg_target_ns(target, ticks);
    seg_sleep_until(target->due_ns, target->config.stop);
    return true;
}

void
seg_device_rest(SegTarget *target)
{
    target->due_ns = seg_now_ns();
    seg_device_wait(target, target->config.pace.rest, NULL);
}

int
seg_device_open(const char *path, const char *driver, const char *group, GError **error)
{
    struct stat status;

    if (stat(path, &status) == 0 && !S_ISCHR(status.st_mode)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT,
                    "%s is not a device. Name one of the %s nodes in /dev", path, driver);
        return -1;
    }

    const int fd = open(path, O_RDWR | O_CLOEXEC | O_NOCTTY);
    if (fd >= 0)
        return fd;
    if (errno == ENOENT)
        g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT,
                    "%s does not exist. Enable the bus (raspi-config on a Raspberry Pi), load the "
                    "%s module, and look in /dev for its name",
                    path, driver);
    else if (errno == EACCES || errno == EPERM)
        g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT,
                    "no permission to use %s. Join the group that owns it (often \"%s\") and log "
                    "in again, or use sudo",
                    path, group);
    else
        g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT, "cannot open %s: %s", path,
                    g_strerror(errno));
    return -1;
}

bool
seg_line_is_open_drain(const SegChip *chip, SegRole line, bool has_dout)
{
    if (line == SEG_ROLE_CLK)
        return seg_bus_is_i2c(chip);
    return line == SEG_ROLE_DIO && seg_bus_shares_data(chip) && !has_dout &&
           !chip->bus.kind->dout_apart;
}
