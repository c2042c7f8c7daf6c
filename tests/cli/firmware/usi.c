/* An ATtiny85's USI as an I²C master, clocked by software. It shows an HT16K33's RAM read back. */
#include <avr/io.h>
#include <stdint.h>
#include <util/delay.h>

enum { SDA = 1 << PB0, SCL = 1 << PB2, BYTE = 0xF0, BIT = 0xFE };

static uint8_t
shift(uint8_t out, uint8_t length)
{
    USIDR = out;
    USISR = length;
    do {
        _delay_us(5);
        USICR = 1 << USIWM1 | 1 << USICS1 | 1 << USICLK | 1 << USITC;
    } while (!(USISR & 1 << USIOIF));

    const uint8_t in = USIDR;
    USIDR = 0xFF;
    return in;
}

static uint8_t
transfer(const uint8_t *bytes, uint8_t count)
{
    uint8_t in = 0;

    PORTB &= ~SDA;
    _delay_us(5);
    PORTB &= ~SCL;
    PORTB |= SDA;
    for (uint8_t i = 0; i < count; i++) {
        in = shift(bytes[i], BYTE);
        if (shift(0xFF, BIT) & 1)
            break;
    }
    PORTB &= ~SDA;
    _delay_us(5);
    PORTB |= SCL;
    _delay_us(5);
    PORTB |= SDA;
    _delay_us(5);
    return in;
}

int
main(void)
{
    USIDR = 0xFF;
    PORTB = SDA | SCL;
    USICR = 1 << USIWM1;
    USICR = 1 << USIWM1 | 1 << USICS1 | 1 << USICLK;
    DDRB = SDA | SCL;
    _delay_ms(1);
    transfer((const uint8_t[]){0xE0, 0x21}, 2);
    transfer((const uint8_t[]){0xE0, 0x00, 0x07}, 3);
    transfer((const uint8_t[]){0xE0, 0x00}, 2);

    const uint8_t read = transfer((const uint8_t[]){0xE1, 0xFF}, 2);
    transfer((const uint8_t[]){0xE0, 0x02, read}, 3);
    transfer((const uint8_t[]){0xE0, 0x81}, 2);
    return 0;
}
