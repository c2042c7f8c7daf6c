/* Which pins an AVR has, what Arduino calls them, and where its TWI and SPI come out. */
#pragma once

#include "decoders/units.h"

/* A pin's number is 8 × port + bit, with port A as 0. */
#define SEG_PORT_COUNT 12
#define SEG_PIN_COUNT (8 * SEG_PORT_COUNT)
#define SEG_NO_PIN (-1)

typedef enum {
    SEG_PIN_SCL,
    SEG_PIN_SDA,
    SEG_PIN_SCK,
    SEG_PIN_MOSI,
    SEG_PIN_MISO,
    SEG_PIN_SS,
    SEG_PIN_FUNCTION_COUNT,
} SegPinFunction;

typedef struct SegPinout SegPinout;

/* Never NULL: a processor that is not listed has whole ports and no other names. */
const SegPinout *seg_pinout_find(const char *mcu);

bool seg_pinout_has(const SegPinout *pinout, int pin);
int seg_pinout_function(const SegPinout *pinout, SegPinFunction function); /* or SEG_NO_PIN */
SegLabel seg_pin_name(int pin);                                            /* "PC4" */
SegLabel seg_pinout_aliases(const SegPinout *pinout, int pin);             /* "D18 18 A4 SDA" */
