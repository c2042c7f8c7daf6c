/* Frames of a strobed chip through an SPI controller, whose chip select is the strobe. */
#include <errno.h>
#include <inttypes.h>
#include <linux/spi/spidev.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "src/replay/device.h"

/* HT1621's write frame: 101, six address bits, then four bits to a cell. */
#define CELL_WRITE_ID 5U
#define CELL_WRITE_HEAD_BITS 9U
#define CELL_BITS 4U

#define USUAL_BUFSIZ 4096U

typedef struct {
    SegTarget target;
    const char *path;
    int fd;
    uint8_t first_mode; /* put back at the end, for the next user of the device */
    bool other_mode;    /* the clock idles at the level that the datasheet does not draw */
    uint32_t piece_max; /* bytes that spidev takes at once, once it has refused some; else 0 */
    uint64_t pieced;    /* frames that were longer */
    uint64_t rounded;   /* frames with an unfinished byte that the controller could not send */
} SpiTarget;

bool
seg_spi_target_check(const SegTargetConfig *config, GError **error)
{
    const SegChip *chip = config->pace.chip;

    const char *why = NULL;

    if (chip->bus.kind->has_conditions)
        why = "its frames begin with START, not with a strobe";
    else if (chip->bus.kind->address_bytes > 0)
        why = "its address is clocked while it is not selected";
    if (why != NULL)
        g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED, "the %s does not fit SPI: %s. Use %s",
                    chip->name, why,
                    seg_i2c_target_check(config, NULL) ? "an i2c: or gpio: target"
                                                       : "a gpio: target");
    return why == NULL;
}

static uint16_t
microseconds(const SegTarget *target, SegTicks ticks)
{
    return (uint16_t)MIN((seg_target_ns(target, ticks) + 999) / 1000, UINT16_MAX);
}

static int
send_message(const SpiTarget *self, struct spi_ioc_transfer *parts, uint32_t count)
{
    const unsigned long request = _IOC(_IOC_WRITE, SPI_IOC_MAGIC, 0, count * sizeof *parts);

    return ioctl(self->fd, request, parts) < 0 ? errno : 0;
}

/* On a message's last part, `cs_change` keeps the chip selected until the next message. */
static int
send_in_pieces(SpiTarget *self, struct spi_ioc_transfer *parts, uint32_t count)
{
    self->pieced++;
    if (self->piece_max == 0)
        self->piece_max = USUAL_BUFSIZ;
    for (struct spi_ioc_transfer *rest = parts; rest < parts + count;) {
        struct spi_ioc_transfer piece = *rest;

        piece.len = MIN(rest->len, self->piece_max);
        piece.cs_change = rest->cs_change || piece.len < rest->len || rest + 1 < parts + count;

        const int code = send_message(self, &piece, 1);
        if (code == EMSGSIZE && piece.len > 1) {
            self->piece_max = piece.len / 2;
            continue;
        }
        if (code != 0)
            return code;
        rest->tx_buf += piece.len;
        rest->rx_buf += rest->rx_buf != 0 ? piece.len : 0;
        rest->len -= piece.len;
        rest += rest->len == 0;
    }
    return 0;
}

/* Whole bytes, then a word of `spare_bits` from the low end of the next byte, then a read. */
typedef struct {
    const uint8_t *wire;
    uint32_t whole;
    uint32_t spare_bits;
    uint32_t reads;
    bool goes_on; /* the chip stays selected */
} Burst;

/* Returns an errno value. */
static int
exchange(SpiTarget *self, Burst burst)
{
    SegTarget *target = &self->target;
    const SegPace *pace = &target->config.pace;
    /* MOSI stays high during a read, and so acts as the pull-up of a shared data line. */
    g_autofree uint8_t *ones = memset(g_malloc(burst.reads + 1), 0xff, burst.reads + 1);
    struct spi_ioc_transfer parts[3];
    uint32_t count = 0;

    g_byte_array_set_size(target->reply, burst.reads);
    if (burst.whole > 0 || burst.spare_bits + burst.reads == 0)
        parts[count++] = (struct spi_ioc_transfer){
            .tx_buf = (uintptr_t)burst.wire, .len = burst.whole, .bits_per_word = 8};
    if (burst.spare_bits > 0)
        parts[count++] = (struct spi_ioc_transfer){.tx_buf = (uintptr_t)(burst.wire + burst.whole),
                                                   .len = 1,
                                                   .bits_per_word = (uint8_t)burst.spare_bits};
    if (burst.reads > 0)
        parts[count++] = (struct spi_ioc_transfer){.tx_buf = (uintptr_t)ones,
                                                   .rx_buf = (uintptr_t)target->reply->data,
                                                   .len = burst.reads,
                                                   .bits_per_word = 8};
    for (uint32_t i = 0; i < count; i++) {
        parts[i].speed_hz = (uint32_t)seg_pace_hertz(pace);
        parts[i].delay_usecs = microseconds(target, MAX(pace->closing, pace->read_wait));
    }
    parts[count - 1].cs_change = burst.goes_on;

    /* spidev measures a message against its buffer before it sends any of it. */
    int code = send_message(self, parts, count);
    if (code == EMSGSIZE)
        code = send_in_pieces(self, parts, count);
    if (code == 0)
        seg_device_rest(target);
    return code;
}

/*
 * The chip drops an unfinished command or cell, but a write that would be padded by a whole cell
 * must send its last cell in a frame of its own.
 */
