/* A bit-banged two-wire bus: clock on PB0, open-drain data on PB1. */
#pragma once

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <stdbool.h>
#include <stdint.h>
#include <util/delay.h>

#ifndef CLOCK_HIGH_US
#define CLOCK_HIGH_US 4
#endif

enum { CLOCK = 1 << PB0, DATA = 1 << PB1, STEP_US = 2, DOT = 0x80 };

static const uint8_t font[] = {0x3f, 0x06, 0x5b, 0x4f, 0x66, 0x6d, 0x7d, 0x07, 0x7f, 0x6f};

static inline void
set_data(bool level)
{
    _delay_us(STEP_US);
    if (level)
        DDRB &= ~DATA;
    else
        DDRB |= DATA;
    _delay_us(STEP_US);
}

static inline void
bus_init(void)
{
    PORTB |= CLOCK;
    DDRB |= CLOCK;
    _delay_ms(1);
}

static inline void
bus_start(void)
{
    set_data(false);
    PORTB &= ~CLOCK;
}

static inline void
bus_stop(void)
{
    set_data(false);
    PORTB |= CLOCK;
    set_data(true);
    _delay_us(20);
}

static inline void
bus_bit(bool level)
{
    set_data(level);
    PORTB |= CLOCK;
    _delay_us(CLOCK_HIGH_US);
    PORTB &= ~CLOCK;
}

/* The data line is released for the ninth clock. */
static inline void
bus_byte_and_slot(uint8_t byte)
{
    for (uint8_t mask = 0x80; mask; mask >>= 1)
        bus_bit(byte & mask);
    bus_bit(true);
}

static inline void
bus_pair(uint8_t command, uint8_t value)
{
    bus_start();
    bus_byte_and_slot(command);
    bus_byte_and_slot(value);
    bus_stop();
}

/* Sleeping with interrupts off ends the simulation. */
static inline void
halt(void)
{
    _delay_ms(1);
    cli();
    sleep_mode();
}
