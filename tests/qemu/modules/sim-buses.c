// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Buses for the guest kernel:
 *   i2c-10, i2c-11  adapters with one device that acknowledges; only i2c-11 can ignore a NAK
 *   i2c-12          the kernel's own bit-banger on simulated lines 8 (SDA) and 9 (SCL)
 *   spidev0.0       the same for SPI on lines 10 (SCK), 11 (MOSI), 12 (CS) and 13 (MISO)
 *   spidev1.0       likewise on lines 14 to 17, but MSB first only, like a Raspberry Pi's
 */
#include <linux/gpio/machine.h>
#include <linux/i2c.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/spi/spi.h>
#include <linux/spi/spi_gpio.h>

#define CHIP "simbus"

/* The device answers at every address in this range. */
static ushort first = 0x08;
static ushort last = 0x77;
module_param(first, ushort, 0644);
module_param(last, ushort, 0644);

static int
transfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
    const bool can_ignore = i2c_check_functionality(adapter, I2C_FUNC_PROTOCOL_MANGLING);

    for (struct i2c_msg *message = messages; message < messages + count; message++) {
        const bool acknowledged = message->addr >= first && message->addr <= last;

        if (!acknowledged && !(can_ignore && (message->flags & I2C_M_IGNORE_NAK)))
            return -ENXIO;
        if (message->flags & I2C_M_RD)
            memset(message->buf, 0, message->len);
    }
    return count;
}

static u32
functionality(struct i2c_adapter *adapter)
{
    return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL |
           (adapter->nr == 11 ? I2C_FUNC_PROTOCOL_MANGLING : 0);
}

static const struct i2c_algorithm algorithm = {.master_xfer = transfer,
                                               .functionality = functionality};

static struct i2c_adapter adapters[] = {
    {.owner = THIS_MODULE, .algo = &algorithm, .nr = 10, .name = "plain"},
    {.owner = THIS_MODULE, .algo = &algorithm, .nr = 11, .name = "lenient"},
};

static struct gpiod_lookup_table i2c_lines = {
    .dev_id = "i2c-gpio.12",
    .table = {GPIO_LOOKUP_IDX(CHIP, 8, NULL, 0, GPIO_OPEN_DRAIN),
              GPIO_LOOKUP_IDX(CHIP, 9, NULL, 1, GPIO_OPEN_DRAIN),
              {}},
};

#define SPI_LINES(id, line)                                                                        \
    {                                                                                              \
        .dev_id = (id), .table = {                                                                 \
            GPIO_LOOKUP(CHIP, (line), "sck", GPIO_ACTIVE_HIGH),                                    \
            GPIO_LOOKUP(CHIP, (line) + 1, "mosi", GPIO_ACTIVE_HIGH),                               \
            GPIO_LOOKUP(CHIP, (line) + 2, "cs", GPIO_ACTIVE_HIGH),                                 \
            GPIO_LOOKUP(CHIP, (line) + 3, "miso", GPIO_ACTIVE_HIGH),                               \
            {}                                                                                     \
        }                                                                                          \
    }

static struct gpiod_lookup_table spi0_lines = SPI_LINES("spi_gpio.0", 10);
static struct gpiod_lookup_table spi1_lines = SPI_LINES("spi_gpio.1", 14);

static int
is_any(struct device *device, void *unused)
{
    return 1;
}

static int
add_spi(int bus, struct gpiod_lookup_table *lines, u32 lacking)
{
    static const struct spi_gpio_platform_data data = {.num_chipselect = 1};
    /* spidev binds to this name. */
    struct spi_board_info info = {.modalias = "dh2228fv", .max_speed_hz = 1000000, .bus_num = bus};
    struct platform_device *platform;
    struct spi_controller *controller;
    struct device *child;

    gpiod_add_lookup_table(lines);
    platform = platform_device_register_data(NULL, "spi_gpio", bus, &data, sizeof data);
    if (IS_ERR(platform))
        return PTR_ERR(platform);
    child = device_find_child(&platform->dev, NULL, is_any);
    if (!child)
        return -ENODEV;
    controller = container_of(child, struct spi_controller, dev);
    controller->mode_bits &= ~lacking;
    return spi_new_device(controller, &info) ? 0 : -ENODEV;
}

static int __init
add_buses(void)
{
    gpiod_add_lookup_table(&i2c_lines);
    if (i2c_add_numbered_adapter(&adapters[0]) || i2c_add_numbered_adapter(&adapters[1]) ||
        IS_ERR(platform_device_register_simple("i2c-gpio", 12, NULL, 0)) ||
        add_spi(0, &spi0_lines, 0) || add_spi(1, &spi1_lines, SPI_LSB_FIRST))
        return -ENODEV;
    return 0;
}

module_init(add_buses);
MODULE_LICENSE("GPL");
