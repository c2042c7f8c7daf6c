/* The spi: target on a controller that sends only whole bytes, as a Raspberry Pi's does. */
#include <errno.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <string.h>
#include <sys/ioctl.h>

#include "src/replay/target.h"

/* Each frame in wire order, followed by a space. */
static GString *wire;

static void
record(const struct spi_ioc_transfer *part)
{
    /* NOLINTBEGIN(performance-no-int-to-ptr): the kernel's interface holds pointers as numbers. */
    const uint8_t *sent = (const uint8_t *)(uintptr_t)part->tx_buf;
    uint8_t *received = (uint8_t *)(uintptr_t)part->rx_buf;
    /* NOLINTEND(performance-no-int-to-ptr) */

    for (uint32_t bit = 0; bit < part->len * 8; bit++)
        g_string_append_c(wire, (sent[bit / 8] >> (7 - bit % 8)) & 1U ? '1' : '0');
    if (received != NULL)
        memset(received, 0xc0, part->len);
}

/* Takes the place of the C library's, so that the kernel is never asked. */
int
ioctl(int fd, unsigned long request, ...)
{
    va_list arguments;

    va_start(arguments, request);
    const struct spi_ioc_transfer *parts = va_arg(arguments, void *);
    va_end(arguments);

    const size_t count = _IOC_NR(request) == 0 ? _IOC_SIZE(request) / sizeof *parts : 0;
    for (size_t i = 0; i < count; i++) {
        if (parts[i].bits_per_word != 8) {
            errno = EINVAL;
            return -1;
        }
    }
    for (size_t i = 0; i < count; i++)
        record(&parts[i]);
    if (count > 0)
        g_string_append_c(wire, ' ');
    return 0;
}

typedef struct {
    const char *path;
    const char *chip;
    uint8_t bytes[3];
    uint32_t bits;
    uint32_t reads;
    const char *wire; /* NULL: it is refused */
} Case;

// clang-format off
static const Case cases[] = {
    {"/spi/lowest-bit-first", "tm1638", {0xc0, 0x06}, 16, 0, "00000011" "01100000 "},
    {"/spi/read", "tm1638", {0x42}, 8, 1, "01000010" "11111111 "},
    {"/spi/partial-byte", "tm1638", {0xc0, 0x80}, 9, 0, NULL},
    {"/spi/command", "ht1621", {0x80, 0x60}, 12, 0, "100" "000000110" "0000 "},
    {"/spi/one-cell", "ht1621", {0xa2, 0xd8}, 13, 0, "101" "000101" "1011" "000 "},
    /* Seven bits of padding would write a third cell, so the second goes to its address alone. */
    {"/spi/two-cells", "ht1621", {0xa2, 0xdb, 0x80}, 17, 0,
     "101" "000101" "1011" "011 " "101" "000110" "0111" "000 "},
};
// clang-format on

static void
test_case(gconstpointer data)
{
    const Case *c = data;
    const uint8_t idle = 0;
    const SegTransfer transfer = {c->bytes, c->bits, &idle, c->reads};
    SegTargetConfig config = {.name = "spi:/dev/null"};
    g_autoptr(GString) recorded = g_string_new(NULL);

    wire = recorded;
    g_assert_true(seg_pace_init(&config.pace, seg_chip_find(c->chip, NULL), 0, NULL));

    g_autoptr(SegTarget) target = seg_target_open(&config, NULL);
    g_assert_cmpint(seg_target_send(target, &transfer, NULL), ==, c->wire != NULL);
    g_assert_cmpstr(recorded->str, ==, c->wire != NULL ? c->wire : "");
    g_assert_cmpmem(seg_target_reply(target)->data, seg_target_reply(target)->len, "\x03",
                    c->reads);
}

int
main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        g_test_add_data_func(cases[i].path, &cases[i], test_case);
    return g_test_run();
}
