/* Frames of a strobed chip through an SPI controller, whose chip select is the strobe. */
#include <errno.h>
#include <linux/spi/spidev.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "src/replay/device.h"

/* HT1621's write frame: 101, six address bits, then four bits to a cell. */
#define CELL_WRITE_ID 5U
#define CELL_WRITE_HEAD_BITS 9U
#define CELL_BITS 4U

typedef struct {
    SegTarget target;
    const char *path;
    int fd;
    uint8_t first_mode; /* put back at the end, for the next user of the device */
} SpiTarget;

bool
seg_spi_target_check(const SegTargetConfig *config, GError **error)
{
    const SegChip *chip = config->pace.chip;

    if (chip->bus.kind->selects)
        return true;
    g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                "the %s does not fit SPI: its frames begin with START, not with a strobe. Use %s",
                chip->name,
                seg_i2c_target_check(config, NULL) ? "an i2c: or gpio: target" : "a gpio: target");
    return false;
}

static uint16_t
microseconds(const SegTarget *target, SegTicks ticks)
{
    return (uint16_t)MIN((seg_target_ns(target, ticks) + 999) / 1000, UINT16_MAX);
}

/*
 * Sends whole bytes, then a word of `spare_bits` taken from the low end of the next byte, then
 * reads. Returns an errno value.
 */
static int
exchange(SpiTarget *self, const uint8_t *wire, uint32_t whole, uint32_t spare_bits, uint32_t reads)
{
    SegTarget *target = &self->target;
    const SegPace *pace = &target->config.pace;
    /* MOSI stays high during a read, and so acts as the pull-up of a shared data line. */
    g_autofree uint8_t *ones = memset(g_malloc(reads + 1), 0xff, reads + 1);
    struct spi_ioc_transfer parts[3];
    uint32_t count = 0;

    g_byte_array_set_size(target->reply, reads);
    if (whole > 0)
        parts[count++] =
            (struct spi_ioc_transfer){.tx_buf = (uintptr_t)wire, .len = whole, .bits_per_word = 8};
    if (spare_bits > 0)
        parts[count++] = (struct spi_ioc_transfer){
            .tx_buf = (uintptr_t)(wire + whole), .len = 1, .bits_per_word = (uint8_t)spare_bits};
    if (reads > 0)
        parts[count++] = (struct spi_ioc_transfer){.tx_buf = (uintptr_t)ones,
                                                   .rx_buf = (uintptr_t)target->reply->data,
                                                   .len = reads,
                                                   .bits_per_word = 8};
    for (uint32_t i = 0; i < count; i++) {
        parts[i].speed_hz = (uint32_t)seg_pace_hertz(pace);
        parts[i].delay_usecs = microseconds(target, MAX(pace->closing, pace->read_wait));
    }
    if (count > 0 &&
        ioctl(self->fd, _IOC(_IOC_WRITE, SPI_IOC_MAGIC, 0, count * sizeof *parts), parts) < 0)
        return errno;
    seg_device_rest(target);
    return 0;
}

/*
 * For controllers that send only whole bytes. The chip drops an unfinished command or cell, but a
 * write that would be padded by a whole cell must send its last cell in a frame of its own.
 */
static int
exchange_padded(SpiTarget *self, uint8_t *wire, uint32_t bits)
{
    const uint32_t whole = bits / 8;

    if (whole < 2 || wire[0] >> 5 != CELL_WRITE_ID || bits % 8 != CELL_WRITE_HEAD_BITS % 8)
        return exchange(self, wire, whole + 1, 0, 0);

    const uint32_t first = ((uint32_t)wire[0] << 1 | wire[1] >> 7) & 0x3fU;
    const uint32_t address = (first + (bits - CELL_WRITE_HEAD_BITS) / CELL_BITS - 1) & 0x3fU;
    const uint32_t cell = ((uint32_t)wire[whole - 1] << 1 | wire[whole] >> 7) & 0xfU;
    const uint32_t frame = CELL_WRITE_ID << 13 | address << 7 | cell << 3;
    const uint8_t last[] = {(uint8_t)(frame >> 8), (uint8_t)frame};
    const int code = exchange(self, wire, whole, 0, 0);

    return code != 0 ? code : exchange(self, last, sizeof last, 0, 0);
}

/* Few controllers can send the lowest bit first, and reversed bytes look the same on the wire. */
static void
match_bit_order(const SegChip *chip, uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count && chip->bus.lsb_first; i++)
        bytes[i] = seg_reverse_bits(bytes[i]);
}

static bool
spi_send(SegTarget *target, const SegTransfer *transfer, GError **error)
{
    SpiTarget *self = (SpiTarget *)target;
    const uint32_t whole = transfer->bits / 8;
    const uint32_t spare_bits = transfer->bits % 8;
    g_autofree uint8_t *wire = g_memdup2(transfer->bytes, (transfer->bits + 7) / 8);

    match_bit_order(target->chip, wire, whole);
    if (spare_bits > 0)
        wire[whole] >>= 8 - spare_bits;

    int code = exchange(self, wire, whole, spare_bits, transfer->reply_bytes);
    if (code == EINVAL && spare_bits > 0 && target->chip->bus.counts_bits) {
        wire[whole] = transfer->bytes[whole];
        code = exchange_padded(self, wire, transfer->bits);
    }
    if (code != 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT,
                    "%s cannot send a frame of %u bits at %s: %s. Try another --clock, or a gpio: "
                    "target",
                    self->path, transfer->bits,
                    seg_label_rate(seg_pace_hertz(&target->config.pace)).text, g_strerror(code));
        return false;
    }
    match_bit_order(target->chip, target->reply->data, target->reply->len);
    return true;
}

static void
spi_clear(SegTarget *target)
{
    SpiTarget *self = (SpiTarget *)target;

    ioctl(self->fd, SPI_IOC_WR_MODE, &self->first_mode);
    close(self->fd);
}

SegTarget *
seg_spi_target_open(const SegTargetConfig *config, const char *path, GError **error)
{
    static const SegTargetOps ops = {
        .send = spi_send, .wait = seg_device_wait, .now_ns = seg_device_now_ns, .clear = spi_clear};
    const uint8_t mode = config->pace.chip->bus.clock_idles_low ? SPI_MODE_0 : SPI_MODE_3;
    const int fd = seg_device_open(path, "spidev", "spi", error);
    uint8_t first_mode = 0;

    if (fd < 0)
        return NULL;
    if (ioctl(fd, SPI_IOC_RD_MODE, &first_mode) < 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT,
                    "%s is not an SPI device. Name one of /dev/spidev*", path);
        close(fd);
        return NULL;
    }

    SpiTarget *self = seg_target_new(sizeof *self, &ops, config);
    g_autoptr(SegTarget) target = &self->target;

    target->live = true;
    self->path = path;
    self->fd = fd;
    self->first_mode = first_mode;
    if (ioctl(fd, SPI_IOC_WR_MODE, &mode) < 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                    "%s cannot work in SPI mode %u, which the %s needs. Use another controller, or "
                    "a gpio: target",
                    path, mode, target->chip->name);
        return NULL;
    }
    seg_device_rest(target);
    return g_steal_pointer(&target);
}
