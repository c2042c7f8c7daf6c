/* The questions that go straight to a chip's family. */
#include <stdarg.h>

#include "decoders/chips/family.h"

bool
seg_chip_has_role(const SegChip *chip, SegRole role)
{
    if (role == SEG_ROLE_STB)
        return chip->bus.kind->lines == 3;
    if (role == SEG_ROLE_DOUT)
        return chip->bus.has_dout;
    if (role == SEG_ROLE_RD)
        return chip->bus.has_read_clock;
    return role != SEG_ROLE_VDD || chip->ram_cells > 0;
}

uint32_t
seg_line_count(const SegChip *chip)
{
    return chip->bus.kind->lines;
}

bool
seg_chip_has_setting(const SegChip *chip, SegSetting setting)
{
    return chip->ram_cells > 0 && (chip->family->settings(chip) & SEG_BIT(setting)) != 0;
}

bool
seg_chip_reads_after(const SegChip *chip, uint8_t first_byte)
{
    if (chip->family->first_byte != NULL)
        return chip->family->first_byte(chip, first_byte) == SEG_FIRST_READS;
    return chip->address != 0 && (first_byte & 1) != 0;
}

bool
seg_chip_may_be_neighbour(const SegChip *chip, uint8_t first_byte)
{
    return chip->bus.kind->has_conditions && chip->family->first_byte != NULL &&
           chip->family->first_byte(chip, first_byte) == SEG_FIRST_FOREIGN;
}

SegLabel
seg_chip_key_name(const SegChip *chip, uint32_t key)
{
    return chip->key_bytes > 0 ? chip->family->key_name(chip, key) : (SegLabel){""};
}

uint64_t
seg_chip_keys(const SegChip *chip, const uint8_t *bytes, size_t count)
{
    uint64_t keys = 0;

    if (chip->key_bytes == 0 || count == 0)
        return 0;
    if (chip->key_bytes == 1)
        return chip->family->keys(chip, bytes, count);
    for (uint32_t key = 0; key < MIN(count, chip->key_bytes) * 8; key++) {
        if (((bytes[key / 8] >> (key % 8)) & 1) && seg_chip_key_name(chip, key).text[0] != '\0')
            keys |= UINT64_C(1) << key;
    }
    return keys;
}

void
seg_chip_encode(const SegChip *chip, SegStep step, const SegWish *wish, GArray *messages)
{
    if (chip->ram_cells == 0 || (step == SEG_STEP_READ_KEYS && chip->key_bytes == 0))
        return;

    SegWish tidy = *wish;
    tidy.brightness = CLAMP(wish->brightness, 1, MAX(chip->brightness_levels, 1));
    chip->family->encode(chip, step, &tidy, messages);
}

void
seg_message_add(SegMessage *message, uint32_t value, uint32_t bits)
{
    while (bits-- > 0) {
        message->bytes[message->bits / 8] |= ((value >> bits) & 1) << (7 - message->bits % 8);
        message->bits++;
    }
}

SegMessage *
seg_message_new(GArray *messages, uint32_t count, ...)
{
    SegMessage message = {0};
    va_list arguments;

    va_start(arguments, count);
    for (uint32_t i = 0; i < count; i++)
        seg_message_add(&message, (uint32_t)va_arg(arguments, int), 8);
    va_end(arguments);
    g_array_append_val(messages, message);
    return &g_array_index(messages, SegMessage, messages->len - 1);
}

uint8_t
seg_wish_address_byte(const SegChip *chip, const SegWish *wish)
{
    return (uint8_t)((wish->address != 0 ? wish->address : chip->address) << 1);
}
