/* All chips, and the questions that go straight to a chip's family. */
#include <stdarg.h>
#include <string.h>

#include "decoders/chips/family.h"

static const SegChip *const families[] = {
    seg_digit_chips,  seg_grid_chips,    seg_bl55088_chips, seg_ht16k33_chips,
    seg_ht1621_chips, seg_pcf8576_chips, seg_max7219_chips, seg_bare_chips,
};

const SegChip *
seg_chip_at(size_t index)
{
    for (int core = 1; core >= 0; core--) {
        for (size_t family = 0; family < G_N_ELEMENTS(families); family++) {
            for (const SegChip *chip = families[family]; chip->id != NULL; chip++) {
                if (chip->core == core && index-- == 0)
                    return chip;
            }
        }
    }
    return NULL;
}

size_t
seg_chip_count(void)
{
    size_t count = 0;

    for (size_t family = 0; family < G_N_ELEMENTS(families); family++) {
        for (const SegChip *chip = families[family]; chip->id != NULL; chip++)
            count++;
    }
    return count;
}

static const SegChip *
find_clone(const char *name)
{
    static const SegChip *const lists[] = {seg_grid_clones, seg_pcf8576_clones};

    for (size_t list = 0; list < G_N_ELEMENTS(lists); list++) {
        for (const SegChip *chip = lists[list]; chip->id != NULL; chip++) {
            if (g_ascii_strcasecmp(chip->name, name) == 0)
                return chip;
        }
    }
    return NULL;
}

const SegChip *
seg_chip_find(const char *id_or_alias, GError **error)
{
    g_autofree char *wanted = g_ascii_strdown(id_or_alias, -1);
    g_autoptr(GPtrArray) names = g_ptr_array_new();

    if (find_clone(wanted) != NULL)
        return find_clone(wanted);

    for (size_t i = 0; i < seg_chip_count(); i++) {
        const SegChip *chip = seg_chip_at(i);
        if (strcmp(chip->id, wanted) == 0 ||
            (chip->aliases != NULL && g_strv_contains(chip->aliases, wanted)))
            return chip;
        g_ptr_array_add(names, (char *)chip->id);
    }
    for (size_t i = 0; i < seg_chip_count(); i++) {
        for (const char *const *alias = seg_chip_at(i)->aliases; alias && *alias; alias++)
            g_ptr_array_add(names, (char *)*alias);
    }
    g_ptr_array_add(names, NULL);
    seg_set_unknown_error(error, "chip", id_or_alias, (const char *const *)names->pdata,
                          "\"segscope chips\" lists them all");
    return NULL;
}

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
    return chip->family->first_byte != NULL &&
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
