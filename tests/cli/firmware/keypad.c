/*
 * A bit-banged driver for the chip that -DCHIP_NAME picks. It shows 12.34, or while a key is down
 * "P", the index of the key byte and that byte in hex. Over serial it reports how many bytes of
 * its first refresh were and were not acknowledged, and the bytes of each new read.
 *
 * Clock PB2, data PB0, strobe PB3. -DOWN_DOUT reads on PB4; -DPUSH_PULL drives the data line high;
 * -DFIGHT leaves it so in the ninth clock; -DWAITS_FOR_ACK hangs until the chip answers.
 */
#include <stdbool.h>
#include <string.h>
#include <util/delay.h>

#include "serial.h"

#if defined CHIP_BCT72328 || defined CHIP_TM1638
#define STROBED
#endif
#if defined STROBED || defined CHIP_SDI1640 || defined CHIP_TM1637
#define LSB_FIRST
#endif
#ifndef REFRESH_MS
#define REFRESH_MS 20
#endif
#ifndef STEP_US
#define STEP_US 3
#endif

enum {
    DIO = 1 << PB0,
    CLK = 1 << PB2,
    STB = 1 << PB3,
    DOUT = 1 << PB4,
    DOT = 0x80,
    LETTER_P = 0x73
};

static const uint8_t font[] = {0x3f, 0x06, 0x5b, 0x4f, 0x66, 0x6d, 0x7d, 0x07,
                               0x7f, 0x6f, 0x77, 0x7c, 0x39, 0x5e, 0x79, 0x71};
static uint8_t acks[2];

static void
set(uint8_t pin, bool level)
{
    PORTB = level ? PORTB | pin : PORTB & ~pin;
    DDRB |= pin;
    _delay_us(STEP_US);
}

static inline void
release_data(void)
{
    DDRB &= ~DIO;
    _delay_us(STEP_US);
}

static void
set_data(bool level)
{
#if !defined PUSH_PULL && !defined FIGHT
    if (level) {
        release_data();
        return;
    }
#endif
    set(DIO, level);
}

static void
begin(void)
{
#ifdef STROBED
    set(STB, false);
#else
    set_data(false);
#endif
}

static void
end(void)
{
#ifdef STROBED
    set(STB, true);
#else
    set(CLK, false);
    set_data(false);
    set(CLK, true);
    set_data(true);
#endif
}

static uint8_t
mask_of(uint8_t bit)
{
#ifdef LSB_FIRST
    return 1 << bit;
#else
    return 0x80 >> bit;
#endif
}

static void
ninth_clock(bool acknowledge, bool counts)
{
#if !defined STROBED && !defined CHIP_SDI1640
    set(CLK, false);
#ifdef FIGHT
    set_data(true);
#else
    acknowledge ? set_data(false) : release_data();
#endif
#ifdef WAITS_FOR_ACK
    while (counts && (PINB & DIO))
        continue;
#endif
    set(CLK, true);
    acks[(PINB & DIO) != 0] += counts;
#endif
}

static void
send(uint8_t byte)
{
    for (uint8_t bit = 0; bit < 8; bit++) {
        set(CLK, false);
        set_data(byte & mask_of(bit));
        set(CLK, true);
    }
    ninth_clock(false, true);
}

static void
frame(uint8_t first, const uint8_t *bytes, uint8_t count)
{
    begin();
    send(first);
    for (uint8_t i = 0; i < count; i++)
        send(bytes[i]);
    end();
}

static inline uint8_t
read_after(uint8_t command, uint8_t *bytes, uint8_t count)
{
    begin();
    send(command);
    for (uint8_t i = 0; i < count; i++) {
        for (uint8_t bit = 0; bit < 8; bit++) {
            set(CLK, false);
#ifdef OWN_DOUT
            set(CLK, true);
            bytes[i] |= PINB & DOUT ? mask_of(bit) : 0;
#else
            release_data();
            set(CLK, true);
            bytes[i] |= PINB & DIO ? mask_of(bit) : 0;
#endif
        }
        ninth_clock(i + 1 < count, false);
    }
    end();
    return count;
}

/* Writes 16 digits, as far as the chip has them, and returns how many bytes it has read. */
static uint8_t
refresh(const uint8_t *digits, uint8_t *read)
{
#if defined CHIP_BDP650A
    for (uint8_t i = 0; i < 4; i++)
        frame(0x68 + 2 * i, digits + i, 1);
    frame(0x48, (const uint8_t[]){0x41}, 1);
    return read_after(0x4F, read, 1);
#elif defined CHIP_BL1616
    frame(0x60, digits, 16);
    frame(0x48, (const uint8_t[]){0x01}, 1);
    return 0;
#elif defined CHIP_BL55088
    uint8_t burst[39] = {0};
    memcpy(burst + 1, digits, 16);
    frame(0x7C, burst, sizeof burst);
    frame(0x7C, (const uint8_t[]){0x75}, 1);
    frame(0x7C, (const uint8_t[]){0x01}, 1);
    return read_after(0x7D, read, 2);
#elif defined CHIP_SDI1640
    frame(0x40, NULL, 0);
    frame(0xC0, digits, 16);
    frame(0x8C, NULL, 0);
    return 0;
#elif defined CHIP_TM1637
    frame(0x40, NULL, 0);
    frame(0xC0, digits, 6);
    frame(0x8C, NULL, 0);
    return read_after(0x42, read, 1);
#else
    const uint8_t burst[16] = {digits[0], 0, digits[1], 0, digits[2], 0, digits[3]};
#ifdef CHIP_BCT72328
    const uint8_t map = 0x20, cells = 14, key_bytes = 3;
    frame(0x02, NULL, 0);
#else
    const uint8_t map = 0, cells = 16, key_bytes = 4;
#endif
    frame(0x40 | map, NULL, 0);
    frame(0xC0, burst, cells);
    frame(0x8C, NULL, 0);
    return read_after(0x42 | map, read, key_bytes);
#endif
}

static bool
names_a_key(uint8_t byte)
{
#if defined CHIP_BDP650A
    return (byte & 0xC0) == 0x40;
#elif defined CHIP_BL55088
    return false;
#else
    return byte != 0 && byte != 0xFF;
#endif
}

int
main(void)
{
    uint8_t last[4] = {0};

    set(CLK, true);
#ifdef STROBED
    set(STB, true);
#endif
    _delay_ms(70);
    for (bool first = true;; first = false) {
        uint8_t digits[16] = {font[1], font[2] | DOT, font[3], font[4]};
        uint8_t read[4] = {0};

        for (size_t i = 0; i < sizeof last; i++) {
            if (names_a_key(last[i]))
                memcpy(digits,
                       (uint8_t[]){LETTER_P, font[i], font[last[i] >> 4], font[last[i] & 15]}, 4);
        }

        const uint8_t count = refresh(digits, read);
        if (first)
            say("acks", acks, 2);
        if (count > 0 && (first || memcmp(read, last, count) != 0))
            say("read", read, count);
        memcpy(last, read, count);
        _delay_ms(REFRESH_MS);
    }
}
