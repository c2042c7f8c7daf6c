/* Sixteen digits written in one burst. With FORGET_DISPLAY_ON they stay dark. */
#include "two_wire.h"

enum { CONTROL = 0x48, DIGIT_0 = 0x60, DIGITS = 16 };

int
main(void)
{
    static const char pi[] = "3141592653589793";

    bus_init();
    bus_start();
    bus_byte_and_slot(DIGIT_0);
    for (int i = 0; i < DIGITS; i++)
        bus_byte_and_slot(font[pi[i] - '0'] | (i == 0 ? DOT : 0));
    bus_stop();
#ifndef FORGET_DISPLAY_ON
    bus_pair(CONTROL, 1);
#endif
    halt();
}
