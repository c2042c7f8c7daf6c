/* Polled serial output at 1 Mbaud, on processors that have a UART 0. */
#pragma once

#include <avr/io.h>
#include <stdint.h>

static inline void
put(char character)
{
#ifdef UDR0
    UCSR0B = 1 << TXEN0;
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = character;
#endif
}

/* "label 0A 1B" */
static inline void
say(const char *label, const uint8_t *bytes, uint8_t count)
{
    while (*label)
        put(*label++);
    for (uint8_t i = 0; i < count; i++) {
        put(' ');
        put("0123456789ABCDEF"[bytes[i] >> 4]);
        put("0123456789ABCDEF"[bytes[i] & 15]);
    }
    put('\n');
}
