/* Plain I²C and SPI framing, with no chip behind it. */
#include "decoders/chips/family.h"

const SegLimit seg_unsourced_i2c_limits[SEG_LIMIT_COUNT] = {
    [SEG_LIMIT_CLK_HIGH] = SEG_UNSOURCED(600),       [SEG_LIMIT_CLK_LOW] = SEG_UNSOURCED(1300),
    [SEG_LIMIT_CLK_PERIOD] = SEG_UNSOURCED(2500),    [SEG_LIMIT_SETUP] = SEG_UNSOURCED(100),
    [SEG_LIMIT_HOLD_FROM_FALL] = SEG_UNSOURCED(100), [SEG_LIMIT_START_SETUP] = SEG_UNSOURCED(600),
    [SEG_LIMIT_START_HOLD] = SEG_UNSOURCED(600),     [SEG_LIMIT_STOP_SETUP] = SEG_UNSOURCED(600),
    [SEG_LIMIT_BUS_FREE] = SEG_UNSOURCED(1300),
};

static const SegLimit spi_limits[SEG_LIMIT_COUNT] = {
    [SEG_LIMIT_CLK_HIGH] = SEG_UNSOURCED(500),    [SEG_LIMIT_CLK_LOW] = SEG_UNSOURCED(500),
    [SEG_LIMIT_CLK_PERIOD] = SEG_UNSOURCED(1000), [SEG_LIMIT_SETUP] = SEG_UNSOURCED(100),
    [SEG_LIMIT_HOLD] = SEG_UNSOURCED(100),        [SEG_LIMIT_STB_HIGH] = SEG_UNSOURCED(1000),
    [SEG_LIMIT_STB_TO_CLK] = SEG_UNSOURCED(500),  [SEG_LIMIT_CLK_TO_STB] = SEG_UNSOURCED(500),
};

static const char *
bytes_word(uint32_t count)
{
    return count == 1 ? "byte" : "bytes";
}

static void
apply_spi(SegRun *run)
{
    const uint32_t count = run->frame->count;

    SEG_SAY_BITS(run, true, 0, count * 8, "%u %s%s", count, bytes_word(count),
                 run->frame->headless ? ", start missing" : "");
}

static void
apply_i2c(SegRun *run)
{
    const uint8_t first = seg_run_byte(run, 0);
    const uint32_t count = run->frame->count - 1;

    if (run->frame->headless) {
        apply_spi(run);
        return;
    }
    SEG_SAY(run, 0, "%s address %02X%s", first & 1 ? "read from" : "write to", first >> 1,
            run->frame->bytes[0].ack == SEG_ACK_HIGH ? ", not acknowledged" : "");
    if (count > 0)
        SEG_SAY_BITS(run, true, 8, count * 8, "%u %s", count, bytes_word(count));
}

static SegFirstByte
i2c_first_byte(const SegChip *chip, uint8_t byte)
{
    return byte & 1 ? SEG_FIRST_READS : SEG_FIRST_WRITES;
}

const SegChip seg_bare_chips[] = {
    {
        .id = "i2c",
        .name = "I²C",
        .drives = "bare frames",
        .pin_names = {"scl", "sda"},
        .bus = {&seg_two_wire_bus, .ninth = SEG_NINTH_EITHER},
        .limits = seg_unsourced_i2c_limits,
        .family = &(const SegFamily){.apply = apply_i2c, .first_byte = i2c_first_byte},
    },
    {
        .id = "spi",
        .name = "SPI",
        .drives = "bare frames: rising edge, MSB first, select low",
        .pin_names = {"sck", "mosi", "cs"},
        .bus = {.kind = &seg_strobed_bus, .clock_idles_low = true},
        .limits = spi_limits,
        .family = &(const SegFamily){.apply = apply_spi},
    },
    {0},
};
