/* A price scale: weight, unit price and total. With CLOCK_HIGH_US=0 the clock is too short. */
#include "two_wire.h"

enum { AUTO_INCREMENT = 0x40, ADDRESS_0 = 0xc0, DISPLAY_ON = 0x8c, DIGITS = 16 };

static void
send_byte(uint8_t byte)
{
    for (uint8_t mask = 1; mask; mask <<= 1)
        bus_bit(byte & mask);
}

static void
send_frame(uint8_t command, const uint8_t *data, uint8_t count)
{
    bus_start();
    send_byte(command);
    for (uint8_t i = 0; i < count; i++)
        send_byte(data[i]);
    bus_stop();
}

int
main(void)
{
    uint8_t ram[DIGITS] = {0};
    uint8_t count = 0;

    for (const char *c = " 1.250  4.80   6.00"; *c; c++) {
        if (*c == '.')
            ram[count - 1] |= DOT;
        else
            ram[count++] = *c == ' ' ? 0 : font[*c - '0'];
    }
    bus_init();
    send_frame(AUTO_INCREMENT, ram, 0);
    send_frame(ADDRESS_0, ram, DIGITS);
    send_frame(DISPLAY_ON, ram, 0);
    halt();
}
