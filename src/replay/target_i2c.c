/* Frames through an I²C adapter. Each frame's first byte serves as the address byte. */
#include <errno.h>
#include <inttypes.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "src/replay/device.h"

/* i2c-dev refuses a longer message. */
#define MESSAGE_MAX_BYTES 8192
/* No errno value: the adapter sent only some of the messages. */
#define STOPPED_SHORT (-1)

typedef struct {
    SegTarget target;
    const char *path;
    int fd;
    unsigned long functions;
    /* Frames joined by repeated STARTs must go to the kernel in one call. */
    struct i2c_msg queue[I2C_RDWR_IOCTL_MAX_MSGS];
    uint32_t queued;
    uint64_t left_out;
    bool refuses_empty; /* the adapter sends no address without data */
    uint64_t empty_left_out;
    uint64_t trimmed;
} I2cTarget;

bool
seg_i2c_target_check(const SegTargetConfig *config, GError **error)
{
    const SegChip *chip = config->pace.chip;
    const char *why = NULL;

    if (!chip->bus.kind->has_conditions)
        why = "its frames have no START and STOP. Use an spi: or gpio: target";
    else if (chip->bus.ninth == SEG_NINTH_NONE)
        why = "its bytes have no ninth clock. Use a gpio: target";
    else if (chip->bus.lsb_first)
        why = "it sends the lowest bit first, so that an adapter takes its commands for reads. Use "
              "a gpio: target";
    if (why != NULL)
        g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED, "the %s does not fit I²C: %s",
                    chip->name, why);
    return why == NULL;
}

static bool
may_stay_silent(const SegChip *chip)
{
    return chip->bus.ninth != SEG_NINTH_ACK && !seg_bus_is_i2c(chip);
}

static bool
fail(const I2cTarget *self, int code, GError **error)
{
    const SegChip *chip = self->target.chip;
    const bool unanswered = code == ENXIO || code == EREMOTEIO || code == EIO || code == ENODEV;

    if (code == STOPPED_SHORT)
        g_set_error(
            error, SEG_ERROR, SEG_ERROR_OUTPUT,
            "the adapter %s sent only part of a transfer to address 0x%02x, as some do when a "
            "byte is not acknowledged. Check the chip's supply and wiring%s",
            self->path, self->queue[0].addr,
            may_stay_silent(chip) ? ", or use a gpio: target" : "");
    else if (may_stay_silent(chip) && (unanswered || code == EOPNOTSUPP))
        g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                    "the %s never acknowledges, and the adapter %s cannot ignore that. Use a gpio: "
                    "target, or the kernel's i2c-gpio adapter",
                    chip->name, self->path);
    else if (unanswered)
        g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT,
                    "nothing acknowledged address 0x%02x on %s. Check the bus number, and the "
                    "chip's supply, wiring and address",
                    self->queue[0].addr, self->path);
    else if (code == EOPNOTSUPP)
        g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                    "the adapter %s cannot send this kind of frame (%u bytes to address 0x%02x). "
                    "Use a full I²C adapter, or a gpio: target",
                    self->path, self->queue[0].len, self->queue[0].addr);
    else
        g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT,
                    "the transfer on %s failed: %s. Check the pull-ups and the wiring", self->path,
                    g_strerror(code));
    return false;
}

/* The SMBus transactions whose waveform is that of a plain message. Returns an errno value. */
static int
send_smbus(const I2cTarget *self, const struct i2c_msg *message)
{
    const bool reads = (message->flags & I2C_M_RD) != 0;
    union i2c_smbus_data data = {0};
    struct i2c_smbus_ioctl_data call = {.read_write = reads ? I2C_SMBUS_READ : I2C_SMBUS_WRITE,
                                        .command = message->len > 0 ? message->buf[0] : 0,
                                        .size = I2C_SMBUS_I2C_BLOCK_DATA,
                                        .data = &data};

    if (message->len > (reads ? 1 : 1 + I2C_SMBUS_BLOCK_MAX))
        return EOPNOTSUPP;
    if (message->len <= 1) {
        call.size = message->len == 0 ? I2C_SMBUS_QUICK : I2C_SMBUS_BYTE;
    } else if (message->len == 2) {
        call.size = I2C_SMBUS_BYTE_DATA;
        data.byte = message->buf[1];
    } else {
        data.block[0] = (uint8_t)(message->len - 1);
        memcpy(data.block + 1, message->buf + 1, message->len - 1U);
    }
    if (ioctl(self->fd, I2C_SLAVE, (unsigned long)message->addr) < 0 ||
        ioctl(self->fd, I2C_SMBUS, &call) < 0)
        return errno;
    if (reads && message->len == 1)
        message->buf[0] = data.byte;
    return 0;
}