static int
exchange_padded(SpiTarget *self, const uint8_t *wire, uint32_t bits)
{
    const uint32_t whole = bits / 8;

    if (whole < 2 || wire[0] >> 5 != CELL_WRITE_ID || bits % 8 != CELL_WRITE_HEAD_BITS % 8)
        return exchange(self, (Burst){wire, whole + 1});

    const uint32_t first = ((uint32_t)wire[0] << 1 | wire[1] >> 7) & 0x3fU;
    const uint32_t address = (first + (bits - CELL_WRITE_HEAD_BITS) / CELL_BITS - 1) & 0x3fU;
    const uint32_t cell = ((uint32_t)wire[whole - 1] << 1 | wire[whole] >> 7) & 0xfU;
    const uint32_t frame = CELL_WRITE_ID << 13 | address << 7 | cell << 3;
    const uint8_t last[] = {(uint8_t)(frame >> 8), (uint8_t)frame};
    const int code = exchange(self, (Burst){wire, whole});

    return code != 0 ? code : exchange(self, (Burst){last, sizeof last});
}

/* A shift register keeps the bits that came last, so the padding goes first. */
static int
exchange_shifted(SpiTarget *self, uint8_t *wire, uint32_t bits)
{
    for (uint32_t i = bits / 8 + 1; i-- > 0;)
        wire[i] = (uint8_t)((i > 0 ? wire[i - 1] << bits % 8 : 0) | wire[i] >> (8 - bits % 8));
    return exchange(self, (Burst){wire, bits / 8 + 1});
}

/* For controllers that send only whole bytes: what has the same effect on the chip. */
static int
exchange_rounded(SpiTarget *self, uint8_t *wire, uint32_t bits)
{
    const SegBus *bus = &self->target.chip->bus;

    self->rounded++;
    if (bus->free_running || !bus->kind->selects)
        return exchange_shifted(self, wire, bits);
    if (bus->counts_bits)
        return exchange_padded(self, wire, bits);
    return bits < 8 ? 0 : exchange(self, (Burst){wire, bits / 8});
}

/* Few controllers can send the lowest bit first, and reversed bytes look the same on the wire. */
static void
match_bit_order(const SegChip *chip, uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count && chip->bus.lsb_first; i++)
        bytes[i] = seg_reverse_bits(bytes[i]);
}

static bool
fail(const SpiTarget *self, int code, const SegTransfer *transfer, GError **error)
{
    const char *advice = "Check that the device is still there, or use a gpio: target";

    if (code == EMSGSIZE)
        advice = "Load the spidev module with a larger bufsiz, or use a gpio: target";
    else if (code == EINVAL)
        advice = "Try another --clock, or a gpio: target";
    g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT,
                "%s cannot send a frame of %u bits at %s: %s. %s", self->path, transfer->bits,
                seg_label_rate(seg_pace_hertz(&self->target.config.pace)).text, g_strerror(code),
                advice);
    return false;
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

    int code = exchange(self, (Burst){wire, whole, spare_bits, transfer->reply_bytes,
                                      transfer->close == SEG_CLOSE_NOT});
    if (code == EINVAL && spare_bits > 0) {
        wire[whole] = transfer->bytes[whole];
        code = exchange_rounded(self, wire, transfer->bits);
    }
    if (code != 0)
        return fail(self, code, transfer, error);
    match_bit_order(target->chip, target->reply->data, target->reply->len);
    return true;
}

static void
spi_report(const SegTarget *target, GPtrArray *lines)
{
    const SpiTarget *self = (const SpiTarget *)target;
    const SegBus *bus = &target->chip->bus;
    const bool drops = bus->kind->selects && !bus->free_running && !bus->counts_bits;

    if (self->other_mode)
        g_ptr_array_add(lines, g_strdup_printf("the controller lacks SPI mode %d, so mode %d was "
                                               "used: data is taken on the same rising edges",
                                               bus->clock_idles_low ? 0 : 3,
                                               bus->clock_idles_low ? 3 : 0));
    if (self->rounded > 0)
        g_ptr_array_add(
            lines,
            g_strdup_printf("the controller sends only whole bytes, so %" PRIu64 " of them %s",
                            self->rounded,
                            drops ? "went without the unfinished byte, which the chip would drop"
                                  : "had to be padded"));
    if (self->pieced > 0)
        g_ptr_array_add(
            lines,
            g_strdup_printf(
                "%" PRIu64
                " of them did not fit spidev's bufsiz and went in pieces, with the chip kept "
                "selected. If other devices share this bus, load spidev with a larger bufsiz",
                self->pieced));
}

/* Modes 0 and 3 both take data on the rising edge, and some controllers have only the first. */
static bool
set_mode(SpiTarget *self, GError **error)
{
    const SegChip *chip = self->target.chip;
    const bool select_high = chip->bus.kind->selects && chip->bus.strobe_high;
    const uint8_t usual =
        (chip->bus.clock_idles_low ? SPI_MODE_0 : SPI_MODE_3) | (select_high ? SPI_CS_HIGH : 0);
    const uint8_t other = usual ^ SPI_MODE_3;

    self->other_mode = ioctl(self->fd, SPI_IOC_WR_MODE, &usual) < 0;
    if (!self->other_mode || ioctl(self->fd, SPI_IOC_WR_MODE, &other) >= 0)
        return true;
    g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                "%s cannot work in SPI mode 0 or 3%s, which the %s needs. Use another controller, "
                "or a gpio: target",
                self->path, select_high ? " with chip select active high" : "", chip->name);
    return false;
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
    static const SegTargetOps ops = {.send = spi_send,
                                     .wait = seg_device_wait,
                                     .now_ns = seg_device_now_ns,
                                     .report = spi_report,
                                     .clear = spi_clear};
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
    if (!set_mode(self, error))
        return NULL;
    seg_device_rest(target);
    return g_steal_pointer(&target);
}
