/* Plain I²C and SPI framing, with no chip behind it. */
#include "decoders/chips/family.h"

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

static SegComplaint
complete(SegChip *chip, void *variant)
{
    return SEG_NO_COMPLAINT;
}

const SegFamily seg_i2c_family = {
    .form = {"i2c", &seg_two_wire_bus, .complete = complete},
    .apply = apply_i2c,
    .first_byte = i2c_first_byte,
};

const SegFamily seg_spi_family = {
    .form = {"spi", &seg_strobed_bus, .complete = complete},
    .apply = apply_spi,
};