static int
send_messages(const I2cTarget *self, struct i2c_msg *messages, uint32_t count)
{
    struct i2c_rdwr_ioctl_data call = {.msgs = messages, .nmsgs = count};

    if ((self->functions & I2C_FUNC_I2C) == 0)
        return send_smbus(self, messages);

    const int sent = ioctl(self->fd, I2C_RDWR, &call);
    if (sent < 0)
        return errno;
    return (uint32_t)sent < count ? STOPPED_SHORT : 0;
}

/* An address with nothing after it changes nothing in the chip, so an adapter may refuse it. */
static int
send_joined(I2cTarget *self, struct i2c_msg *messages, uint32_t count)
{
    struct i2c_msg filled[I2C_RDWR_IOCTL_MAX_MSGS];
    uint32_t kept = 0;

    for (uint32_t i = 0; i < count; i++) {
        if (messages[i].len > 0)
            filled[kept++] = messages[i];
    }
    if (kept == count || !self->refuses_empty) {
        /* The kernel makes this refusal before it touches the bus. Older drivers said EINVAL. */
        const int code = send_messages(self, messages, count);
        if (kept == count || (code != EOPNOTSUPP && code != EINVAL))
            return code;
    }
    self->refuses_empty = true;
    self->empty_left_out += count - kept;
    return kept > 0 ? send_messages(self, filled, kept) : 0;
}

static int
send_queue(I2cTarget *self)
{
    int code = 0;

    if ((self->functions & I2C_FUNC_I2C) != 0)
        return send_joined(self, self->queue, self->queued);
    for (uint32_t i = 0; i < self->queued && code == 0; i++)
        code = send_joined(self, &self->queue[i], 1);
    return code;
}

static void
empty_queue(I2cTarget *self)
{
    while (self->queued > 0)
        g_free(self->queue[--self->queued].buf);
}

static bool
flush(I2cTarget *self, GError **error)
{
    if (self->queued == 0)
        return true;

    const int code = send_queue(self);
    if (code != 0)
        return fail(self, code, error);

    const struct i2c_msg *last = &self->queue[self->queued - 1];
    if ((last->flags & I2C_M_RD) != 0)
        g_byte_array_append(self->target.reply, last->buf, last->len);
    empty_queue(self);
    seg_device_rest(&self->target);
    return true;
}

static bool
fits_a_message(const SegTransfer *transfer, GError **error)
{
    const bool reads = (transfer->bytes[0] & 1U) != 0;

    if ((reads ? transfer->bits / 8 == 1 : transfer->reply_bytes == 0) &&
        transfer->bits / 8 + transfer->reply_bytes <= MESSAGE_MAX_BYTES)
        return true;
    g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                "an I²C adapter cannot send one of these frames: it takes up to %d whole bytes, "
                "written after an even first byte or read after an odd one. Use a gpio: target",
                MESSAGE_MAX_BYTES);
    return false;
}

