#include "src/firmware/image.h"

#include <string.h>

/* The AVR tools put all memories into one address space. */
#define FLASH_SIZE_MAX 0x60000
#define DATA_START 0x800000
#define EEPROM_START 0x810000
#define EEPROM_END 0x820000
#define SPACE_END 0xA00000

SegImage *
seg_image_new(void)
{
    SegImage *image = g_atomic_rc_box_new0(SegImage);

    image->flash = g_byte_array_new();
    image->eeprom = g_byte_array_new();
    return image;
}

SegImage *
seg_image_ref(SegImage *image)
{
    return g_atomic_rc_box_acquire(image);
}

static void
clear_image(void *data)
{
    SegImage *image = data;

    g_byte_array_unref(image->flash);
    g_byte_array_unref(image->eeprom);
    g_free(image->mcu);
}

void
seg_image_unref(SegImage *image)
{
    if (image != NULL)
        g_atomic_rc_box_release_full(image, clear_image);
}

static void
store(GByteArray *memory, size_t offset, const uint8_t *bytes, size_t count)
{
    const size_t before = memory->len;

    if (offset + count > before) {
        g_byte_array_set_size(memory, (guint)(offset + count));
        memset(memory->data + before, 0xFF, memory->len - before);
    }
    memcpy(memory->data + offset, bytes, count);
}

bool
seg_image_store(SegImage *image, uint64_t address, const uint8_t *bytes, size_t count)
{
    const uint64_t end = address + count;

    if (count == 0)
        return true;
    if (end <= FLASH_SIZE_MAX)
        store(image->flash, address, bytes, count);
    else if (address >= EEPROM_START && end <= EEPROM_END)
        store(image->eeprom, address - EEPROM_START, bytes, count);
    else
        return address >= DATA_START && end <= SPACE_END;
    return true;
}
