/* Intel HEX: a record to a line, as ":", count, address, type, data and a checksum. */
#include <string.h>

#include "src/firmware/image.h"

#define FRAMING_BYTES 5

typedef enum {
    RECORD_DATA,
    RECORD_END,
    RECORD_SEGMENT,
    RECORD_START_SEGMENT,
    RECORD_UPPER_ADDRESS,
    RECORD_START_ADDRESS,
} RecordType;

typedef struct {
    SegImage *image;
    uint32_t line;
    uint32_t base;
    bool ended;
} Loader;

static bool
refuse(const Loader *loader, const char *what, GError **error)
{
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                "line %u of the HEX file %s. Build or copy it again", loader->line, what);
    return false;
}

static bool
refuse_processor(const char *evidence, GError **error)
{
    g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                "it is a HEX file for another processor: %s. " SEG_OTHER_PROCESSOR_ADVICE,
                evidence);
    return false;
}

static bool
apply_record(Loader *loader, const uint8_t *record, GError **error)
{
    const uint8_t count = record[0];
    const uint64_t address = (uint64_t)loader->base + (uint32_t)(record[1] << 8 | record[2]);
    const uint8_t *data = record + 4;

    switch (record[3]) {
    case RECORD_DATA:
        return seg_image_store(loader->image, address, data, count) ||
               refuse_processor("its addresses lie outside any AVR's memory", error);
    case RECORD_END:
        loader->ended = true;
        return true;
    case RECORD_SEGMENT:
    case RECORD_UPPER_ADDRESS:
        if (count != 2)
            return refuse(loader, "has an address of the wrong length", error);
        loader->base = (uint32_t)(data[0] << 8 | data[1]) << (record[3] == RECORD_SEGMENT ? 4 : 16);
        return true;
    case RECORD_START_SEGMENT:
    case RECORD_START_ADDRESS:
        return true;
    default:
        return refuse(loader, "has an unknown record type", error);
    }
}

static bool
read_record(Loader *loader, const char *text, size_t length, GError **error)
{
    uint8_t record[FRAMING_BYTES + UINT8_MAX] = {0};
    const size_t count = (length - 1) / 2;
    uint8_t sum = 0;

    if (text[0] != ':' || count > sizeof record)
        return refuse(loader, "is not a record", error);
    for (size_t i = 0; i < count; i++) {
        const int high = g_ascii_xdigit_value(text[1 + 2 * i]);
        const int low = g_ascii_xdigit_value(text[2 + 2 * i]);
        if (high < 0 || low < 0)
            return refuse(loader, "has a character that is no hex digit", error);
        record[i] = (uint8_t)(high << 4 | low);
        sum += record[i];
    }
    if (length % 2 == 0 || count != (size_t)record[0] + FRAMING_BYTES)
        return refuse(loader, "is cut short, or longer than it says", error);
    if (sum != 0)
        return refuse(loader, "has a bad checksum", error);
    return apply_record(loader, record, error);
}

static bool
check_program(const GByteArray *flash, GError **error)
{
    if (flash->len == 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "the HEX file holds no program. Give the one that is written to flash");
        return false;
    }
    /* HEX names no processor, but these two are common and start in their own ways. */
    if (flash->len >= 8 && flash->data[3] == 0x20 && flash->data[2] < 0x10 && flash->data[4] & 1)
        return refuse_processor("it starts like an ARM Cortex-M program", error);
    if (flash->len >= 3 && flash->data[0] == 0x02 && flash->data[1] < 0x80)
        return refuse_processor("it starts like an 8051 program", error);
    return true;
}

SegImage *
seg_image_from_ihex(const uint8_t *bytes, size_t size, GError **error)
{
    g_autoptr(SegImage) image = seg_image_new();
    Loader loader = {.image = image};
    size_t next = size >= 3 && memcmp(bytes, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;

    while (next < size && !loader.ended) {
        const uint8_t *newline = memchr(bytes + next, '\n', size - next);
        size_t start = next;
        size_t end = newline != NULL ? (size_t)(newline - bytes) : size;

        next = end + 1;
        loader.line++;
        while (start < end && g_ascii_isspace(bytes[start]))
            start++;
        while (start < end && g_ascii_isspace(bytes[end - 1]))
            end--;
        if (start < end && !read_record(&loader, (const char *)bytes + start, end - start, error))
            return NULL;
    }
    if (!loader.ended) {
        refuse(&loader, "is its last, but no end record: the file is cut short", error);
        return NULL;
    }
    return check_program(image->flash, error) ? g_steal_pointer(&image) : NULL;
}