static bool
enqueue(I2cTarget *self, const SegTransfer *transfer, GError **error)
{
    const bool reads = (transfer->bytes[0] & 1U) != 0;
    const uint16_t address = transfer->bytes[0] >> 1;
    const uint16_t length = (uint16_t)(reads ? transfer->reply_bytes : transfer->bits / 8 - 1);

    /* I2C_RDWR would go behind the back of a kernel driver; this call says whether there is one. */
    if (ioctl(self->fd, I2C_SLAVE, (unsigned long)address) < 0 && errno == EBUSY) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT,
                    "address 0x%02x on %s is in use by a kernel driver. Unbind that driver first",
                    address, self->path);
        return false;
    }
    /* Some adapters honour the flag without saying so, so it is tried on all. */
    self->queue[self->queued++] =
        (struct i2c_msg){.addr = address,
                         .flags = (reads ? I2C_M_RD : 0) |
                                  (may_stay_silent(self->target.chip) ? I2C_M_IGNORE_NAK : 0),
                         .len = length,
                         .buf = reads ? g_malloc0(length) : g_memdup2(transfer->bytes + 1, length)};
    return true;
}

static bool
i2c_send(SegTarget *target, const SegTransfer *transfer, GError **error)
{
    I2cTarget *self = (I2cTarget *)target;

    /* The same address may belong to something else on this computer's bus, such as an EEPROM. */
    if (transfer->foreign) {
        self->left_out++;
        return flush(self, error);
    }
    /* The chip drops an unfinished byte, and an adapter cannot send one. */
    self->trimmed += transfer->bits % 8 != 0;
    if (transfer->bits < 8)
        return flush(self, error);
    if (!fits_a_message(transfer, error) || !enqueue(self, transfer, error))
        return false;
    /* A read goes at once, since its caller wants the answer. */
    if (transfer->close == SEG_CLOSE_RESTART && transfer->reply_bytes == 0 &&
        self->queued < G_N_ELEMENTS(self->queue))
        return true;
    return flush(self, error);
}

static bool
i2c_wait(SegTarget *target, SegTicks ticks, GError **error)
{
    /* An adapter cannot pause before a repeated START: a short pause is dropped, a long one kept.
     */
    if (((I2cTarget *)target)->queued > 0 && seg_target_ns(target, ticks) < 1000000)
        return true;
    return flush((I2cTarget *)target, error) && seg_device_wait(target, ticks, error);
}

static void
i2c_report(const SegTarget *target, GPtrArray *lines)
{
    const I2cTarget *self = (const I2cTarget *)target;

    if (self->left_out > 0)
        g_ptr_array_add(lines, g_strdup_printf("%" PRIu64 " of them, for other devices, stayed off "
                                               "this computer's bus",
                                               self->left_out));
    if (self->empty_left_out > 0)
        g_ptr_array_add(lines,
                        g_strdup_printf("left out %" PRIu64
                                        " of them: an address with no data, such as a probe, "
                                        "which this adapter cannot send",
                                        self->empty_left_out));
    if (self->trimmed > 0)
        g_ptr_array_add(lines, g_strdup_printf("left out the unfinished byte of %" PRIu64
                                               " of them, which an adapter "
                                               "cannot send and the chip would drop",
                                               self->trimmed));
    g_ptr_array_add(lines, g_strdup_printf("the adapter sets the clock; the %s allows up to %s",
                                           target->chip->name,
                                           seg_label_rate(seg_fastest_clock(target->chip)).text));
}

static void
i2c_clear(SegTarget *target)
{
    empty_queue((I2cTarget *)target);
    close(((I2cTarget *)target)->fd);
}

SegTarget *
seg_i2c_target_open(const SegTargetConfig *config, const char *path, GError **error)
{
    static const SegTargetOps ops = {.send = i2c_send,
                                     .wait = i2c_wait,
                                     .now_ns = seg_device_now_ns,
                                     .report = i2c_report,
                                     .clear = i2c_clear};
    const int fd = seg_device_open(path, "i2c-dev", "i2c", error);
    if (fd < 0)
        return NULL;

    I2cTarget *self = seg_target_new(sizeof *self, &ops, config);
    g_autoptr(SegTarget) target = &self->target;

    target->live = true;
    self->path = path;
    self->fd = fd;
    if (ioctl(fd, I2C_FUNCS, &self->functions) < 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT,
                    "%s is not an I²C adapter. Name one of /dev/i2c-*", path);
        return NULL;
    }
    seg_device_rest(target);
    return g_steal_pointer(&target);
}
