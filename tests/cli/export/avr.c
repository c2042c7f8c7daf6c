/* Runs exported C on port B of an ATmega328P at 16 MHz. */
#include <avr/interrupt.h>
#include <avr/sleep.h>
#include <util/delay_basic.h>

#include "pins.h"

void
segscope_pin_write(uint8_t pin, uint8_t level)
{
    PORTB = (uint8_t)(level ? PORTB | 1U << pin : PORTB & ~(1U << pin));
    DDRB = (uint8_t)(DDRB | 1U << pin);
}

void
segscope_pin_release(uint8_t pin)
{
    DDRB = (uint8_t)(DDRB & ~(1U << pin));
    PORTB = (uint8_t)(PORTB | 1U << pin);
}

uint8_t
segscope_pin_read(uint8_t pin)
{
    return (PINB & 1U << pin) != 0;
}

void
segscope_delay_ns(uint32_t ns)
{
    /* A turn of this loop takes 250 ns. */
    _delay_loop_2((uint16_t)((ns >> 8) + (ns >> 13) + 2));
}

int
main(void)
{
    segscope_play();
    cli();
    sleep_mode();
    return 0;
}
