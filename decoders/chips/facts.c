/* What follows from a chip's constant facts: its bus and supply in words, and its plain digits. */
#include "decoders/chip.h"

char *
seg_chip_bus_text(const SegChip *chip)
{
    static const char *const ninths[] = {
        [SEG_NINTH_NONE] = ", no ninth clock",
        [SEG_NINTH_ACK] = " with ACK",
        [SEG_NINTH_HIGH] = ", ninth bit high",
        [SEG_NINTH_EITHER] = ", nine clocks",
    };
    const SegBus *bus = &chip->bus;
    const char *option = bus->kind->has_conditions                ? ninths[bus->ninth]
                         : bus->kind->selects && bus->strobe_high ? ", select high"
                                                                  : "";

    if (chip->address_count == 1)
        return g_strdup_printf("I²C, address %02X", chip->address);
    if (chip->address_count > 1)
        return g_strdup_printf("I²C, addresses %02X to %02X", chip->address,
                               chip->address + chip->address_count - 1);
    return g_strdup_printf("%s%s, %s first", bus->kind->id, option, bus->lsb_first ? "LSB" : "MSB");
}

double
seg_threshold_volts(SegThreshold threshold, double supply_volts)
{
    return threshold.mv / 1000.0 + threshold.percent * supply_volts / 100;
}

static void
append_threshold(GString *text, const char *words, SegThreshold threshold)
{
    if (threshold.mv == 0 && threshold.percent == 0)
        return;
    g_string_append_printf(text, "%s%s %g %s", text->len > 0 ? "; " : "", words,
                           seg_threshold_volts(threshold, 1), threshold.mv != 0 ? "V" : "VDD");
}

char *
seg_chip_supply_text(const SegChip *chip)
{
    const SegSupply *supply = &chip->supply;
    GString *text = g_string_new(NULL);

    if (supply->max_mv != 0)
        g_string_printf(text, "%g to %g V", supply->min_mv / 1000.0, supply->max_mv / 1000.0);
    append_threshold(text, "a low is at most", supply->vil);
    append_threshold(text, "a high is at least", supply->vih);
    return g_string_free(text, text->len == 0);
}

int32_t
seg_chip_digit_step(const SegChip *chip)
{
    switch (chip->digits) {
    case SEG_DIGITS_EVEN:
        return chip->ram_cells / chip->grids;
    case SEG_DIGITS_NIBBLES:
        return (8 + chip->cell_bits - 1) / chip->cell_bits;
    case SEG_DIGITS_REVERSED:
        return -1;
    default:
        return 1;
    }
}

uint32_t
seg_chip_digit_count(const SegChip *chip)
{
    if (chip->digits == SEG_DIGITS_CHARACTERS)
        return chip->characters;
    return chip->ram_cells / (uint32_t)ABS(seg_chip_digit_step(chip));
}

void
seg_chip_digit_bit(const SegChip *chip, uint32_t digit, uint32_t segment, uint32_t *cell,
                   uint32_t *bit)
{
    if (chip->digits == SEG_DIGITS_REVERSED) {
        *cell = chip->ram_cells - 1 - digit;
        *bit = segment == 7 ? 7 : 6 - segment;
    } else {
        *cell = digit * (uint32_t)seg_chip_digit_step(chip) + segment / chip->cell_bits;
        *bit = segment % chip->cell_bits;
    }
}
