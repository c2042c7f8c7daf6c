/* The spi: target on a controller as limited as a Raspberry Pi's auxiliary one. */
#include <errno.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <string.h>
#include <sys/ioctl.h>

#include "src/replay/target.h"

/* It sends only whole bytes, and a message must fit `bufsiz`. */
static struct {
    GString *wire; /* each frame in wire order, with a space where the select is released */
    uint32_t bufsiz;
    uint8_t mode_bits; /* that it has */
    uint8_t mode;
} controller;

static int
refuse(int code)
{
    errno = code;
    return -1;
}

static void
record(const struct spi_ioc_transfer *part)
{
    /* NOLINTBEGIN(performance-no-int-to-ptr): the kernel's interface holds pointers as numbers. */
    const uint8_t *sent = (const uint8_t *)(uintptr_t)part->tx_buf;
    uint8_t *received = (uint8_t *)(uintptr_t)part->rx_buf;
    /* NOLINTEND(performance-no-int-to-ptr) */

    for (uint32_t bit = 0; bit < part->len * 8; bit++)
        g_string_append_c(controller.wire, (sent[bit / 8] >> (7 - bit % 8)) & 1U ? '1' : '0');
    if (received != NULL)
        memset(received, 0xc0, part->len);
}

static int
transfer(const struct spi_ioc_transfer *parts, size_t count)
{
    uint32_t total = 0;

    for (size_t i = 0; i < count; i++)
        total += parts[i].len;
    if (total > controller.bufsiz)
        return refuse(EMSGSIZE);
    for (size_t i = 0; i < count; i++) {
        if (parts[i].bits_per_word != 8)
            return refuse(EINVAL);
    }
    /* cs_change releases the select between parts, and keeps it after the last. */
    for (size_t i = 0; i < count; i++) {
        record(&parts[i]);
        if ((parts[i].cs_change != 0) != (i + 1 == count))
            g_string_append_c(controller.wire, ' ');
    }
    return (int)total;
}

/* Takes the place of the C library's, so that the kernel is never asked. */
int
ioctl(int fd, unsigned long request, ...)
{
    va_list arguments;

    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);

    if (request == SPI_IOC_RD_MODE)
        *(uint8_t *)argument = controller.mode;
    else if (request != SPI_IOC_WR_MODE)
        return transfer(argument, _IOC_SIZE(request) / sizeof(struct spi_ioc_transfer));
    else if ((*(uint8_t *)argument & ~controller.mode_bits) != 0)
        return refuse(EINVAL);
    else
        controller.mode = *(uint8_t *)argument;
    return 0;
}

static SegTarget *
open_target(const char *chip, uint8_t mode_bits, uint32_t bufsiz, GError **error)
{
    SegTargetConfig config = {.name = "spi:/dev/null"};

    g_string_truncate(controller.wire, 0);
    controller.mode = SPI_MODE_2;
    controller.mode_bits = mode_bits;
    controller.bufsiz = bufsiz;
    g_assert_true(seg_pace_init(&config.pace, seg_chip_find(chip, NULL), 0, NULL));
    return seg_target_open(&config, error);
}

static void
assert_reports(const SegTarget *target, const char *words)
{
    g_auto(GStrv) lines = seg_target_report(target);

    g_assert_cmpuint(g_strv_length(lines), ==, words != NULL ? 2 : 1);
    g_assert_true(words == NULL || strstr(lines[1], words) != NULL);
}

typedef struct {
    const char *path;
    const char *chip;
    uint8_t bytes[5];
    uint32_t bits;
    uint32_t reads;
    const char *wire;
    const char *report;
} Case;

// clang-format off
static const Case cases[] = {
    {"/spi/lowest-bit-first", "tm1638", {0xc0, 0x06}, 16, 0, "00000011" "01100000 "},
    {"/spi/read", "tm1638", {0x42}, 8, 1, "01000010" "11111111 "},
    {"/spi/unfinished-byte", "tm1638", {0xc0, 0x80}, 9, 0, "00000011 ", "unfinished byte"},
    {"/spi/unfinished-first-byte", "tm1638", {0xe0}, 3, 0, "", "unfinished byte"},
    /* The chip latches the last 16 bits, so those must stay the last. */
    {"/spi/shifted", "max7219", {0x81, 0x3c, 0xa0}, 19, 0,
     "00000" "10000001" "00111100" "101 ", "padded"},
    {"/spi/command", "ht1621", {0x80, 0x60}, 12, 0, "100" "000000110" "0000 ", "padded"},
    {"/spi/one-cell", "ht1621", {0xa2, 0xd8}, 13, 0, "101" "000101" "1011" "000 ", "padded"},
    /* Seven bits of padding would write a third cell, so the second goes to its address alone. */
    {"/spi/two-cells", "ht1621", {0xa2, 0xdb, 0x80}, 17, 0,
     "101" "000101" "1011" "011 " "101" "000110" "0111" "000 ", "padded"},
    {"/spi/over-bufsiz", "spi", {1, 2, 3, 4, 5}, 40, 0,
     "00000001" "00000010" "00000011" "00000100" "00000101 ", "bufsiz"},
    {"/spi/read-over-bufsiz", "tm1638", {0x42}, 8, 4,
     "01000010" "11111111" "11111111" "11111111" "11111111 ", "bufsiz"},
};
// clang-format on

static void
test_case(gconstpointer data)
{
    static const uint8_t idle[4];
    const Case *c = data;
    g_autoptr(SegTarget) target = open_target(c->chip, SPI_MODE_3, 3, NULL);

    g_assert_true(seg_target_send(target, &(SegTransfer){c->bytes, c->bits, idle, c->reads}, NULL));
    g_assert_cmpstr(controller.wire->str, ==, c->wire);
    g_assert_cmpmem(seg_target_reply(target)->data, seg_target_reply(target)->len, "\3\3\3\3",
                    c->reads);
    assert_reports(target, c->report);
}

static void
test_mode_3(void)
{
    g_autoptr(SegTarget) target = open_target("tm1638", SPI_MODE_3, 4096, NULL);

    g_assert_cmpuint(controller.mode, ==, SPI_MODE_3);
    g_clear_pointer(&target, seg_target_free);
    g_assert_cmpuint(controller.mode, ==, SPI_MODE_2);
}

static void
test_mode_0_stands_in(void)
{
    g_autoptr(SegTarget) target = open_target("tm1638", SPI_CPOL, 4096, NULL);

    g_assert_cmpuint(controller.mode, ==, SPI_MODE_0);
    assert_reports(target, "lacks SPI mode 3");
}

static void
test_no_buffer_at_all(void)
{
    g_autoptr(SegTarget) target = open_target("tm1638", SPI_MODE_3, 0, NULL);
    g_autoptr(GError) error = NULL;

    g_assert_false(seg_target_send(target, &(SegTransfer){(const uint8_t *)"@", 8}, &error));
    g_assert_nonnull(strstr(error->message, "bufsiz"));
}

int
main(int argc, char **argv)
{
    g_autoptr(GString) wire = g_string_new(NULL);

    controller.wire = wire;
    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        g_test_add_data_func(cases[i].path, &cases[i], test_case);
    g_test_add_func("/spi/mode-3", test_mode_3);
    g_test_add_func("/spi/mode-0-stands-in", test_mode_0_stands_in);
    g_test_add_func("/spi/no-buffer-at-all", test_no_buffer_at_all);
    return g_test_run();
}
