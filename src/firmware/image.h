/* What a firmware file puts into a processor. simavr's own loaders trust the file, so we read it.
 */
#pragma once

#include "decoders/units.h"

typedef struct {
    GByteArray *flash; /* from address 0; gaps read FF, as erased flash does */
    GByteArray *eeprom;
    char *mcu;      /* "atmega328p" where the file says so; else NULL */
    uint32_t clock; /* in Hz, or 0 */
} SegImage;

/* Both give a counted reference. */
SegImage *seg_image_from_elf(const uint8_t *bytes, size_t size, GError **error);
SegImage *seg_image_from_ihex(const uint8_t *bytes, size_t size, GError **error);
SegImage *seg_image_ref(SegImage *image);
void seg_image_unref(SegImage *image);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegImage, seg_image_unref)

/* ---- For the two loaders ---- */

#define SEG_OTHER_PROCESSOR_ADVICE                                                                 \
    "Only 8-bit AVR firmware can be run. Test the driver on the host with libsegscope "            \
    "(segscope.h; see docs/ci.md), or pipe a VCD from your simulator into \"segscope check -\""

SegImage *seg_image_new(void);
/* `address` is as the AVR tools count. Fuses and the like are left out; false if no AVR has it. */
bool seg_image_store(SegImage *image, uint64_t address, const uint8_t *bytes, size_t count);
