/* A thermometer that climbs from 21.0 to 21.5 degrees. */
#include "two_wire.h"

enum { CONTROL = 0x48, DIGIT_1 = 0x68, ON_AT_LEVEL_4 = 0x41, LETTER_C = 0x39 };

int
main(void)
{
    bus_init();
    for (uint16_t tenths = 210; tenths <= 215; tenths++) {
        bus_pair(DIGIT_1, font[tenths / 100]);
        bus_pair(DIGIT_1 + 2, font[tenths / 10 % 10] | DOT);
        bus_pair(DIGIT_1 + 4, font[tenths % 10]);
        bus_pair(DIGIT_1 + 6, LETTER_C);
        bus_pair(CONTROL, ON_AT_LEVEL_4);
        _delay_ms(5);
    }
    halt();
}
