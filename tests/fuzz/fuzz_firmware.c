/* Feeds the ELF and HEX loaders. The input also goes in as records with their checksums made good.
 */
#include "src/firmware/image.h"

#define FLASH_MAX (384 << 10)
#define EEPROM_MAX (64 << 10)

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void
load(SegImage *(*loader)(const uint8_t *, size_t, GError **), const uint8_t *data, size_t size)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(SegImage) image = loader(data, size, &error);

    g_assert_true((image == NULL) != (error == NULL));
    if (image == NULL)
        return;
    g_assert_true(image->flash->len > 0 && image->flash->len <= FLASH_MAX);
    g_assert_true(image->eeprom->len <= EEPROM_MAX);
    g_assert_true(image->mcu == NULL || g_str_is_ascii(image->mcu));
}

static GString *
as_records(const uint8_t *data, size_t size)
{
    GString *text = g_string_new(NULL);

    for (size_t at = 0; at < size && size - at >= 4U + data[at];) {
        uint8_t sum = 0;

        g_string_append_c(text, ':');
        for (const size_t end = at + 4 + data[at]; at < end; sum += data[at++])
            g_string_append_printf(text, "%02X", data[at]);
        g_string_append_printf(text, "%02X\n", (uint8_t)-sum);
    }
    return g_string_append(text, ":00000001FF\n");
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autoptr(GString) records = as_records(data, size);

    load(seg_image_from_elf, data, size);
    load(seg_image_from_ihex, data, size);
    load(seg_image_from_ihex, (const uint8_t *)records->str, records->len);
    return 0;
}
